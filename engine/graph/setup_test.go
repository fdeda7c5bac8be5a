package graph_test

import (
	"fmt"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/spec"
)

func parse(t testing.TB, text string) (app spec.App) {
	t.Helper()
	if err := yaml.UnmarshalStrict([]byte(text), &app); err != nil {
		t.Fatal(err)
	}
	return app
}

func twoCores() *board.Board {
	return &board.Board{
		Platform: spec.Posix,
		Cores:    []spec.Core{{Name: "core0", Type: "arm"}, {Name: "core1", Type: "dsp"}},
		Memories: []board.Memory{{Name: "sram", Size: 1 << 20, Alignment: 1, Cores: 3}, {Name: "ddr", Size: 1 << 40, Alignment: 1, Cores: 3}},
	}
}

// build returns a graph that has all the properties its types promise.
func build(t testing.TB, app spec.App) *graph.Graph {
	t.Helper()
	g, err := graph.Build(t.Context(), app, twoCores())
	if err != nil {
		t.Fatal(err)
	}
	if err := wellFormed(g); err != nil {
		t.Fatal(err)
	}
	return g
}

// dump shows each firing with the names and sizes of its buffers.
func dump(g *graph.Graph) string {
	list := func(buffers []graph.BufferID) (text string) {
		for _, b := range buffers {
			if b == graph.NoBuffer {
				text += " -"
			} else {
				text += fmt.Sprintf(" %s:%d", g.BufferName(b), g.Buffers[b].Size)
			}
		}
		return text
	}
	var out strings.Builder
	for f, firing := range g.Firings {
		fmt.Fprintf(&out, "%s%s ->%s\n", g.FiringName(graph.FiringID(f)), list(firing.In), list(firing.Out))
	}
	for _, d := range g.Delays {
		fmt.Fprintf(&out, "delay%s ->%s\n", list([]graph.BufferID{d.Tail}), list([]graph.BufferID{d.Head}))
	}
	return out.String()
}

// wellFormed checks what the comments in graph.go promise.
func wellFormed(g *graph.Graph) error {
	names := map[string]bool{}
	heads, tails := map[graph.BufferID]bool{}, map[graph.BufferID]bool{}
	for _, d := range g.Delays {
		if heads[d.Head] || tails[d.Tail] || g.Buffers[d.Head].Size != g.Buffers[d.Tail].Size {
			return fmt.Errorf("delay %+v shares a buffer or changes its size", d)
		}
		heads[d.Head], tails[d.Tail] = true, true
	}
	for i, b := range g.Buffers {
		id := graph.BufferID(i)
		name := g.BufferName(id)
		switch {
		case names[name]:
			return fmt.Errorf("two buffers are called %s", name)
		case b.Fifo == graph.NoFifo:
			if b.Producer != b.Consumer || g.Firings[b.Producer].Work != id {
				return fmt.Errorf("%s is not one firing's", name)
			}
		case heads[id] != (b.Producer == graph.NoFiring), tails[id] != (b.Consumer == graph.NoFiring), heads[id] && tails[id]:
			return fmt.Errorf("%s has a loose end", name)
		case !heads[id] && g.Firings[b.Producer].Out[b.ProducerPort] != id, !tails[id] && g.Firings[b.Consumer].In[b.ConsumerPort] != id:
			return fmt.Errorf("%s disagrees with its firings", name)
		case !tails[id] && b.Producer >= b.Consumer:
			return fmt.Errorf("%s is read before it is written", name)
		}
		names[name] = true
	}
	counts := make([]int32, len(g.Actors))
	for i, f := range g.Firings {
		id := graph.FiringID(i)
		name := g.FiringName(id)
		if names[name] {
			return fmt.Errorf("two things are called %s", name)
		}
		names[name] = true
		if f.Actor != graph.NoActor {
			if f.Index != counts[f.Actor] || (f.Index == 0) != (g.Actors[f.Actor].First == id) {
				return fmt.Errorf("%s is out of order", name)
			}
			counts[f.Actor]++
		}
		if err := wellConnected(g, id); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	for a, n := range counts {
		if n == 0 {
			return fmt.Errorf("%s never fires", g.Actors[a].Name)
		}
	}
	for i, e := range g.Order {
		if e.Before >= e.After || i > 0 && g.Order[i-1].After > e.After {
			return fmt.Errorf("edge %v is out of order", e)
		}
	}
	return nil
}

func wellConnected(g *graph.Graph, id graph.FiringID) error {
	f := &g.Firings[id]
	for port, b := range f.In {
		if b != graph.NoBuffer && (g.Buffers[b].Consumer != id || int(g.Buffers[b].ConsumerPort) != port) {
			return fmt.Errorf("input %d is another's", port)
		}
	}
	for port, b := range f.Out {
		if b != graph.NoBuffer && (g.Buffers[b].Producer != id || int(g.Buffers[b].ProducerPort) != port) {
			return fmt.Errorf("output %d is another's", port)
		}
	}
	if f.Kind == graph.Call || f.Kind == graph.Fill {
		return nil
	}
	covered := make([]int64, len(f.Out))
	for i, m := range f.Matches {
		if m.Size <= 0 || m.OutOffset != covered[m.Out] || m.InOffset < 0 || m.InOffset+m.Size > g.Buffers[f.In[m.In]].Size || i > 0 && f.Matches[i-1].Out > m.Out {
			return fmt.Errorf("match %+v is out of place", m)
		}
		covered[m.Out] += m.Size
	}
	for port, b := range f.Out {
		if covered[port] != g.Buffers[b].Size {
			return fmt.Errorf("output %d is not covered", port)
		}
	}
	return nil
}
