package property

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/property/random"
	"github.com/inlay-dsp/inlay/test/standin"
)

// These are faults that users of other tools reported in public, each with the number of its report.
// The stand-ins check tokens, alignment and init; what a test asserts beyond that, it says.

const (
	oneCore   = `{cores: [{name: c0}], memories: [{name: ram, size: 1Mi}]}`
	fourCores = `{cores: [{name: c0}, {name: c1}, {name: c2}, {name: c3}], memories: [{name: ram, size: 1Mi}]}`
)

func parse(t *testing.T, board, app string) random.Case {
	t.Helper()
	var c random.Case
	if err := cmp.Or(yaml.UnmarshalStrict([]byte(app), &c.App), yaml.UnmarshalStrict([]byte(board), &c.Board)); err != nil {
		t.Fatal(err)
	}
	return c
}

// runs compiles an app with stand-ins, runs it, and returns its plan.
func runs(t *testing.T, board, app string) *plan.Plan {
	t.Helper()
	c := parse(t, board, app)
	result, err := standin.Check(t.Context(), t.TempDir(), c.App, c.Board, standin.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return result.Plan
}

func refused(t *testing.T, board, app string, words ...string) {
	t.Helper()
	c := parse(t, board, app)
	_, err := engine.Plan(t.Context(), c.App, c.Board, engine.Options{})
	if _, ok := errors.AsType[diag.List](err); !ok {
		t.Fatalf("got %v, want a problem of the input", err)
	}
	for _, word := range words {
		if !strings.Contains(err.Error(), word) {
			t.Errorf("%q is not in: %v", word, err)
		}
	}
}

func count(p *plan.Plan, op plan.Op) int {
	return len(slices.DeleteFunc(slices.Concat(p.Iterations[0]...), func(s plan.Step) bool { return s.Op != op }))
}

func wantMemory(t *testing.T, p *plan.Plan, buffer, want string) {
	t.Helper()
	for b, place := range p.Buffers {
		if p.Graph.BufferName(graph.BufferID(b)) == buffer {
			if got := p.Board.Memories[place.Parts[0].Memory].Name; got != want {
				t.Errorf("%s is in %s, want %s", buffer, got, want)
			}
			return
		}
	}
	t.Errorf("there is no buffer %s", buffer)
}

func TestPreesm82RoundbufferKeepsBothTokens(t *testing.T) {
	runs(t, oneCore, `
actors:
- {name: a, outputs: [{name: p, rate: 1}, {name: q, rate: 1}]}
- {name: last, kind: Roundbuffer, inputs: [{name: p, rate: 1}, {name: q, rate: 1}], outputs: [{name: out, rate: 2}]}
- {name: b, inputs: [{name: in, rate: 2}]}
fifos: [{from: a.p, to: last.p, type: int}, {from: a.q, to: last.q, type: int}, {from: last.out, to: b.in, type: int}]
memory: {merge: None}`)
}

func TestPreesm299BroadcastToTwoPortsOfOneFiring(t *testing.T) {
	for access, copied := range map[spec.Access]int64{spec.ReadOnly: 0, spec.ReadWrite: 16} {
		p := runs(t, oneCore, fmt.Sprintf(`
actors:
- {name: a, outputs: [{name: out, rate: 4}]}
- {name: fan, kind: Broadcast, inputs: [{name: in, rate: 4}], outputs: [{name: p, rate: 4}, {name: q, rate: 4}]}
- {name: b, inputs: [{name: p, rate: 4, access: %[1]s}, {name: q, rate: 4, access: %[1]s}]}
fifos: [{from: a.out, to: fan.in, type: int}, {from: fan.p, to: b.p, type: int}, {from: fan.q, to: b.q, type: int}]`, access))
		if p.CopiedBytes() != copied {
			t.Errorf("%s: %d bytes are copied, want %d", access, p.CopiedBytes(), copied)
		}
	}
}

func TestPreesm287TwoOverlappingSlicesOnOneCore(t *testing.T) {
	for _, options := range [][2]string{{"All", "ReadOnly"}, {"All", "ReadWrite"}, {"None", "ReadOnly"}} {
		runs(t, oneCore, fmt.Sprintf(`
actors:
- {name: read, outputs: [{name: out, rate: 32}]}
- name: split
  inputs: [{name: in, rate: 32}]
  outputs: [{name: out, rate: 48, divisible: true}]
  script: |
    for i in range(2):
        match("out", 24*i, "in", 16*i-4, 24)
- {name: filter, inputs: [{name: in, rate: 24, access: %[2]s}], outputs: [{name: out, rate: 16}]}
- {name: show, inputs: [{name: in, rate: 32}]}
fifos: [{from: read.out, to: split.in, type: char}, {from: split.out, to: filter.in, type: char}, {from: filter.out, to: show.in, type: char}]
memory: {merge: %[1]s}`, options[0], options[1]))
	}
}

func TestPreesm377FloatMatchedAtByteOne(t *testing.T) {
	runs(t, oneCore, `
actors:
- {name: a, outputs: [{name: out, rate: 9}]}
- {name: cast, inputs: [{name: in, rate: 9}], outputs: [{name: out, rate: 2}], script: 'match_bytes("out", 0, "in", 1, 8)'}
- {name: b, inputs: [{name: in, rate: 2}]}
fifos: [{from: a.out, to: cast.in, type: uint8_t}, {from: cast.out, to: b.in, type: float}]`)
}

func TestPreesm252CopyNamesTheAnnotationThatRemovesIt(t *testing.T) {
	p := runs(t, oneCore, `
actors:
- {name: a, outputs: [{name: out, rate: 8}]}
- {name: fan, kind: Broadcast, inputs: [{name: in, rate: 8}], outputs: [{name: p, rate: 8}, {name: q, rate: 8}]}
- {name: b, inputs: [{name: in, rate: 8}]}
- {name: c, inputs: [{name: in, rate: 8}]}
fifos: [{from: a.out, to: fan.in, type: char}, {from: fan.p, to: b.in, type: char}, {from: fan.q, to: c.in, type: char}]`)
	if p.CopiedBytes() != 8 || len(p.Declined) != 1 || !strings.Contains(p.Declined[0].Detail, "ReadOnly") {
		t.Errorf("%d bytes are copied, because of %+v", p.CopiedBytes(), p.Declined)
	}
}

func TestPreesm38DeadlockNamesTheCycle(t *testing.T) {
	refused(t, oneCore, `
actors:
- {name: ping, inputs: [{name: in, rate: 1}], outputs: [{name: out, rate: 1}]}
- {name: pong, inputs: [{name: in, rate: 2}], outputs: [{name: out, rate: 2}]}
fifos: [{from: ping.out, to: pong.in, type: int}, {from: pong.out, to: ping.in, type: int, delay: 1}]`,
		"deadlock", "ping", "pong", "token")
}

const pair = `
actors:
- {name: a, outputs: [{name: out, rate: 4}]}
- {name: b, inputs: [{name: in, rate: 2}]}
`

func TestPreesm100NothingOnTheFirstCore(t *testing.T) {
	p := runs(t, fourCores, pair+`
fifos: [{from: a.out, to: b.in, type: int}]
mapping: [{actor: a, cores: [c1]}, {actor: b, cores: [c3]}]`)
	if steps := p.Iterations[0][0]; len(steps) > 0 {
		t.Errorf("the first core runs %+v", steps)
	}
}

func TestPreesm166WholeIterationOfDelayBetweenCores(t *testing.T) {
	runs(t, fourCores, pair+`
fifos: [{from: a.out, to: b.in, type: int, delay: 4}]
mapping: [{actor: a, cores: [c0]}, {actor: b, cores: [c1]}]`)
}

func TestPreesm262InitRunsOnce(t *testing.T) {
	p := runs(t, fourCores, `
actors:
- {name: a, outputs: [{name: out, rate: 4}]}
- {name: b, inputs: [{name: in, rate: 1}], init: {function: b_init}, reentrant: true}
fifos: [{from: a.out, to: b.in, type: int}]`)
	if count(p, plan.Call) != 5 || len(p.Setup) != 1 {
		t.Errorf("%d calls, after %+v", count(p, plan.Call), p.Setup)
	}
}

func TestPreesm293SelfLoopStartsFromSeven(t *testing.T) {
	runs(t, oneCore, `
actors: [{name: count, inputs: [{name: in, rate: 1}], outputs: [{name: out, rate: 1}]}]
fifos: [{from: count.out, to: count.in, type: int, delay: 1, initial: [7]}]`)
}

func TestPreesm343DelayResetsAtEachFiringOfItsSubgraph(t *testing.T) {
	runs(t, fourCores, `
actors:
- {name: a, outputs: [{name: out, rate: 6}]}
- {name: sum, subgraph: sum}
- {name: b, inputs: [{name: in, rate: 2}]}
fifos: [{from: a.out, to: sum.in, type: int}, {from: sum.out, to: b.in, type: int}]
subgraphs:
- name: sum
  inputs: [{name: in, rate: 3}]
  outputs: [{name: out, rate: 1}]
  actors: [{name: add, inputs: [{name: in, rate: 1}, {name: old, rate: 1}], outputs: [{name: out, rate: 1}, {name: new, rate: 1}]}]
  fifos:
  - {from: in, to: add.in, type: int}
  - {from: add.new, to: add.old, type: int, delay: 1, persistence: None, initial: [5]}
  - {from: add.out, to: out, type: int}`)
}

func TestPreesm281SubgraphWithoutTokensIsPruned(t *testing.T) {
	p := runs(t, oneCore, `
actors:
- {name: a, outputs: [{name: out, rate: 2}]}
- {name: cut, kind: Fork, inputs: [{name: in, rate: 2}], outputs: [{name: all, rate: 2}, {name: none, rate: 0}]}
- {name: b, inputs: [{name: in, rate: 2}]}
- {name: idle, subgraph: idle}
fifos: [{from: a.out, to: cut.in, type: int}, {from: cut.all, to: b.in, type: int}, {from: cut.none, to: idle.in, type: int}]
subgraphs:
- name: idle
  inputs: [{name: in, rate: 0}]
  actors: [{name: c, inputs: [{name: in, rate: 0}]}]
  fifos: [{from: in, to: c.in, type: int}]`)
	if calls := count(p, plan.Call); calls != 2 {
		t.Errorf("%d calls, want 2", calls)
	}
}

func TestPreesm196FifoAboveFourGibibytes(t *testing.T) {
	const app = `
actors:
- {name: a, outputs: [{name: out, rate: 1073741825}]}
- {name: b, inputs: [{name: in, rate: 1073741825}]}
fifos: [{from: a.out, to: b.in, type: int32_t}]`
	c := parse(t, `{cores: [{name: c0}], memories: [{name: ram, size: 8Gi}]}`, app)
	if result, err := engine.Build(t.Context(), c.App, c.Board, engine.Options{}); err != nil {
		t.Error(err)
	} else if got := result.Plan.Footprint(); got != 4<<30+4 {
		t.Errorf("the footprint is %d", got)
	}
	refused(t, `{cores: [{name: c0}], memories: [{name: ram, size: 4Gi}]}`, app, "does not fit", "a.out")
}

func TestPreesm140BufferTooLargeForTheFirstBank(t *testing.T) {
	p := runs(t, `{cores: [{name: c0}], memories: [{name: small, size: 15}, {name: large, size: 1Ki}]}`, `
actors: [{name: a, outputs: [{name: out, rate: 4}]}, {name: b, inputs: [{name: in, rate: 4}]}]
fifos: [{from: a.out, to: b.in, type: int}]`)
	wantMemory(t, p, "a.out", "large")
}

func TestPreesm142OnlyPrivateBanks(t *testing.T) {
	p := runs(t, `{cores: [{name: c0}, {name: c1}], memories: [{name: m0, size: 1Ki, cores: [c0]}, {name: m1, size: 1Ki, cores: [c1]}]}`, pair+`
fifos: [{from: a.out, to: b.in, type: int}]
mapping: [{actor: a, cores: [c0]}, {actor: b, cores: [c1]}]`)
	if count(p, plan.Transfer) == 0 || p.CopiedBytes() != 16 {
		t.Errorf("%d transfers move %d bytes, want 16", count(p, plan.Transfer), p.CopiedBytes())
	}
}

func TestTFLiteMicro2675BusiestBufferGetsTheFastMemory(t *testing.T) {
	// Both outputs are live at once, and only one fits. The smaller is read eight times.
	p := runs(t, `{cores: [{name: c0}], memories: [{name: fast, size: 64}, {name: slow, size: 1Mi}]}`, `
actors:
- {name: a, outputs: [{name: cold, rate: 64}, {name: hot, rate: 60}]}
- {name: fan, kind: Broadcast, inputs: [{name: in, rate: 60}], outputs: [{name: out, rate: 480}]}
- {name: b, inputs: [{name: in, rate: 64, access: ReadOnly}]}
- {name: c, inputs: [{name: in, rate: 60, access: ReadOnly}]}
fifos: [{from: a.cold, to: b.in, type: char}, {from: a.hot, to: fan.in, type: char}, {from: fan.out, to: c.in, type: char}]`)
	wantMemory(t, p, "a.hot", "fast")
	wantMemory(t, p, "a.cold", "slow")
}
