package parquet

import (
	"encoding/binary"
	"errors"
)

// mostPadding is how many values a writer may add to fill its last run.
const mostPadding = 1024

var errRuns = errors.New("the runs of a page do not hold the values that its header counts")

// cutRuns returns the runs that hold count values of some width in bits, in the hybrid of run-length
// encoding and bit-packing. The library expands whatever it is given, whatever a run's header says.
// The runs may end in the spare capacity of data, since fastparquet does not fill its last group.
func cutRuns(data []byte, width, count int) ([]byte, error) {
	end := 0
	for left := count; left > 0; {
		header, size := binary.Uvarint(data[end:])
		length := header >> 1
		isPacked := header&1 == 1
		if size <= 0 || length > uint64(left+mostPadding) {
			return nil, errRuns
		}
		end += size
		values := int(length)
		stored := min(values, 1) * ((width + 7) / 8)
		needed := stored
		if isPacked {
			stored = values * width
			values *= 8
			needed = (min(values, left)*width + 7) / 8
		}
		if values > left+mostPadding || end+needed > len(data) || end+stored > cap(data) {
			return nil, errRuns
		}
		end += stored
		left -= values
	}
	return data[:end], nil
}
