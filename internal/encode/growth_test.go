package encode

import (
	"math"
	"testing"
)

// givesUpAt follows a file whose labels grow by a curve, and need some share of the table's memory
// in the end. It returns the fraction of the file at which they are sent to disk early, or 1.
func givesUpAt(curve func(fraction float64) float64, need float64) float64 {
	var history []sighting
	for fraction := 0.001; fraction < 1; fraction *= 1.05 {
		held := need * curve(fraction) / curve(1)
		history = append(history, sighting{fraction, held})
		if isHopeless(held, projectLabels(history)) {
			return fraction
		}
	}
	return 1
}

func TestLabelsGoToDiskEarlyOnlyIfTheyWillNotFit(t *testing.T) {
	curves := map[string]func(float64) float64{
		"each label in one place":    func(f float64) float64 { return f },
		"each label in four places":  func(f float64) float64 { return 1 - math.Pow(1-f, 4) },
		"each label in fifty places": func(f float64) float64 { return 1 - math.Exp(-50*f) },
		"repeats that show late":     func(f float64) float64 { return min(f, 0.3+f/10) },
	}
	for name, curve := range curves {
		if at := givesUpAt(curve, 0.55); at < 1 {
			t.Errorf("%s: labels that fit were given up at %.2f of the file", name, at)
		}
		if at := givesUpAt(curve, 5); at > 0.05 {
			t.Errorf("%s: labels five times too large were kept until %.2f of the file", name, at)
		}
	}
}
