package verify

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// promise works out what FIFO order puts in each buffer in this iteration.
func (v *verifier) promise() error {
	g := v.graph
	leaves := make([]source, len(g.Buffers))
	for b := range leaves {
		leaves[b].buffer = graph.BufferID(b)
		v.promised[b] = value{of: &leaves[b]}
	}
	for i := range v.delays {
		v.promised[v.delays[i].Head] = v.delays[i].tokens
	}
	for f := range g.Firings {
		if err := v.cancelled(); err != nil {
			return err
		}
		switch firing := &g.Firings[f]; {
		case len(firing.Matches) == 0:
		case firing.Kind != graph.Call:
			v.promiseSpecial(firing)
		default:
			call := &v.calls[f]
			if err := v.frame.load(v.plan, call.step); err != nil {
				return fmt.Errorf("%s: %w", stepName(v.plan, call.core, call.step), err)
			}
			v.promiseMatched(firing)
			v.promisePassed()
		}
	}
	return nil
}

func (v *verifier) promiseSpecial(firing *graph.Firing) {
	for matches := range byOutput(firing.Matches) {
		var out splicer
		for _, m := range matches {
			if m.Size > 0 {
				out.add(v.promised[firing.In[m.In]].plus(m.InOffset), m.Size)
			}
		}
		if out.size > 0 {
			v.promised[firing.Out[matches[0].Out]] = out.value()
		}
	}
}

// A patch gives some bytes of an output another value.
type patch struct {
	buffer graph.BufferID
	lo, hi int64
	value
}

// promiseMatched gives one value to the output bytes that are matched to one input byte.
func (v *verifier) promiseMatched(firing *graph.Firing) {
	if len(firing.Matches) < 2 {
		return
	}
	after := make([]source, len(firing.In))
	patches := make([]patch, 0, len(firing.Matches))
	for _, m := range firing.Matches {
		out := firing.Out[m.Out]
		after[m.In] = source{buffer: firing.In[m.In], note: " as its consumer passes it on"}
		lo, hi := max(m.OutOffset, 0), min(m.OutOffset+m.Size, v.graph.Buffers[out].Size)
		patches = append(patches, patch{out, lo, hi, value{&after[m.In], m.InOffset + lo - m.OutOffset}})
	}
	v.patch(patches)
}

// promisePassed gives an output the value of each ReadOnly input that an applied match puts under it.
func (v *verifier) promisePassed() {
	f := &v.frame
	if !slices.ContainsFunc(f.ties, func(t tie) bool { return f.ports[t.in].Access == spec.ReadOnly }) {
		return
	}
	var patches []patch
	for r, spans := range f.layers {
		for _, out := range spans {
			if !f.isOutput(out.port) {
				continue
			}
			if in := f.under(out, spans); in != nil && f.ports[in.port].Access == spec.ReadOnly {
				lo := out.byteAt(r.Offset)
				patches = append(patches, patch{f.ports[out.port].buffer, lo, lo + r.Size, v.promisedAt(in, r.Offset)})
			}
		}
	}
	v.patch(patches)
}

// patch applies patches that do not overlap.
func (v *verifier) patch(patches []patch) {
	slices.SortFunc(patches, func(a, b patch) int { return cmp.Or(cmp.Compare(a.buffer, b.buffer), cmp.Compare(a.lo, b.lo)) })
	for len(patches) > 0 {
		b := patches[0].buffer
		old := v.promised[b]
		var out splicer
		for ; len(patches) > 0 && patches[0].buffer == b; patches = patches[1:] {
			out.add(old.plus(out.size), patches[0].lo-out.size)
			out.add(patches[0].value, patches[0].hi-patches[0].lo)
		}
		out.add(old.plus(out.size), v.graph.Buffers[b].Size-out.size)
		v.promised[b] = out.value()
	}
}
