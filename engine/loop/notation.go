package loop

import (
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/plan"
)

// Notation writes the calls among the nodes as a looped schedule, such as "read 3(sobel 2(thin)) show".
// Braces hold what a dispatch interleaves: "{5(a) 3(b)}" is five of a and three of b, in the order of a table.
func (p *Program) Notation(nodes []Node) string {
	var parts []string
	last, repeats := "", 0
	flush := func() {
		if repeats > 0 {
			parts = append(parts, times(repeats, last))
		}
	}
	for i := range nodes {
		count, text := p.notation(&nodes[i])
		if text == "" {
			continue
		}
		if text != last {
			flush()
			last, repeats = text, 0
		}
		repeats += count
	}
	flush()
	return strings.Join(parts, " ")
}

// notation returns a text and how often the node repeats it.
func (p *Program) notation(n *Node) (int, string) {
	switch {
	case n.Kind == Loop && len(n.Body) == 1:
		count, text := p.notation(&n.Body[0])
		return n.Count * count, text
	case n.Kind == Loop:
		return n.Count, p.Notation(n.Body)
	case n.Kind == Dispatch:
		var parts []string
		for i, runs := range n.picks() {
			if count, text := p.notation(&n.Body[i]); text != "" {
				parts = append(parts, times(runs*count, text))
			}
		}
		if len(parts) > 1 {
			return 1, "{" + strings.Join(parts, " ") + "}"
		}
		return 1, strings.Join(parts, "")
	case n.Form.Op == plan.Call:
		return 1, p.plan.Graph.Actors[n.Form.Actor].Name
	}
	return 0, ""
}

// picks returns how often a Dispatch picks each node of its body.
func (n *Node) picks() []int {
	// Order depends on the deepest index alone, so every depth can have the same one.
	depths := len(n.Order.Strides)
	if n.Order.Lookup != nil {
		depths = len(n.Order.Lookup.Position)
	}
	indexes, picks := make([]int64, depths), make([]int, len(n.Body))
	for range n.Count {
		picks[n.Order.At(indexes)]++
		for depth := range indexes {
			indexes[depth]++
		}
	}
	return picks
}

func times(count int, text string) string {
	if count == 1 {
		return text
	}
	return strconv.Itoa(count) + "(" + text + ")"
}
