package dendrogram

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// scale spreads heights along the axis of a drawing.
type scale struct {
	ticks []float64 // the heights that are marked, from one end to the other

	logarithmic bool
	zeroPower   float64 // the power of ten that stands for 0 on a logarithmic scale
}

// newScale returns a scale for the heights that are drawn, which lie from one height to another.
// It is logarithmic if most of them would otherwise be squeezed against 0, as e-values are.
func newScale(from, to float64, heights []float64) scale {
	const squeezed = 1000 // times smaller than the greatest
	positive := slices.DeleteFunc(slices.Sorted(slices.Values(heights)), func(h float64) bool { return h <= 0 || math.IsInf(h, 0) })
	if len(positive) == 0 || min(from, to) < 0 {
		return scale{ticks: roundTicks(from, to)}
	}
	least := positive[0]
	greatest := positive[len(positive)-1]
	if positive[len(positive)/2] > greatest/squeezed || greatest > 1e200 || greatest < 1e-300 {
		return scale{ticks: roundTicks(from, to)}
	}

	const leastPower = -323 // that a float64 can hold
	powers := roundTicks(math.Floor(math.Log10(least)), math.Ceil(math.Log10(greatest)))
	powers = slices.DeleteFunc(powers, func(power float64) bool { return power != math.Floor(power) || power < leastPower })
	s := scale{logarithmic: true, zeroPower: powers[0]}
	if slices.Contains(heights, 0) {
		s.zeroPower -= powers[1] - powers[0]
		s.ticks = []float64{0}
	}
	for _, power := range powers {
		tick, _ := strconv.ParseFloat(fmt.Sprint("1e", power), 64) // which Pow10 may miss
		s.ticks = append(s.ticks, tick)
	}
	if from > to {
		slices.Reverse(s.ticks)
	}
	return s
}

// along returns where a height lies, from 0 at the first tick to 1 at the last. There must be two ticks.
func (s scale) along(height float64) float64 {
	from := s.measure(s.ticks[0])
	to := s.measure(s.ticks[len(s.ticks)-1])
	return (s.measure(height) - from) / (to - from)
}

func (s scale) measure(height float64) float64 {
	if s.logarithmic {
		return max(math.Log10(height), s.zeroPower)
	}
	return height / 2 // so that no difference overflows
}

// roundTicks returns multiples of 1, 2 or 5 times a power of ten, that run from one height to another or a little beyond.
func roundTicks(from, to float64) (ticks []float64) {
	const mostSteps = 8
	rough := math.Abs(to/mostSteps - from/mostSteps)
	if rough < 1e-300 || rough > 1e300 || rough < 1e-14*math.Abs(from) {
		if from == to {
			return []float64{from}
		}
		return []float64{from, to}
	}
	power := int(math.Floor(math.Log10(rough)))
	unit := 1
	for _, larger := range []int{2, 5, 10} {
		if float64(unit)*math.Pow10(power) < rough {
			unit = larger
		}
	}
	step := float64(unit) * math.Pow10(power)
	const noise = 1e-9 // of a step, so that rounding adds no tick
	for n := int64(math.Floor(min(from, to)/step + noise)); n <= int64(math.Ceil(max(from, to)/step-noise)); n++ {
		tick, _ := strconv.ParseFloat(fmt.Sprintf("%de%d", n*int64(unit), power), 64) // which 3*0.1 would miss
		ticks = append(ticks, tick)
	}
	if from > to {
		slices.Reverse(ticks)
	}
	return ticks
}
