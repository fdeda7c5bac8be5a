package report

import (
	"fmt"
	"strings"

	"github.com/inlay-dsp/inlay/engine/explain"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// In a label, Graphviz reads a backslash as an escape and an ampersand as the start of an entity.
var dotEscapes = strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;", "\n", `\n`)

func dotString(lines ...string) string {
	return `"` + dotEscapes.Replace(strings.Join(lines, "\n")) + `"`
}

// Graphviz returns the graph of actors and FIFOs in the DOT language.
func Graphviz(title string, p *plan.Plan) ([]byte, error) {
	pic := &picture{}
	pic.addGraph(p.Graph)
	pic.addFirings(p)
	out := fmt.Appendf(nil, "digraph inlay {\n\tlabel=%s\n\tlabelloc=t\n\tnode [shape=box, style=\"rounded,filled\"]\n", dotString(legible(title)))
	for i, n := range pic.Nodes {
		lines := []string{n.Name}
		if n.Firings > 1 {
			lines = append(lines, explain.Count(n.Firings, "firing"))
		}
		shape := ""
		if n.Interface {
			shape = ", shape=plaintext"
		}
		out = fmt.Appendf(out, "\tn%d [label=%s, fillcolor=%q%s]\n", i, dotString(lines...), n.Colour, shape)
	}
	for _, l := range pic.Links {
		lines, style := []string{port(l.Source) + " → " + port(l.Target), l.Type}, ""
		if l.Delayed {
			lines, style = append(lines, "delay "+explain.Bytes(l.Delay)), ", style=dashed"
		}
		out = fmt.Appendf(out, "\tn%d -> n%d [label=%s%s]\n", l.From, l.To, dotString(lines...), style)
	}
	return append(out, "}\n"...), nil
}

func port(end string) string { return end[strings.LastIndexAny(end, "./")+1:] }
