package graph_test

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/spec"
)

func TestExpansion(t *testing.T) {
	for name, text := range casesIn(t, "expansion") {
		t.Run(name, func(t *testing.T) { compare(t, "expansion", name, dump(build(t, parse(t, text)))) })
	}
}

func equal[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %+v, want %+v", what, got, want)
	}
}

func TestActorsAreEvaluatedForEachPhaseAndCore(t *testing.T) {
	g := build(t, parse(t, `
parameters: {size: 4, rate: 3}
actors:
- {name: source, outputs: [{name: out, rate: 4}], time: "size/3", workingMemory: 0, args: [workingMemory]}
- name: filter
  function: fir
  parameters: {size: "size*2"}
  args: [out, "size+phase", "size/16", in, workingMemory]
  init: {function: fir_init, args: [size, in]}
  workingMemory: size
  timeByPhase: [5, 6]
  timeByCoreType: {dsp: 2, gpu: 1}
  inputs: [{name: in, rateByPhase: [1, rate], access: ReadOnly}]
  outputs: [{name: out, rateByPhase: [0, 4], divisible: true}]
  script: |
    if phase == 1:
        match("out", 1, "in", 0, rate)
- {name: sink, inputs: [{name: in, rate: 4}], workingMemory: 0}
fifos:
- {from: source.out, to: filter.in, type: float}
- {from: filter.out, to: sink.in, type: float}
`))
	source, filter, sink := g.Actors[0], g.Actors[1], g.Actors[2]
	args := func(phase int64) []graph.Arg {
		return []graph.Arg{{Kind: graph.OutputArg}, {Int: 8 + phase}, {Kind: graph.FloatArg, Float: 0.5}, {Kind: graph.InputArg}, {Kind: graph.WorkArg}}
	}
	equal(t, "phases", filter.Phases, []graph.Phase{
		{Args: args(0), Times: []int64{5, 2}},
		{Args: args(1), Times: []int64{6, 2}, Matches: []graph.Match{{OutOffset: 4, Size: 12}}},
	})
	equal(t, "init", filter.Init, &graph.Init{Function: "fir_init", Args: []graph.Arg{{Int: 8}, {Kind: graph.InputArg}}})
	equal(t, "ports", slices.Concat(filter.Inputs, filter.Outputs), []graph.Port{{Name: "in", Access: spec.ReadOnly}, {Name: "out", Access: spec.ReadWrite, Divisible: true}})
	equal(t, "defaults", sink.Phases, []graph.Phase{{Args: []graph.Arg{{Kind: graph.InputArg}}, Times: []int64{1, 1}}})
	equal(t, "default function", sink.Function, "sink")
	equal(t, "rounded time", g.Time(source.First, 0), 2)
	equal(t, "working memory", g.Buffers[g.Firings[filter.First].Work].Size, 8)
	equal(t, "its name", g.BufferName(g.Firings[filter.First].Work), "filter.workingMemory[0]")
	equal(t, "empty working memory that is passed", g.BufferName(g.Firings[source.First].Work), "source.workingMemory")
	equal(t, "empty working memory that is not", g.Firings[sink.First].Work, graph.NoBuffer)
}

func TestOnlyActorsThatTalkToTheWorldAreOrdered(t *testing.T) {
	g := build(t, parse(t, `
actors:
- {name: source, outputs: [{name: out, rate: 2}]}
- {name: middle, inputs: [{name: in, rate: 3}], outputs: [{name: out, rate: 3}]}
- {name: sink, inputs: [{name: in, rate: 1}], reentrant: true}
fifos: [{from: source.out, to: middle.in, type: int}, {from: middle.out, to: sink.in, type: int}]
`))
	var got []string
	for _, e := range g.Order {
		got = append(got, g.FiringName(e.Before)+" "+g.FiringName(e.After))
	}
	equal(t, "order", got, []string{"source[0] source[1]", "source[1] source[2]"})
	equal(t, "leaf firings", g.LeafFirings, 3+2+6)
}

func TestTheLongestPathOfTheMappingWinsAndChangesNothingElse(t *testing.T) {
	app := parse(t, `
parameters: {gain: 1, bias: 5}
actors: [{name: left, subgraph: pair, parameters: {gain: "gain+10"}}, {name: right, subgraph: pair}]
subgraphs:
- name: pair
  parameters: {gain: 2, twice: "2*gain"}
  actors: [{name: a, args: [twice, bias]}, {name: b}]
mapping: [{actor: left/b, cores: [core1]}, {actor: left, cores: [core0]}]
`)
	g := build(t, app)
	cores := map[string]board.CoreSet{}
	for _, a := range g.Actors {
		cores[a.Name] = a.Cores
		equal(t, a.Name+" is mapped", a.Mapped, strings.HasPrefix(a.Name, "left"))
	}
	equal(t, "cores", cores, map[string]board.CoreSet{"left/a": 1, "left/b": 2, "right/a": 3, "right/b": 3})
	equal(t, "overridden", g.Actors[0].Phases[0].Args, []graph.Arg{{Int: 22}, {Int: 5}})
	equal(t, "default", g.Actors[2].Phases[0].Args, []graph.Arg{{Int: 4}, {Int: 5}})
	app.Mapping = nil
	equal(t, "firings", build(t, app).Firings, g.Firings)
}

func TestARoundbufferDoesNotUseWhatItDiscards(t *testing.T) {
	g := build(t, parse(t, casesIn(t, "expansion")["a round buffer absorbs its join"]))
	var got []spec.Access
	for _, b := range g.Firings[g.Actors[1].First].In {
		got = append(got, g.ConsumerAccess(b))
	}
	equal(t, "access", got, []spec.Access{spec.Unused, spec.ReadOnly, spec.ReadOnly})
}

