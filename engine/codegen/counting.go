package codegen

import (
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/loop"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// counting is the code around a call of an actor with arrays.
type counting struct {
	before, after []string
	// descriptors has the argument for each port whose tokens are not what the actor gets.
	descriptors map[int]string
}

// counting uses buffer to name the pointer of a port.
func (e *emitter) counting(n *loop.Node, buffer func(port int) string) (c counting) {
	if e.arrays == nil || n.Form.Op != plan.Call {
		return c
	}
	g := e.plan.Graph
	actor, firing := &g.Actors[n.Form.Actor], &g.Firings[n.First.Firing]
	c.descriptors = map[int]string{}
	add := func(to *[]string, format string, args ...any) { *to = append(*to, fmt.Sprintf(format, args...)) }
	owns, offset := false, actor.Descriptors
	for i, b := range slices.Concat(firing.In, firing.Out) {
		number, isArray := e.arrays.ports[actorPort{n.Form.Actor, i}]
		port := portAt(actor, i)
		if !isArray || b == graph.NoBuffer || port.Access == spec.Unused {
			continue
		}
		t, isInput := &g.Types[port.Type], i < len(firing.In)
		described, tokens := fmt.Sprintf("&inlay_ports[%d]", number), g.Buffers[b].Size/t.Size
		if t.Pooled() && !isInput {
			add(&c.before, "inlay_offer(%s, %s, %d, &inlay_firing);", described, buffer(i), tokens)
			add(&c.after, "inlay_accept(%s, %s, %d);", described, buffer(i), tokens)
			owns = true
			continue
		}
		c.descriptors[i] = fmt.Sprintf("inlay_lent%d", i)
		add(&c.before, "inlay_array *const %s = INLAY_AT((unsigned char *)%s, %d);", c.descriptors[i], buffer(len(firing.In)+len(firing.Out)), offset)
		offset += tokens * graph.DescriptorSize
		args := fmt.Sprintf("%s, %s, %s, %d", described, c.descriptors[i], buffer(i), tokens)
		switch {
		case port.Writes:
			add(&c.before, "inlay_give(%s, &inlay_firing);", args)
			owns = true
		case t.Pooled():
			add(&c.before, "inlay_lend(%s);", args)
		default:
			add(&c.before, "inlay_wrap(%s);", args)
			if !isInput {
				add(&c.after, "inlay_unwrap(%s);", args)
			}
		}
	}
	for _, count := range n.Form.Counts {
		verb := "retain"
		if count.Port < len(firing.In) {
			verb = "release"
		}
		add(&c.after, "inlay_%s(%s, %d, %d, %d);", verb, buffer(count.Port), count.First, count.Tokens, count.References)
	}
	if owns {
		c.before = slices.Insert(c.before, 0, "struct inlay_firing inlay_firing = {NULL};")
		c.after = append(c.after, "inlay_settle(&inlay_firing);")
	}
	return c
}

func (f *function) lines(lines []string) {
	for _, line := range lines {
		f.line("%s", line)
	}
}
