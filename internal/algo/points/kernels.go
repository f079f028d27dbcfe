package points

import "math"

// A tree keeps its points in tiles of four: their first coordinates, then their second, and so
// on. A kernel measures eight tiles at once, a point to a lane, and returns a bit for each lane.
// Its sums may be rounded differently from [rawSum], so they only rule pairs out.
const (
	tilePoints = 4
	lanes      = 8 * tilePoints
)

// laneSums has a raw sum for each lane.
type laneSums [lanes]float64

// nearPointPortable finds the lanes whose sums to a point, which is in a tile too,
// are below limit. It sets the sums of those lanes.
func nearPointPortable[T coordinate](n norm, tiles, point []T, dimensions int, limit float64, sums *laneSums) (near uint32) {
	for tile := range lanes / tilePoints {
		values := tiles[tile*tilePoints*dimensions:][:tilePoints*dimensions]
		var a, b, c, d float64
		for i := 0; i+tilePoints <= len(values); i += tilePoints {
			x := float64(point[i])
			a = n.add(a, float64(values[i])-x)
			b = n.add(b, float64(values[i+1])-x)
			c = n.add(c, float64(values[i+2])-x)
			d = n.add(d, float64(values[i+3])-x)
		}
		copy(sums[tile*tilePoints:], []float64{a, b, c, d})
	}
	for lane, sum := range sums {
		if sum < limit {
			near |= 1 << lane
		}
	}
	return near
}

// nearBoxPortable finds the lanes whose sums to the nearest spot in a box are below their
// own limits. The box has the lowest and the highest value of each dimension in turn.
func nearBoxPortable[T coordinate](n norm, tiles []T, box []float64, limits *laneSums) (near uint32) {
	dimensions := len(box) / 2
	for lane, limit := range limits {
		values := tiles[offsetOf(uint32(lane), dimensions):]
		var sum float64
		for d := 0; d < dimensions && sum < limit; d++ {
			x := float64(values[d*tilePoints])
			if x < box[2*d] {
				sum = n.add(sum, box[2*d]-x)
			} else if x > box[2*d+1] {
				sum = n.add(sum, x-box[2*d+1])
			}
		}
		if sum < limit {
			near |= 1 << lane
		}
	}
	return near
}

// add adds the difference in one dimension to a sum.
func (n norm) add(raw, difference float64) float64 {
	switch n {
	case squares:
		return raw + difference*difference
	case sum:
		return raw + math.Abs(difference)
	}
	return max(raw, math.Abs(difference))
}

// offsetOf is where in the tiles a point's first coordinate is.
func offsetOf(point uint32, dimensions int) int {
	return int(point&^(tilePoints-1))*dimensions + int(point%tilePoints)
}
