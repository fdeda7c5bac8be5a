package pack

import "slices"

// maxChained is the objects of the largest core.
const maxChained = 64

// chained bounds a core by the steps from each object to the next.
//
// The objects with a piece in the peak lie in some order, that of those pieces. Each is at least so far from the one
// before it as their arcs allow, so a layout is no shorter than the shortest tour from the bottom through them all
// to the top. That in turn is no shorter than the cheapest way to give each a next one. This counts the holes of many
// like objects, such as the windows of a filter bank.
func (c *core) chained() int64 {
	var anchors []*piece
	for _, i := range c.peak.pieces {
		if p := &c.pieces[i]; !slices.ContainsFunc(anchors, func(q *piece) bool { return q.object == p.object }) {
			anchors = append(anchors, p)
		}
	}
	anchors = anchors[:min(len(anchors), maxChained)]
	var never int64
	for i := range c.objects {
		never += 2 * c.objects[i].size
	}
	// The last row is the bottom of the memory, and the last column its top.
	ends := len(anchors)
	steps := make([][]int64, ends+1)
	for i, a := range anchors {
		for _, b := range anchors {
			steps[i] = append(steps[i], c.nearest(a, b))
		}
		steps[i][i], steps[i] = never, append(steps[i], c.objects[a.object].size)
	}
	steps[ends] = append(make([]int64, ends), never)
	return cheapestAssignment(steps)
}

// nearest returns the least distance from the object of a to that of b, with b above a.
func (c *core) nearest(a, b *piece) int64 {
	apart := barring(a, b).hi
	for _, arc := range c.arcs[a.object] {
		if arc.to == b.object && arc.lo < apart && apart < arc.hi {
			apart = arc.hi
		}
	}
	return apart
}

// cheapestAssignment returns the least sum of one cost from each row and column, by the Hungarian method.
func cheapestAssignment(cost [][]int64) (sum int64) {
	n := len(cost)
	// Column n stands for the row that is being added.
	rowPrice, columnPrice := make([]int64, n), make([]int64, n+1)
	rowOf, cameFrom := slices.Repeat([]int{-1}, n+1), make([]int, n)
	for row := range n {
		slack, reached := slices.Repeat([]int64{unlimited}, n), make([]bool, n+1)
		column := n
		for rowOf[n] = row; rowOf[column] >= 0; {
			reached[column] = true
			i, next := rowOf[column], -1
			for j := range n {
				if reached[j] {
					continue
				}
				if reduced := cost[i][j] - rowPrice[i] - columnPrice[j]; reduced < slack[j] {
					slack[j], cameFrom[j] = reduced, column
				}
				if next < 0 || slack[j] < slack[next] {
					next = j
				}
			}
			least := slack[next]
			for j := range reached {
				if reached[j] {
					rowPrice[rowOf[j]] += least
					columnPrice[j] -= least
				} else {
					slack[j] -= least
				}
			}
			column = next
		}
		for ; column < n; column = cameFrom[column] {
			rowOf[column] = rowOf[cameFrom[column]]
		}
	}
	for column, row := range rowOf[:n] {
		sum += cost[row][column]
	}
	return sum
}
