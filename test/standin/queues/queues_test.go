package queues

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/engine/spec"
)

// play runs two iterations. Each output token is the next letter, and the result is what the actor see reads.
func play(t *testing.T, text string) (string, error) {
	t.Helper()
	var app spec.App
	if err := yaml.UnmarshalStrict([]byte(text), &app); err != nil {
		t.Fatal(err)
	}
	network, err := New(app)
	var seen []string
	letter := byte('a')
	for i := 0; i < 2 && err == nil; i++ {
		err = network.Iterate(func(f *Firing) {
			inputs := len(f.Actor.Spec.Inputs)
			if strings.HasSuffix(f.Actor.Name, "see") {
				seen = append(seen, strings.Trim(fmt.Sprintf("%s", f.Data[:inputs]), "[]"))
			}
			for _, out := range f.Data[inputs:] {
				for i := range out {
					out[i], letter = letter, letter+1
				}
			}
		})
	}
	return strings.ReplaceAll(strings.Join(seen, "|"), "\x00", "0"), err
}

// inSubgraph fires a subgraph twice an iteration, with a self-loop of that persistence in it.
func inSubgraph(persistence spec.Persistence) string {
	return `
actors: [{name: a, outputs: [{name: o, rate: 2}]}, {name: s, subgraph: s}]
fifos: [{from: a.o, to: s.in, type: void}]
subgraphs:
- name: s
  inputs: [{name: in, rate: 1}]
  actors: [{name: see, inputs: [{name: old, rate: 1}, {name: go, rate: 1}], outputs: [{name: new, rate: 1}]}]
  fifos: [{from: in, to: see.go, type: void}, {from: see.new, to: see.old, type: char, delay: 1, persistence: ` + string(persistence) + `}]`
}

func TestTokens(t *testing.T) {
	for name, c := range map[string]struct{ want, app string }{
		"delay with initial tokens": {"7a|bc|de|fg|hi|jk", `
actors: [{name: a, outputs: [{name: o, rate: 3}]}, {name: see, inputs: [{name: i, rate: 2}]}]
fifos: [{from: a.o, to: see.i, type: char, delay: 1, initial: [55]}]`},
		"broadcast with one cursor": {"aba b|cdc d", `
actors:
- {name: a, outputs: [{name: o, rate: 2}]}
- {name: s, kind: Broadcast, inputs: [{name: i, rate: 2}], outputs: [{name: p, rate: 3}, {name: q, rate: 1}]}
- {name: see, inputs: [{name: p, rate: 3}, {name: q, rate: 1}]}
fifos: [{from: a.o, to: s.i, type: char}, {from: s.p, to: see.p, type: char}, {from: s.q, to: see.q, type: char}]`},
		"roundbuffer": {"cde|hij", `
actors:
- {name: a, outputs: [{name: p, rate: 3}, {name: q, rate: 2}]}
- {name: s, kind: Roundbuffer, inputs: [{name: p, rate: 3}, {name: q, rate: 2}], outputs: [{name: o, rate: 3}]}
- {name: see, inputs: [{name: i, rate: 3}]}
fifos: [{from: a.p, to: s.p, type: char}, {from: a.q, to: s.q, type: char}, {from: s.o, to: see.i, type: char}]`},
		"phases": {"a||bc|d||ef", `
actors: [{name: a, outputs: [{name: o, rate: 1}]}, {name: see, inputs: [{name: i, rateByPhase: [1, 0, 2]}]}]
fifos: [{from: a.o, to: see.i, type: char}]`},
		"setter and getter": {"b|d", `
actors:
- {name: set, outputs: [{name: o, rate: 1}]}
- {name: step, inputs: [{name: i, rate: 1}], outputs: [{name: o, rate: 1}]}
- {name: see, inputs: [{name: i, rate: 1}]}
fifos: [{from: step.o, to: step.i, type: char, delay: 1, persistence: None, setter: set.o, getter: see.i}]`},
		"interfaces repeat and keep the last": {"a c|b c|e|f h|g h|j", `
actors: [{name: a, outputs: [{name: p, rate: 2}, {name: q, rate: 1}]}, {name: s, subgraph: s}, {name: see, inputs: [{name: i, rate: 1}]}]
fifos: [{from: a.p, to: s.p, type: char}, {from: a.q, to: s.q, type: char}, {from: s.out, to: see.i, type: char}]
subgraphs:
- name: s
  inputs: [{name: p, rate: 2}, {name: q, rate: 1}]
  outputs: [{name: out, rate: 1}]
  actors: [{name: see, inputs: [{name: p, rate: 1}, {name: q, rate: 1}], outputs: [{name: o, rate: 1}]}]
  fifos: [{from: p, to: see.p, type: char}, {from: q, to: see.q, type: char}, {from: see.o, to: out, type: char}]`},
		"permanent delay":   {"0 |a |b |c ", inSubgraph(spec.PersistPermanent)},
		"local delay":       {"0 |a |0 |c ", inSubgraph(spec.PersistLocal)},
		"delay that resets": {"0 |0 |0 |0 ", inSubgraph(spec.PersistNone)},
	} {
		if got, err := play(t, c.app); got != c.want || err != nil {
			t.Errorf("%s: got %q and %v, want %q", name, got, err, c.want)
		}
	}
}

func TestDeadlock(t *testing.T) {
	if _, err := play(t, `
actors: [{name: a, inputs: [{name: i, rate: 2}], outputs: [{name: o, rate: 2}]}]
fifos: [{from: a.o, to: a.i, type: char, delay: 1}]`); !errors.Is(err, ErrDeadlock) {
		t.Errorf("got %v", err)
	}
}
