package schedule

import (
	"github.com/inlay-dsp/inlay/engine/graph"
)

// A dag is what must happen before what, with the lists of all firings in two arrays.
type dag struct {
	before, after adjacency
}

type adjacency struct {
	starts []int32
	ends   []graph.FiringID
}

func (a *adjacency) of(f graph.FiringID) []graph.FiringID { return a.ends[a.starts[f]:a.starts[f+1]] }

// newDAG joins the firings by their buffers, in port order, and then by the extra edges.
func newDAG(g *graph.Graph, extra []graph.Edge) *dag {
	edges := func(ports func(*graph.Firing) []graph.BufferID, visit func(before, after graph.FiringID)) {
		for f := range g.Firings {
			for _, b := range ports(&g.Firings[f]) {
				if b != graph.NoBuffer && g.Buffers[b].Producer != graph.NoFiring && g.Buffers[b].Consumer != graph.NoFiring {
					visit(g.Buffers[b].Producer, g.Buffers[b].Consumer)
				}
			}
		}
		for _, e := range extra {
			visit(e.Before, e.After)
		}
	}
	return &dag{
		before: newAdjacency(len(g.Firings), func(add func(from, to graph.FiringID)) {
			edges(func(f *graph.Firing) []graph.BufferID { return f.In }, func(a, b graph.FiringID) { add(b, a) })
		}),
		after: newAdjacency(len(g.Firings), func(add func(from, to graph.FiringID)) {
			edges(func(f *graph.Firing) []graph.BufferID { return f.Out }, add)
		}),
	}
}

func newAdjacency(n int, edges func(add func(from, to graph.FiringID))) adjacency {
	starts := make([]int32, n+2)
	edges(func(from, _ graph.FiringID) { starts[from+2]++ })
	for i := 2; i < len(starts); i++ {
		starts[i] += starts[i-1]
	}
	ends := make([]graph.FiringID, starts[n+1])
	edges(func(from, to graph.FiringID) {
		ends[starts[from+1]] = to
		starts[from+1]++
	})
	return adjacency{starts[:n+1], ends}
}

// waiting returns how many edges lead to each firing.
func (d *dag) waiting() []int32 {
	counts := make([]int32, len(d.before.starts)-1)
	for f := range counts {
		counts[f] = d.before.starts[f+1] - d.before.starts[f]
	}
	return counts
}

// turnEdges keeps the firings of an actor that is mapped to one core in their order: it may have state.
func turnEdges(g *graph.Graph) []graph.Edge {
	turns := make([][]graph.FiringID, len(g.Actors))
	for f := range g.Firings {
		firing := &g.Firings[f]
		if firing.Kind != graph.Call {
			continue
		}
		if actor := &g.Actors[firing.Actor]; actor.Mapped && actor.Cores.Len() == 1 {
			list := turns[firing.Actor]
			for len(list) <= int(firing.Index) {
				list = append(list, graph.NoFiring)
			}
			list[firing.Index] = graph.FiringID(f)
			turns[firing.Actor] = list
		}
	}
	var edges []graph.Edge
	for _, list := range turns {
		previous := graph.NoFiring
		for _, f := range list {
			if f == graph.NoFiring {
				continue
			}
			if previous != graph.NoFiring {
				edges = append(edges, graph.Edge{Before: previous, After: f})
			}
			previous = f
		}
	}
	return edges
}
