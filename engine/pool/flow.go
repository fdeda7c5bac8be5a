// Package pool decides how the storage of arrays with run-time extents is counted, and how much of it there must be.
//
// Every token of an iteration has one parent at most: the token that a special firing or a delay moves into it. The routes
// are the same in every iteration, so the calls that will ever get an array are known when it is output, and it is
// retained for them all at once. Each of them releases it, and nothing else counts:
//
//	A -> Broadcast -+-> B                 A retains 2, and B and C release 1 each
//	                +-> delay 1 -> C      between iterations, the delay holds 1, which shutdown releases
//	                +-> Unused            holds nothing
//
// Storage lives from the call that takes it until every call that may get it, or a view of it, is over. A pool has as
// many slots as it takes to give each such life one, with no two that may overlap in the same.
package pool

import (
	"fmt"
	"math"
	"slices"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// The limits of an iteration: descriptors in all its buffers, and types of arrays that have a pool.
const (
	maxTokens = 1 << 20
	maxPools  = 64
)

// A node is a token, or stands for all the tokens of an input on their way to the views of them.
type node int32

const noNode node = -1

// Flow is what follows from the graph alone.
type Flow struct {
	graph *graph.Graph
	// The tokens of buffer b are the nodes from starts[b] to starts[b+1].
	starts []node
	// These line up with the tokens. origin is the output that a token comes from, in whichever iteration, or noNode if
	// it is always empty. references counts the calls that have yet to get it.
	parent, origin []node
	references     []int64
	// maker is the call of this iteration that outputs a token, or graph.NoFiring.
	maker []graph.FiringID
	// next leads from a node to those that may share its storage after it.
	next   [][]node
	isHead []bool

	counts [][]plan.Count
	pools  []demand
}

// Follow returns nil if no FIFO needs a pool. The error is a diag.List.
func Follow(g *graph.Graph) (*Flow, error) {
	if !slices.ContainsFunc(g.Fifos, func(f graph.Fifo) bool { return g.Types[f.Type].Pooled() }) {
		return nil, nil
	}
	f := &Flow{graph: g, starts: make([]node, len(g.Buffers)+1)}
	for b, buffer := range g.Buffers {
		total := int64(f.starts[b])
		if buffer.Fifo != graph.NoFifo && g.Types[g.Fifos[buffer.Fifo].Type].Pooled() {
			total += buffer.Size / graph.DescriptorSize
		}
		if total > maxTokens {
			return nil, refusal(g.Fifos[buffer.Fifo].Path, fmt.Sprintf("with this FIFO, the buffers of an iteration hold more than %d arrays", maxTokens),
				"send fewer and larger arrays")
		}
		f.starts[b+1] = node(total)
	}
	f.route()
	if f.weigh() > math.MaxInt32 {
		return nil, refusal(diag.Spec.Field("fifos"), "the references to an array may not fit in 31 bits", "shorten the delays of arrays, or broadcast them to fewer consumers")
	}
	f.link()
	f.count()
	if f.findDemands(); len(f.pools) > maxPools {
		return nil, refusal(diag.Spec.Field("types"), fmt.Sprintf("%d types of arrays need a pool, and the limit is %d", len(f.pools), maxPools), "let FIFOs share types")
	}
	for i := range f.pools {
		f.carry(&f.pools[i])
	}
	return f, nil
}

func refusal(path diag.Path, cause, fix string) diag.List {
	return diag.List{{Subject: diag.App, Path: path, Cause: cause, Fix: fix}}
}

// tokens returns the first token of a buffer, and the one after its last. It has none unless they are descriptors.
func (f *Flow) tokens(b graph.BufferID) (first, end node) {
	if b == graph.NoBuffer {
		return 0, 0
	}
	return f.starts[b], f.starts[b+1]
}

func (f *Flow) has(b graph.BufferID) bool {
	first, end := f.tokens(b)
	return first < end
}

// isRead reports whether a buffer holds descriptors that a call gets.
func (f *Flow) isRead(b graph.BufferID) bool {
	if !f.has(b) {
		return false
	}
	consumer := f.graph.Buffers[b].Consumer
	return consumer != graph.NoFiring && f.graph.Firings[consumer].Kind == graph.Call && f.graph.ConsumerAccess(b) != spec.Unused
}

// route finds the parent and the maker of each token.
func (f *Flow) route() {
	g, total := f.graph, int(f.starts[len(f.starts)-1])
	f.parent, f.maker, f.isHead = slices.Repeat([]node{noNode}, total), slices.Repeat([]graph.FiringID{graph.NoFiring}, total), make([]bool, total)
	for _, d := range g.Delays {
		first, end := f.tokens(d.Head)
		for t := first; t < end; t++ {
			f.parent[t], f.isHead[t] = f.starts[d.Tail]+t-first, true
		}
	}
	for id := range graph.FiringID(len(g.Firings)) {
		firing := &g.Firings[id]
		if firing.Kind == graph.Call {
			for _, out := range firing.Out {
				for t, end := f.tokens(out); t < end; t++ {
					f.maker[t] = id
				}
			}
			continue
		}
		for _, m := range firing.Matches {
			for at := int64(0); at < m.Size && f.has(firing.In[m.In]); at += graph.DescriptorSize {
				from := f.starts[firing.In[m.In]] + node((m.InOffset+at)/graph.DescriptorSize)
				to := f.starts[firing.Out[m.Out]] + node((m.OutOffset+at)/graph.DescriptorSize)
				f.parent[to], f.maker[to] = from, f.maker[from]
			}
		}
	}
}

// weigh finds the references and the origin of each token, and returns the most references that can be held at once.
// It peels the tokens from the leaves. What is left goes round a cycle of delays, which no array can enter.
func (f *Flow) weigh() (held int64) {
	f.references, f.origin = make([]int64, len(f.parent)), slices.Repeat([]node{noNode}, len(f.parent))
	for b := range graph.BufferID(len(f.graph.Buffers)) {
		for t, end := f.tokens(b); t < end && f.isRead(b); t++ {
			f.references[t] = 1
		}
	}
	children := make([]int32, len(f.parent))
	for _, parent := range f.parent {
		if parent != noNode {
			children[parent]++
		}
	}
	var peeled []node
	for t, n := range children {
		if n == 0 {
			peeled = append(peeled, node(t))
		}
	}
	for i := 0; i < len(peeled); i++ {
		if parent := f.parent[peeled[i]]; parent != noNode {
			f.references[parent] += f.references[peeled[i]]
			if children[parent]--; children[parent] == 0 {
				peeled = append(peeled, parent)
			}
		}
	}
	for _, t := range slices.Backward(peeled) {
		if parent := f.parent[t]; parent != noNode {
			f.origin[t] = f.origin[parent]
		} else if f.maker[t] != graph.NoFiring {
			f.origin[t] = t
		}
	}
	for t, origin := range f.origin {
		if origin == noNode {
			f.references[t] = 0
		} else if f.isHead[t] || origin == node(t) {
			held += f.references[t]
		}
	}
	return held
}

// calls yields the firings of C functions.
func (f *Flow) calls(yield func(graph.FiringID, *graph.Firing) bool) {
	for id := range f.graph.Firings {
		if firing := &f.graph.Firings[id]; firing.Kind == graph.Call && !yield(graph.FiringID(id), firing) {
			return
		}
	}
}

// link fills in next. A token without references holds no storage, so nothing leads to it.
func (f *Flow) link() {
	f.next = make([][]node, len(f.parent))
	for t, parent := range f.parent {
		if parent != noNode && f.references[t] > 0 {
			f.next[parent] = append(f.next[parent], node(t))
		}
	}
	for _, firing := range f.calls {
		for out, inputs := range f.graph.Actors[firing.Actor].Views {
			var views []node
			for t, end := f.tokens(firing.Out[out]); t < end && len(inputs) > 0; t++ {
				if f.references[t] > 0 {
					views = append(views, t)
				}
			}
			if len(views) == 0 {
				continue
			}
			for _, in := range inputs {
				for t, end := f.tokens(firing.In[in]); t < end; t++ {
					f.next[t] = append(f.next[t], node(len(f.next)))
				}
			}
			f.next = append(f.next, views)
		}
	}
}

// count places the retains and releases. An input that is written is released with what the call allocated.
func (f *Flow) count() {
	f.counts = make([][]plan.Count, len(f.graph.Firings))
	for id, firing := range f.calls {
		for out, b := range firing.Out {
			for _, run := range f.runs(b) {
				f.counts[id] = append(f.counts[id], plan.Count{Port: len(firing.In) + out, Run: run})
			}
		}
		for in, b := range firing.In {
			if first, end := f.tokens(b); f.isRead(b) && !f.graph.Actors[firing.Actor].Inputs[in].Writes {
				f.counts[id] = append(f.counts[id], plan.Count{Port: in, Run: plan.Run{Tokens: int64(end - first), References: 1}})
			}
		}
	}
}

// runs returns the references of a buffer's tokens, but for those that have none.
func (f *Flow) runs(b graph.BufferID) []plan.Run {
	var runs []plan.Run
	first, end := f.tokens(b)
	for t := first; t < end; t++ {
		switch references := f.references[t]; {
		case references == 0:
		case t > first && references == f.references[t-1]:
			runs[len(runs)-1].Tokens++
		default:
			runs = append(runs, plan.Run{First: int64(t - first), Tokens: 1, References: references})
		}
	}
	return runs
}
