package graph

import (
	"fmt"
	"slices"
	"strings"
)

// measure sets depth and elements. Outer names the subgraphs on the way here.
func (c *compiler) measure(o *outline, outer []string) bool {
	if o.sized {
		return true
	}
	if o.Name != "" {
		outer = append(outer, o.Name)
	}
	o.measuring, o.elements = true, o.ownElements()
	for i := range o.members {
		m := &o.members[i]
		if phases := m.phases(); phases > 1 && m.elements() > maxPhased {
			c.add(m.path, fmt.Sprintf("the actor's %d phases have %d ports and arguments in all, and the limit is %d", phases, m.elements(), maxPhased), "use fewer phases")
			return false
		}
		if m.body == nil {
			continue
		}
		at := m.path.Field("subgraph")
		if m.body.measuring {
			c.add(at, fmt.Sprintf("subgraph %q contains itself: %s -> %[1]s", m.Subgraph, strings.Join(outer, " -> ")), "use another subgraph here")
			return false
		}
		if int64(len(outer))+max(m.body.depth, 1) > maxNesting {
			c.add(at, fmt.Sprintf("subgraphs are nested more than %d deep", maxNesting), "flatten some of the levels")
			return false
		}
		if !c.measure(m.body, outer) {
			return false
		}
		o.depth, o.elements = max(o.depth, m.body.depth), plus(o.elements, m.body.elements)
	}
	o.depth++
	o.measuring, o.sized = false, true
	return true
}

// ownElements estimates what one use of a graph costs to evaluate, without the subgraphs in it.
func (o *outline) ownElements() int64 {
	total := int64(o.boundary.end) + int64(len(o.Parameters))
	for i := range o.members {
		total += o.members[i].elements() + int64(len(o.members[i].Parameters))
	}
	for i := range o.Fifos {
		total += int64(len(o.Fifos[i].Initial))
	}
	return total
}

func (m *member) elements() int64 {
	each := 1 + int(m.end-m.first) + len(m.Args) + len(m.TimeByCoreType)
	if m.Init != nil {
		each += len(m.Init.Args)
	}
	return int64(m.phases()) * int64(each)
}

func (m *member) phases() int {
	most := max(1, len(m.TimeByPhase))
	for _, p := range slices.Concat(m.Inputs, m.Outputs) {
		most = max(most, len(p.RateByPhase))
	}
	return most
}
