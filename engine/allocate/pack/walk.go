package pack

import "math"

// run is a row of placed pieces, kept as a proof that there is no room among them. It holds for any piece that is
// larger than the widest gap, is aligned at least as strictly, and excludes them all for the reasons noted.
// Pieces are never taken out of a space, so a run stays true.
type run struct {
	extent
	gap          int64
	align, phase int64
	// A piece overlaps the row in sequence if its last use is at or after first, and its first at or before last.
	first, last int32
	// reasons cover the members that are apart from the piece in sequence, and yet not ordered with it.
	reasons []reason
}

// reason is a condition on a life. For key 2l it is Start[l] < limit, and for key 2l+1 it is -End[l] < limit.
type reason struct{ key, limit int32 }

const (
	// foldAt is how many leaps under a node are worth a run.
	foldAt = 4
	// maxRuns is how many runs a node keeps. Each lane sees other pieces as free, and so needs its own.
	maxRuns = 8
)

// walk is the state of one search for room.
type walk struct {
	piece        *piece
	at           int64
	align, phase int64
	leaps        []leap
	reasons      []reason
	// slot is scratch for merging reasons, by key. It is all zero between uses.
	slot []int32
}

// leap is a move of the walk past a piece or a run.
type leap struct {
	extent
	// from is where the walk was.
	from, gap   int64
	first, last int32
	// reasons is where the leap's reasons begin in those of the walk.
	reasons int32
	// aligned says that the leap relies on the walk's alignment.
	aligned bool
}

// lowest returns the lowest address from at on, equal to phase modulo align, at which c meets nothing that excludes it.
func (s *space) lowest(c *piece, at, align, phase int64) int64 {
	w := &s.walk
	w.piece, w.align, w.phase = c, align, phase&(align-1)
	w.at = at + (phase-at)&(align-1)
	w.leaps, w.reasons = w.leaps[:0], w.reasons[:0]
	if s.ahead(s.root) {
		s.pass(s.root)
	}
	return w.at
}

func (s *space) ahead(id int32) bool {
	w := &s.walk
	return id != 0 && s.nodes[id].matters(w.piece, w.at, w.at+w.piece.size)
}

// pass moves the walk up until nothing in the subtree is in its way.
func (s *space) pass(id int32) {
	s.steps++
	w, n := &s.walk, &s.nodes[id]
	mark, used := len(w.leaps), -1
	if n.memo != 0 {
		used = s.recall(s.memos[n.memo-1])
	}
	if s.ahead(n.left) {
		s.pass(n.left)
	}
	for n.chain != 0 {
		l := s.blocker(n.chain, w.piece, w.at, w.at+w.piece.size)
		if l == nil {
			break
		}
		s.leapOver(l)
	}
	if s.ahead(n.right) {
		s.pass(n.right)
	}
	if len(w.leaps)-mark >= foldAt {
		s.remember(n, used, mark)
	}
}

func (s *space) leapOver(l *link) {
	w, c := &s.walk, s.walk.piece
	step := leap{extent: l.extent, first: l.first, last: l.last, reasons: int32(len(w.reasons))}
	if l.last < c.first {
		end := s.ends[s.unawaited(&s.pieces[l.piece], c)]
		w.reasons = append(w.reasons, reason{2 * end.lane, end.count})
		step.last = math.MaxInt32
	} else if c.last < l.first {
		other := &s.pieces[l.piece]
		lane := s.ends[s.unawaited(c, other)].lane
		w.reasons = append(w.reasons, reason{2*lane + 1, -other.life.Start[lane]})
		step.first = math.MinInt32
	}
	w.take(step)
}

func (w *walk) take(step leap) {
	step.from = w.at
	w.at = step.hi + (w.phase-step.hi)&(w.align-1)
	step.aligned = step.aligned || w.at != step.hi
	w.leaps = append(w.leaps, step)
}

// recall leaps over the first of the runs that is in the way, and returns its index, or -1.
func (s *space) recall(runs []run) int {
	w, c := &s.walk, s.walk.piece
	for i := range runs {
		r := &runs[i]
		if c.first > r.last || c.last < r.first || c.size <= r.gap || !r.meets(w.at, w.at+c.size) ||
			w.align < r.align || w.phase&(r.align-1) != r.phase {
			continue
		}
		s.steps += int64(len(r.reasons) / 4)
		if !holds(r.reasons, c.life) {
			continue
		}
		w.take(leap{extent: r.extent, gap: r.gap, first: r.first, last: r.last, reasons: int32(len(w.reasons)), aligned: r.align > 1})
		w.reasons = append(w.reasons, r.reasons...)
		return i
	}
	return -1
}

func holds(reasons []reason, life *Life) bool {
	for _, r := range reasons {
		value := life.Start[r.key>>1]
		if r.key&1 != 0 {
			value = -life.End[r.key>>1]
		}
		if value >= r.limit {
			return false
		}
	}
	return true
}

// remember folds the leaps from mark on into one, and keeps it as the node's first run, in place of the one used.
func (s *space) remember(n *node, used, mark int) {
	w := &s.walk
	all := &w.leaps[mark]
	for _, step := range w.leaps[mark+1:] {
		all.hi, all.gap = step.hi, max(all.gap, step.gap, step.lo-step.from)
		all.first, all.last = max(all.first, step.first), min(all.last, step.last)
		all.aligned = all.aligned || step.aligned
	}
	w.leaps = w.leaps[:mark+1]
	w.mergeReasons(int(all.reasons))

	if n.memo == 0 {
		s.memos = append(s.memos, nil)
		n.memo = int32(len(s.memos))
	}
	runs := s.memos[n.memo-1]
	if used < 0 {
		// A run that has ended in sequence is the least likely to serve again.
		if len(runs) == 0 || len(runs) < min(s.lanes, maxRuns) && runs[0].last >= w.piece.first {
			runs = append(runs, run{})
			s.memos[n.memo-1] = runs
		}
		if used = len(runs) - 1; runs[0].last < w.piece.first {
			used = 0
		}
	}
	reasons := append(runs[used].reasons[:0], w.reasons[all.reasons:]...)
	copy(runs[1:], runs[:used])
	runs[0] = run{extent: all.extent, gap: all.gap, align: 1, first: all.first, last: all.last, reasons: reasons}
	if all.aligned {
		runs[0].align, runs[0].phase = w.align, w.phase
	}
}

// mergeReasons keeps, of the reasons from the given index on, the strictest for each key.
func (w *walk) mergeReasons(from int) {
	kept := w.reasons[:from]
	for _, r := range w.reasons[from:] {
		if at := w.slot[r.key]; at != 0 {
			kept[at-1].limit = min(kept[at-1].limit, r.limit)
			continue
		}
		kept = append(kept, r)
		w.slot[r.key] = int32(len(kept))
	}
	for _, r := range kept[from:] {
		w.slot[r.key] = 0
	}
	w.reasons = kept
}
