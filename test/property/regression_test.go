package property

import "testing"

// These are cases that long runs found, and that the short ones do not draw.
func TestRareCases(t *testing.T) {
	for name, c := range map[string]struct{ board, app string }{
		"a pin that reaches a delay with a setter through an interface": {fourCores, `
actors:
- {name: s, subgraph: s}
- {name: set, outputs: [{name: out, rate: 2}]}
- {name: b, inputs: [{name: in, rate: 2}]}
- {name: get, inputs: [{name: in, rate: 2}]}
fifos: [{from: s.out, to: b.in, type: int, delay: 2, persistence: None, setter: set.out, getter: get.in}]
subgraphs:
- {name: s, outputs: [{name: out, rate: 2}], actors: [{name: a, outputs: [{name: out, rate: 2}]}], fifos: [{from: a.out, to: out, type: int, memory: ram}]}`},
		"an Unused input that is a part of an output": {fourCores, `
actors:
- {name: a, outputs: [{name: out, rate: 2}]}
- {name: b, inputs: [{name: in, rate: 1, access: Unused}]}
fifos: [{from: a.out, to: b.in, type: int}]
mapping: [{actor: a, cores: [c0]}, {actor: b, cores: [c1]}]`},
	} {
		t.Run(name, func(t *testing.T) {
			if err := buildAndSimulate(t, parse(t, c.board, c.app)); err != nil {
				t.Error(err)
			}
		})
	}
}
