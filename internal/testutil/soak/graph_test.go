package soak

import (
	"math/rand/v2"
	"strconv"
)

// edge joins two vertices by number. Its weight is in units, or in eighths.
type edge struct {
	u, v   uint32
	weight int32
}

// A shape draws the two ends of a row. Both are below n, and the row is below rows.
type shape func(rng *rand.Rand, row, rows, n int) (u, v int)

var shapes = map[string]shape{
	"uniform": uniform,
	// The recipe gives this one more vertices than edges, so that they outgrow memory.
	"scattered": uniform,
	// A mesh in the order of its vertices, so that nearly every row brings a new one.
	"band": func(_ *rand.Rand, row, rows, n int) (int, int) {
		v := row * n / rows
		return max(v-1-row%(rows/n+1), 0), v
	},
	"growing": func(rng *rand.Rand, row, rows, n int) (int, int) {
		return uniform(rng, row, rows, 1+row*n/rows)
	},
	"shrinking": func(rng *rand.Rand, row, rows, n int) (int, int) {
		return uniform(rng, row, rows, n-row*n/rows)
	},
	// The range stays small, and then widens sixteenfold, twice.
	"jumping": func(rng *rand.Rand, row, rows, n int) (int, int) {
		return uniform(rng, row, rows, max(n/[]int{256, 16, 1}[row*3/rows], 1))
	},
	"hubs": func(rng *rand.Rand, _, _, n int) (int, int) {
		return rng.IntN(min(1<<rng.IntN(6), n)) * 7919 % n, rng.IntN(n)
	},
	// Groups of vertices, one after another, that are dense and rarely joined.
	"cliques": func(rng *rand.Rand, row, rows, n int) (int, int) {
		size := min(2*rows/n+2, n)
		first := row * n / rows / size * size
		if rng.IntN(1000) == 0 {
			return first, rng.IntN(n)
		}
		return (first + rng.IntN(size)) % n, (first + rng.IntN(size)) % n
	},
	// The same pairs come again and again, with other weights.
	"repeats": func(rng *rand.Rand, _, _, n int) (int, int) {
		u := rng.IntN(n)
		return u, int(scramble(uint32(u)) >> 32 % uint64(n))
	},
}

// separatePairs has the most vertices, and the most clusters, that its rows could have.
func separatePairs(_ *rand.Rand, row, _, _ int) (u, v int) { return 2 * row, 2*row + 1 }

func uniform(rng *rand.Rand, _, _, n int) (u, v int) { return rng.IntN(n), rng.IntN(n) }

var weightOrders = map[string]func(rng *rand.Rand, row int) int{
	"random":   func(rng *rand.Rand, _ int) int { return rng.IntN(1_000_000_000) },
	"signed":   func(rng *rand.Rand, _ int) int { return rng.IntN(2001) - 1000 },
	"ties":     func(rng *rand.Rand, _ int) int { return rng.IntN(999) },
	"few":      func(rng *rand.Rand, _ int) int { return rng.IntN(3) },
	"equal":    func(*rand.Rand, int) int { return 1 },
	"rising":   func(_ *rand.Rand, row int) int { return row },
	"falling":  func(_ *rand.Rand, row int) int { return 1_000_000 - row },
	"sawtooth": func(_ *rand.Rand, row int) int { return row%300_000 - row/300_000 },
}

// generate makes the rows. Vertices from r.Vertices up are those with late labels.
func (r recipe) generate() []edge {
	rng := rand.New(rand.NewPCG(r.Seed, 2))
	ends := shapes[r.Shape]
	if r.Shape == "pairs" {
		ends = separatePairs
	}
	weight := weightOrders[r.Weights]
	vertex := func(row, end int) uint32 {
		if row >= r.LateRow && rng.IntN(r.LateOneIn) == 0 {
			return uint32(r.Vertices + end)
		}
		return uint32(end)
	}
	edges := make([]edge, r.Edges)
	for row := range edges {
		u, v := ends(rng, row, r.Edges, r.Vertices)
		edges[row] = edge{vertex(row, u), vertex(row, v), int32(weight(rng, row))}
	}
	return edges
}

var eighths = [8]string{"", ".125", ".25", ".375", ".5", ".625", ".75", ".875"}

// appendWeight writes the shortest decimal, which is how the command writes it back.
func (r *recipe) appendWeight(text []byte, weight int32) []byte {
	if !r.Eighths {
		return strconv.AppendInt(text, int64(weight), 10)
	}
	if weight < 0 {
		text = append(text, '-')
		weight = -weight
	}
	text = strconv.AppendInt(text, int64(weight/8), 10)
	return append(text, eighths[weight%8]...)
}
