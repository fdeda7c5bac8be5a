package schedule

import "github.com/inlay-dsp/inlay/engine/graph"

// A queue is a heap of firings, least key first. container/heap would allocate for each entry.
type queue []entry

type entry struct {
	key    int64
	tie    int32
	firing graph.FiringID
}

func (a entry) less(b entry) bool { return a.key < b.key || a.key == b.key && a.tie < b.tie }

func (q *queue) push(e entry) {
	h := append(*q, e)
	i := len(h) - 1
	for ; i > 0 && e.less(h[(i-1)/2]); i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i] = e
	*q = h
}

func (q *queue) pop() graph.FiringID {
	h := *q
	top, last := h[0], h[len(h)-1]
	h = h[:len(h)-1]
	*q = h
	if len(h) == 0 {
		return top.firing
	}
	i := 0
	for child := 1; child < len(h); child = 2*i + 1 {
		if child+1 < len(h) && h[child+1].less(h[child]) {
			child++
		}
		if !h[child].less(last) {
			break
		}
		h[i], i = h[child], child
	}
	h[i] = last
	return top.firing
}
