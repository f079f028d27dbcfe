package format

import (
	"encoding/binary"
	"math"
	"math/big"
	"testing"
)

func TestScaledIntegersAreFormattedAsFractionsAre(t *testing.T) {
	t.Parallel()
	for _, unscaled := range []int64{0, 1, -1, 10, -999, 1000, 123456789, math.MaxInt64, math.MinInt64} {
		for scale := range 25 {
			unit := new(big.Int).Exp(big.NewInt(10), big.NewInt(int64(scale)), nil)
			want := "before" + new(big.Rat).SetFrac(big.NewInt(unscaled), unit).FloatString(scale)
			stored := binary.LittleEndian.AppendUint64(nil, uint64(unscaled))
			if got, _ := (Scalar{Class: Decimal, Scale: scale}).Append([]byte("before"), stored); string(got) != want {
				t.Errorf("got %s, want %s", got, want)
			}
		}
	}
}
