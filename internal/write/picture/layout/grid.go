package layout

// grid finds the nodes near a point or an edge.
type grid struct {
	low     Point
	columns int
	rows    int
	starts  []int32 // where each cell's nodes start in nodes
	nodes   []int32 // cell by cell, and the cells row by row
	side    float64
}

// fill sorts the points into square cells.
func (g *grid) fill(points []Point) {
	low, high := Bounds(points)
	extent := high.minus(low)
	g.low = low
	g.side = max(1, max(extent.X, extent.Y)/128)
	g.columns = int(extent.X/g.side) + 1
	g.rows = int(extent.Y/g.side) + 1
	g.starts = append(g.starts[:0], make([]int32, g.columns*g.rows+1)...)
	g.nodes = append(g.nodes[:0], make([]int32, len(points))...)
	for _, p := range points {
		g.starts[g.row(p.Y)*g.columns+g.column(p.X)]++
	}
	for cell := 1; cell < len(g.starts); cell++ {
		g.starts[cell] += g.starts[cell-1]
	}
	for i, p := range points {
		cell := g.row(p.Y)*g.columns + g.column(p.X)
		g.starts[cell]--
		g.nodes[g.starts[cell]] = int32(i)
	}
}

func (g *grid) column(x float64) int { return min(max(int((x-g.low.X)/g.side), 0), g.columns-1) }
func (g *grid) row(y float64) int    { return min(max(int((y-g.low.Y)/g.side), 0), g.rows-1) }

// near visits every node within reach of the box that has corners a and b, and some beyond.
func (g *grid) near(a, b Point, reach float64, visit func(nodes []int32)) {
	left := g.column(min(a.X, b.X) - reach)
	right := g.column(max(a.X, b.X) + reach)
	bottom := g.row(max(a.Y, b.Y) + reach)
	for row := g.row(min(a.Y, b.Y) - reach); row <= bottom; row++ {
		visit(g.nodes[g.starts[row*g.columns+left]:g.starts[row*g.columns+right+1]])
	}
}
