package allocate

import (
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/internal/spans"
)

// rereads gathers the repeated reads of each range that has many lives, until the object is written again.
// A thousand readers of what a thousand firings wrote then cost two thousand, not a million.
type rereads struct {
	ranges []spans.Run[life]
	index  map[[2]int64]int
}

func (r *rereads) expect(lo, hi int64) {
	if r.index == nil {
		r.index = map[[2]int64]int{}
	}
	r.index[[2]int64{lo, hi}], r.ranges = len(r.ranges), append(r.ranges, spans.Run[life]{Lo: lo, Hi: hi, Value: unborn})
}

// find returns the reads of a range so far, or nil if none is expected.
func (r *rereads) find(lo, hi int64) *life {
	if i, ok := r.index[[2]int64{lo, hi}]; ok {
		return &r.ranges[i].Value
	}
	return nil
}

// settle lets the open lives last until the gathered reads are over. Their starts stay, since a read follows its write.
func (t *tracer) settle(open *spans.Map[life], r *rereads) {
	for _, reads := range r.ranges {
		if reads.Value.first == graph.NoFiring {
			continue
		}
		t.runs = open.Within(t.runs[:0], reads.Lo, reads.Hi)
		for _, run := range t.runs {
			t.outlast(&run.Value, &reads.Value)
			open.Set(run.Lo, run.Hi, run.Value)
		}
	}
	*r = rereads{}
}

func (t *tracer) outlast(l, other *life) {
	if t.over(l, other.last) {
		l.last, l.end = other.last, other.end
		return
	}
	l.end = slices.Clone(t.endOf(l))
	for lane, tick := range t.endOf(other) {
		l.end[lane] = max(l.end[lane], tick)
	}
	if t.clocks.Rank(other.last) > t.clocks.Rank(l.last) {
		l.last = other.last
	}
}
