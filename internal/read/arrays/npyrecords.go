package arrays

import (
	"cmp"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/mstx/mstx/internal/platform/fault"
	"github.com/mstx/mstx/internal/read/format"
	"github.com/mstx/mstx/internal/read/text"
)

var (
	npyDescription = regexp.MustCompile(`'descr':\s*('[^']*'|\[.*\])`)
	npyMember      = regexp.MustCompile(`\('[^']*',\s*'[<|]([uif])([1248])'\)`)
)

// skipNPYHeader moves past the header of a .npy array that is to be read as records,
// and returns how many it declares. It fails unless the array holds just such records.
func skipNPYHeader(f *format.File, fields []field) (count int64, err error) {
	header, err := takeNPYHeader(f)
	if err != nil {
		return 0, err
	}
	description := npyDescription.FindStringSubmatch(header)
	shape := npyShape.FindStringSubmatch(header)
	if description == nil || shape == nil {
		return 0, errNotNPY
	}
	count, _ = strconv.ParseInt(shape[1], 10, 64) // the pattern admits only numbers that fit
	columns, _ := strconv.Atoi(cmp.Or(shape[2], "1"))
	if columns > 1 && npyFortran.MatchString(header) {
		return 0, fault.New("save numpy.ascontiguousarray of it", "this .npy array is in Fortran order, so its rows are not records")
	}

	types := npyTypes(header, description[1])
	isFlat := len(types) == 1 && shape[2] == "" && count%int64(len(fields)) == 0
	if isFlat {
		columns = len(fields)
		count /= int64(columns)
	}
	if len(types) == 0 || len(types)*columns > text.MostFields {
		return 0, fault.New("leave out --record, or save rows of little-endian numbers", "the rows of this .npy array are not records")
	}
	record := strings.Join(slices.Repeat(types, columns), ",")
	held, _, err := parseRecord(record)
	if err != nil || !slices.Equal(held, fields) {
		fix := "pass --record " + record
		if err != nil {
			fix = "save a row for each edge, of integers, float32 or float64"
		}
		return 0, fault.New(fix, "this .npy array has rows of %s, and not of %s", fault.Quote(record), f.Options.Record)
	}
	if f.Random != nil {
		f.Random = io.NewSectionReader(f.Random, int64(len(header)), f.Random.Size()-int64(len(header)))
	}
	return count, nil
}

// npyTypes are those in one element of an array, as --record formats them. There are
// none if it cannot format them all.
func npyTypes(header, description string) (types []string) {
	typeName := func(kind, size string) string { return kind + strconv.Itoa(8*int(size[0]-'0')) }
	if plain := npyType.FindStringSubmatch(header); plain != nil {
		return []string{typeName(plain[1]+plain[3], plain[2]+plain[4])}
	}
	members := npyMember.FindAllStringSubmatch(description, -1)
	if len(members) != strings.Count(description, "(") {
		return nil
	}
	for _, member := range members {
		types = append(types, typeName(member[1], member[2]))
	}
	return types
}
