package screen

import (
	"math/bits"
)

// Visitor is told that the point in a slot wants another, whose score with it is below its limit. It may lower that limit.
type Visitor func(slot, other int, score int32)

// tile has the scores of one panel's points, in rows, with another's.
type tile struct {
	scores [Panel][Panel]int32
	wanted [Panel]uint32 // a bit for each pair that is of two groups, and below the limit of either point
}

func (t *tile) fill(rows *Codes, rowPanel int, columns *Codes, columnPanel int) (isWanted bool) {
	multiply(rows.panel(rowPanel), columns.panel(columnPanel), t)
	return score(&rows.heads[rowPanel], &columns.heads[columnPanel], t)
}

// Scan visits the pairs that some queries want among the targets, in order of target for each
// query. The queries should be no more than [BlockPoints], and the targets should want nothing.
func Scan(queries, targets *Codes, visit Visitor) {
	var t tile
	for target := range panelsOf(targets.count) {
		for query := range panelsOf(queries.count) {
			if !t.fill(queries, query, targets, target) {
				continue
			}
			limits := &queries.heads[query].limits
			for row, wanted := range &t.wanted {
				for ; wanted != 0; wanted &= wanted - 1 {
					if column := bits.TrailingZeros32(wanted) % Panel; t.scores[row][column] < limits[row] {
						visit(query*Panel+row, target*Panel+column, t.scores[row][column])
					}
				}
			}
		}
	}
}

// multiplyPortable sets a tile's scores to the inner products of two panels.
func multiplyPortable(rows, columns []uint32, t *tile) {
	for row := 0; row < Panel; row += 2 {
		// Two rows share each multiplication, one in each half of an int64.
		var sums [Panel]int64
		for at := 0; at < len(rows); at += Panel {
			upper := rows[at+row+1]
			lower := rows[at+row]
			even := int64(int16(upper))<<32 + int64(int16(lower))
			odd := int64(int16(upper>>16))<<32 + int64(int16(lower>>16))
			for column, word := range (*[Panel]uint32)(columns[at:]) {
				sums[column] += even*int64(int16(word)) + odd*int64(int16(word>>16))
			}
		}
		for column, sum := range sums {
			t.scores[row][column] = int32(sum)
			t.scores[row+1][column] = int32((sum - int64(int32(sum))) >> 32)
		}
	}
}

// scorePortable turns a tile's inner products into scores, and marks the pairs that are wanted.
func scorePortable(rows, columns *head, t *tile) (isWanted bool) {
	for row := range Panel {
		var wanted uint32
		for column := range Panel {
			score := rows.lengths[row] + columns.lengths[column] - 2*t.scores[row][column]
			t.scores[row][column] = score
			if score < max(rows.limits[row], columns.limits[column]) && rows.groups[row] != columns.groups[column] {
				wanted |= 1 << column
			}
		}
		t.wanted[row] = wanted
		isWanted = isWanted || wanted != 0
	}
	return isWanted
}