func TestAPinHoldsOnBothSidesOfAnInterfaceButNotBeyondAFork(t *testing.T) {
	g := build(t, parse(t, `
actors:
- {name: source, outputs: [{name: out, rate: 2}]}
- {name: cut, kind: Fork, inputs: [{name: in, rate: 2}], outputs: [{name: a, rate: 1}, {name: b, rate: 1}]}
- {name: one, subgraph: pinned}
- {name: two, inputs: [{name: in, rate: 1}]}
subgraphs:
- {name: pinned, inputs: [{name: in, rate: 1}], actors: [{name: dma, inputs: [{name: in, rate: 1}]}], fifos: [{from: in, to: dma.in, type: int, memory: ddr}]}
fifos: [{from: source.out, to: cut.in, type: int}, {from: cut.a, to: one.in, type: int}, {from: cut.b, to: two.in, type: int}]
`))
	got := map[string]board.MemoryID{}
	for b, buffer := range g.Buffers {
		got[g.BufferName(graph.BufferID(b))] = g.Fifos[buffer.Fifo].Memory
	}
	equal(t, "pins", got, map[string]board.MemoryID{"source.out": board.AnyMemory, "cut.a": 1, "cut.b": board.AnyMemory})
}

func selfLoop(fifo spec.Fifo) spec.App {
	fifo.From, fifo.To, fifo.Delay = "a.out", "a.in", "2"
	return spec.App{
		Types:  map[string]spec.Type{"rgb": {Size: "3"}, "block": {Size: "48"}, "pair": {Size: "8", C: "float"}},
		Actors: []spec.Actor{{Name: "a", Inputs: []spec.Port{{Name: "in", Rate: "1"}}, Outputs: []spec.Port{{Name: "out", Rate: "1"}}}},
		Fifos:  []spec.Fifo{fifo},
	}
}

func TestTypesHaveThePlatformsSizes(t *testing.T) {
	for _, c := range []struct {
		platform spec.Platform
		want     graph.Type
	}{
		{spec.Posix, graph.Type{Name: "long", C: "long", Size: 8, Align: 8, Builtin: true}},
		{spec.CortexM, graph.Type{Name: "long unsigned int", C: "unsigned long", Size: 4, Align: 4, Builtin: true}},
		{spec.RISCV, graph.Type{Name: "size_t", C: "size_t", Size: 8, Align: 8, Builtin: true}},
		{spec.C6678, graph.Type{Name: "long double", C: "long double", Size: 8, Align: 8, Builtin: true}},
		{spec.Posix, graph.Type{Name: "float complex", C: "float _Complex", Size: 8, Align: 4, Builtin: true}},
		{spec.Posix, graph.Type{Name: "unsigned", C: "unsigned int", Size: 4, Align: 4, Builtin: true}},
		{spec.Posix, graph.Type{Name: "void", C: "void", Align: 1, Builtin: true}},
		{spec.Posix, graph.Type{Name: "rgb", C: "rgb", Size: 3, Align: 1}},
		{spec.Posix, graph.Type{Name: "block", C: "block", Size: 48, Align: 8}},
		{spec.Posix, graph.Type{Name: "pair", C: "float", Size: 8, Align: 8, Builtin: true}},
	} {
		b := twoCores()
		b.Platform = c.platform
		g, err := graph.Build(t.Context(), selfLoop(spec.Fifo{Type: c.want.Name}), b)
		if err != nil {
			t.Fatal(err)
		}
		equal(t, string(c.platform), g.Types[g.Fifos[0].Type], c.want)
	}
}

func TestInitialTokensBecomeLiterals(t *testing.T) {
	for _, c := range []struct {
		typ    string
		values []spec.Expr
		want   graph.Initial
	}{
		{"int", []spec.Expr{"7"}, graph.Initial{C: "int", Size: 4, Values: []string{"7"}}},
		{"int", []spec.Expr{"0", "0"}, graph.Initial{}},
		{"float", []spec.Expr{"1", "1/3"}, graph.Initial{C: "float", Size: 4, Values: []string{"1.0f", "0.33333334f"}}},
		{"double", []spec.Expr{"-0.0"}, graph.Initial{C: "double", Size: 8, Values: []string{"-0.0"}}},
		{"int64_t", []spec.Expr{"-(1<<63)"}, graph.Initial{C: "int64_t", Size: 8, Values: []string{"INT64_MIN"}}},
		{"uint64_t", []spec.Expr{"(1<<64)-1"}, graph.Initial{C: "uint64_t", Size: 8, Values: []string{"18446744073709551615u"}}},
		{"char", []spec.Expr{"200", "65"}, graph.Initial{C: "char", Size: 1, Values: []string{"(char)200", "65"}}},
		{"rgb", []spec.Expr{"255", "0", "0x80"}, graph.Initial{C: "uint8_t", Size: 1, Values: []string{"255", "0", "128"}}},
		{"pair", []spec.Expr{"1", "2"}, graph.Initial{C: "float", Size: 4, Values: []string{"1.0f", "2.0f"}}},
	} {
		equal(t, c.typ, build(t, selfLoop(spec.Fifo{Type: c.typ, Initial: c.values})).Fifos[0].Initial, c.want)
	}
}

func TestAnEndedContextIsNoMistakeOfTheApp(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	app := selfLoop(spec.Fifo{Type: "int"})
	if _, err := graph.Build(ctx, app, twoCores()); !errors.Is(err, context.Canceled) {
		t.Errorf("Build: %v", err)
	}
	if problems := graph.Check(ctx, app, nil); len(problems) != 1 || problems[0].Path != "" {
		t.Errorf("Check: %v", problems)
	}
}
