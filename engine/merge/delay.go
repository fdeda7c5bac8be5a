package merge

import (
	"cmp"
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/internal/spans"
)

// tieDelays puts the tail of each delay where its head is, the largest first, and returns those that are left apart.
func (m *merger) tieDelays() []Carry {
	delays := m.Graph.Delays
	order := make([]int, 0, len(delays))
	for i, d := range delays {
		if m.Graph.Buffers[d.Head].Size > 0 {
			order = append(order, i)
		}
	}
	size := func(i int) int64 { return m.Graph.Buffers[delays[i].Head].Size }
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(size(b), size(a)) })
	var carries []Carry
	for _, i := range order {
		r := refusal{cause: skipped}
		if !m.Policy.skipsDelay(i) {
			r = m.tie(m.first[delays[i].Tail], m.first[delays[i].Head], 0)
		}
		if m.settle(r) {
			continue
		}
		if r.cause == occupied || r.cause == twoPlaces {
			r.cause = delayInUse
		}
		carries = append(carries, Carry{Delay: delays[i], why: r})
	}
	for i := range carries {
		carries[i].After = m.earliestCopy(carries[i].Delay)
	}
	return carries
}

// earliestCopy returns a firing by whose end the tail is written and nothing needs the addresses of the head.
func (m *merger) earliestCopy(d graph.Delay) graph.FiringID {
	root, at := m.find(m.first[d.Head])
	tailRoot, tailAt := m.find(m.first[d.Tail])
	size := m.Graph.Buffers[d.Head].Size
	last := m.Graph.Buffers[d.Tail].Producer
	waitFor := []graph.FiringID{last}
	free := true
	m.parts[root].cells.Visit(at, at+size, func(run *spans.Run[cell]) bool {
		var own int32
		if root == tailRoot && max(run.Lo, at) >= tailAt && min(run.Hi, at+size) <= tailAt+size {
			own = 1
		}
		free = run.Value.tails <= own
		for u := &run.Value.users; u != nil; u = u.next {
			waitFor = append(waitFor, u.firing)
			if m.Clocks.Rank(u.firing) > m.Clocks.Rank(last) {
				last = u.firing
			}
		}
		return free
	})
	if !free || slices.ContainsFunc(waitFor, func(f graph.FiringID) bool { return f != last && !m.Clocks.Before(f, last) }) {
		return m.Clocks.Dusk
	}
	return last
}
