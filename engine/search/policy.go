package search

import (
	"context"
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
)

// mergeBudget bounds the firings and buffers that one descent looks at. It makes at least leastTrials all the same,
// unless the graph is huge and fits as it is.
const (
	mergeBudget = 1 << 17
	leastTrials = 3
)

// A policy is what is given up. The zero policy gives up nothing.
type policy struct {
	none bool
	// firings line up with Graph.Firings, and ties with Graph.Delays.
	firings, ties []bool
	// rotations has the heads of the delays that are copied although they could rotate.
	rotations []bool
}

func (p policy) rotates(d graph.Delay) bool {
	return !p.none && (p.rotations == nil || !p.rotations[d.Head])
}

// A lever is some merges that are given up or taken back together.
type lever struct {
	firings         []graph.FiringID
	ties, rotations []int32
}

// spelt returns a copy of a policy with all its lists.
func (s *searcher) spelt(p policy) policy {
	spell := func(list []bool, n int) []bool {
		if list == nil {
			return slices.Repeat([]bool{p.none}, n)
		}
		return slices.Clone(list)
	}
	g := s.graph
	return policy{firings: spell(p.firings, len(g.Firings)), ties: spell(p.ties, len(g.Delays)), rotations: spell(p.rotations, len(g.Buffers))}
}

// set returns p with a lever's merges given up or not, and whether that is a change.
func (s *searcher) set(p policy, l lever, givenUp bool) (policy, bool) {
	changed := false
	// The lists are as long as the graph, so they are copied only for a change.
	put := func(list *[]bool, i int32) {
		if !changed && (*list == nil && p.none != givenUp || *list != nil && (*list)[i] != givenUp) {
			p, changed = s.spelt(p), true
		}
		if changed {
			(*list)[i] = givenUp
		}
	}
	for _, f := range l.firings {
		put(&p.firings, int32(f))
	}
	for _, d := range l.ties {
		put(&p.ties, d)
	}
	for _, d := range l.rotations {
		put(&p.rotations, int32(s.graph.Delays[d].Head))
	}
	return p, changed
}

// leversOf go from coarse to fine: all the firings of a kind, those of an actor or a FIFO, each delay, each firing.
func leversOf(g *graph.Graph) []lever {
	type family struct {
		kind  graph.Kind
		actor graph.ActorID
		fifo  graph.FifoID
	}
	var kinds [graph.Drop + 1]lever
	var families, singles []lever
	index := map[family]int{}
	for f := range graph.FiringID(len(g.Firings)) {
		firing := &g.Firings[f]
		if len(firing.Matches) == 0 {
			continue
		}
		key := family{firing.Kind, firing.Actor, graph.NoFifo}
		if firing.Actor == graph.NoActor {
			key.fifo = g.Buffers[firing.Out[0]].Fifo
		}
		if _, ok := index[key]; !ok {
			index[key], families = len(families), append(families, lever{})
		}
		kinds[firing.Kind].firings = append(kinds[firing.Kind].firings, f)
		families[index[key]].firings = append(families[index[key]].firings, f)
	}
	for _, l := range families {
		for i := 0; len(l.firings) > 1 && i < len(l.firings); i++ {
			singles = append(singles, lever{firings: l.firings[i : i+1]})
		}
	}
	var ties, rotations lever
	for d := range int32(len(g.Delays)) {
		if g.Buffers[g.Delays[d].Head].Size > 0 {
			ties.ties, rotations.rotations = append(ties.ties, d), append(rotations.rotations, d)
			families = append(families, lever{rotations: []int32{d}}, lever{ties: []int32{d}, rotations: []int32{d}}, lever{ties: []int32{d}})
		}
	}
	coarse := slices.DeleteFunc(append(kinds[:], rotations, ties), func(l lever) bool { return len(l.firings)+len(l.ties)+len(l.rotations) < 2 })
	return slices.Concat(coarse, families, singles)
}

// descend pulls one lever after another, and keeps each change that helps, until none does or the budget is spent.
func (s *searcher) descend(ctx context.Context, start *trial) (*trial, error) {
	best := start
	var err error
	levers, trials := s.levers(), max(leastTrials, mergeBudget/s.size)
	if s.size > hugeGraph && start.layout.Excess == 0 {
		trials = 0
	}
	for i, idle := 0, 0; err == nil && idle < len(levers) && trials > 0 && !s.settled(best); i, idle = (i+1)%len(levers), idle+1 {
		for _, givenUp := range [...]bool{true, false} {
			p, changed := s.set(best.policy, levers[i], givenUp)
			if !changed {
				continue
			}
			trials--
			var t *trial
			if t, err = s.try(ctx, start.timing, p, best); err != nil {
				break
			}
			if better(best, t) != best {
				best, idle = t, 0
				break
			}
		}
	}
	return best, err
}

// restore takes back the merges that the app fits with.
func (s *searcher) restore(ctx context.Context, best *trial) (*trial, error) {
	trials := max(leastTrials, mergeBudget/s.size)
	for _, l := range s.levers() {
		p, changed := s.set(best.policy, l, false)
		if !changed {
			continue
		}
		if trials--; trials < 0 {
			break
		}
		t, err := s.try(ctx, best.timing, p, nil)
		if err != nil {
			return nil, err
		}
		if t.layout.Excess == 0 {
			best = t
		}
	}
	return s.polish(ctx, best)
}
