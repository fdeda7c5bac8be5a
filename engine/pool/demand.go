package pool

import (
	"cmp"
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
)

// A demand is all that may take storage from the pool of one type.
type demand struct {
	typ graph.TypeID
	// claims are the tokens for which a call may take storage.
	claims map[graph.FiringID][]claim
	// heads are the tokens of delays that may hold some of it, and carried is the most blocks that they hold together.
	heads   []node
	carried int
}

type claim struct {
	buffer graph.BufferID
	token  node
	// holders get the storage first: the token if it is an output, and otherwise the views of it.
	holders []node
}

// findDemands finds the new arrays, and the copies that writers may need.
func (f *Flow) findDemands() {
	g := f.graph
	byType := map[graph.TypeID]demand{}
	add := func(id graph.FiringID, typ graph.TypeID, c claim) {
		if _, ok := byType[typ]; !ok {
			byType[typ] = demand{typ: typ, claims: map[graph.FiringID][]claim{}}
		}
		byType[typ].claims[id] = append(byType[typ].claims[id], c)
	}
	sole := f.soleOutputs()
	for id, firing := range f.calls {
		actor := &g.Actors[firing.Actor]
		for i, b := range firing.In {
			for t, end := f.tokens(b); t < end && actor.Inputs[i].Writes; t++ {
				if origin := f.origin[t]; origin != noNode && !sole[origin] {
					add(id, actor.Inputs[i].Type, claim{b, t, f.next[t]})
				}
			}
		}
		for i, b := range firing.Out {
			for t, end := f.tokens(b); t < end && actor.Outputs[i].Allocates; t++ {
				add(id, actor.Outputs[i].Type, claim{b, t, []node{t}})
			}
		}
	}
	for _, d := range byType {
		f.pools = append(f.pools, d)
	}
	slices.SortFunc(f.pools, func(a, b demand) int { return cmp.Compare(a.typ, b.typ) })
}

// soleOutputs marks the outputs that one call gets, and whose storage nothing else can share: they are new, or the
// only view of an input that the actor had to itself.
func (f *Flow) soleOutputs() []bool {
	sole := make([]bool, len(f.parent))
	for _, firing := range f.calls {
		actor := &f.graph.Actors[firing.Actor]
		if actor.Views == nil {
			continue
		}
		viewers := make([]node, len(firing.In))
		for out, inputs := range actor.Views {
			first, end := f.tokens(firing.Out[out])
			for _, in := range inputs {
				viewers[in] += end - first
			}
		}
		for out, inputs := range actor.Views {
			shares := slices.ContainsFunc(inputs, func(in int) bool { return !actor.Inputs[in].Writes || viewers[in] > 1 })
			for t, end := f.tokens(firing.Out[out]); t < end; t++ {
				sole[t] = !shares && f.references[t] == 1
			}
		}
	}
	return sole
}

// carry bounds what the delays hold between iterations. Each token holds one block at most. And storage that can pass
// n delays is there in n generations at most, however many views of it there are.
func (f *Flow) carry(d *demand) {
	const endless = maxTokens
	// ages has 1 more than the most delays that lie ahead of a node, and 0 until it is visited.
	ages := make([]int, len(f.next))
	var age func(n node) int
	oldest := func(nodes []node) int {
		most := 1
		for _, n := range nodes {
			most = max(most, age(n))
		}
		return most
	}
	age = func(n node) int {
		if ages[n] == 0 {
			ages[n] = endless // until it is known, so that a cycle finds it so
			most := oldest(f.next[n])
			if int(n) < len(f.isHead) && f.isHead[n] {
				most, d.heads = most+1, append(d.heads, n)
			}
			ages[n] = most
		}
		return ages[n]
	}
	for id := range f.calls {
		for _, c := range d.claims[id] {
			d.carried = min(d.carried+oldest(c.holders)-1, endless)
		}
	}
	slices.Sort(d.heads)
	d.carried = min(d.carried, len(d.heads))
}
