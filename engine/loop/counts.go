package loop

import (
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// appendArrayKey keeps calls apart unless they have as many arrays in each port, and count them alike.
func appendArrayKey(key []byte, g *graph.Graph, s *plan.Step, counts []plan.Count) []byte {
	actor, at := &g.Actors[g.Firings[s.Firing].Actor], s.Ports
	for _, ports := range [...][]graph.Port{actor.Inputs, actor.Outputs} {
		for i := range ports {
			if g.Types[ports[i].Type].Array != nil && i < len(at) {
				key = appendKey(key, at[i].Size)
			}
		}
		at = at[min(len(ports), len(at)):]
	}
	for _, c := range counts {
		key = appendKey(key, int64(c.Port), c.First, c.Tokens, c.References)
	}
	return key
}
