package screen

import (
	"context"
	"math/bits"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/mstx/mstx/internal/platform/parallel"
)

// pairing is one pass over all the pairs. The codes are in blocks, and a task compares two blocks while it holds their locks.
type pairing struct {
	*Codes
	side  int // the panels in a block
	locks []sync.Mutex
	visit Visitor
}

// Pairs visits every pair of the codes, for each of its two points that wants it. Each score is
// found once. Visits for one slot never overlap. Done is told of each share of the work, out of 1.
func (c *Codes) Pairs(ctx context.Context, threads int, visit Visitor, done func(share float64)) error {
	const blocksPerThread = 8
	panels := panelsOf(c.count)
	p := &pairing{Codes: c, side: min(BlockPoints(2*c.words)/Panel, panels/(blocksPerThread*threads)+1), visit: visit}
	blocks := (panels + p.side - 1) / p.side
	p.locks = make([]sync.Mutex, blocks)
	var next atomic.Int64
	return parallel.Run(threads, func(int) error {
		// A thread puts off a task whose blocks are in use, and waits only if it has nothing else to do.
		const mostPutOff = 16
		var tasks [][2]int
		for isLast := false; (!isLast || len(tasks) > 0) && ctx.Err() == nil; {
			if i := slices.IndexFunc(tasks, p.tryLock); i >= 0 {
				tasks[0], tasks[i] = tasks[i], tasks[0]
			} else if isLast || len(tasks) == mostPutOff {
				p.lock(tasks[0])
			} else {
				// The tasks come as the games of a round-robin tournament do, so few have a block in common.
				task := int(next.Add(1) - 1)
				isLast = task >= blocks*blocks
				if first, second := task%blocks, (task/blocks+blocks-task%blocks)%blocks; !isLast && first <= second {
					tasks = append(tasks, [2]int{first, second})
				}
				continue
			}
			p.compareAndUnlock(tasks[0])
			tasks = slices.Delete(tasks, 0, 1)
			done(2 / float64(blocks*(blocks+1)))
		}
		return context.Cause(ctx)
	})
}

func (p *pairing) tryLock(blocks [2]int) bool {
	if !p.locks[blocks[0]].TryLock() {
		return false
	}
	if blocks[1] != blocks[0] && !p.locks[blocks[1]].TryLock() {
		p.locks[blocks[0]].Unlock()
		return false
	}
	return true
}

func (p *pairing) lock(blocks [2]int) {
	p.locks[blocks[0]].Lock()
	if blocks[1] != blocks[0] {
		p.locks[blocks[1]].Lock()
	}
}

func (p *pairing) compareAndUnlock(blocks [2]int) {
	first, second := blocks[0], blocks[1]
	defer p.locks[first].Unlock()
	if second != first {
		defer p.locks[second].Unlock()
	}
	var t tile
	for columns := second * p.side; columns < min((second+1)*p.side, panelsOf(p.count)); columns++ {
		for rows := first * p.side; rows < min((first+1)*p.side, columns+1); rows++ {
			if t.fill(p.Codes, rows, p.Codes, columns) {
				p.visitBoth(&t, rows, columns, p.visit)
			}
		}
	}
}

func (c *Codes) visitBoth(t *tile, rows, columns int, visit Visitor) {
	rowLimits := &c.heads[rows].limits
	columnLimits := &c.heads[columns].limits
	for row, wanted := range &t.wanted {
		for ; wanted != 0; wanted &= wanted - 1 {
			column := bits.TrailingZeros32(wanted) % Panel
			score := t.scores[row][column]
			if score < rowLimits[row] {
				visit(rows*Panel+row, columns*Panel+column, score)
			}
			// A panel with itself has each pair twice already.
			if score < columnLimits[column] && rows != columns {
				visit(columns*Panel+column, rows*Panel+row, score)
			}
		}
	}
}
