package arrays

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/engine/verify"
)

func decode[T spec.App | spec.Board](t *testing.T, text string) (value T) {
	t.Helper()
	if err := yaml.UnmarshalStrict([]byte(text), &value); err != nil {
		t.Fatal(err)
	}
	return value
}

func parse(t *testing.T, text string) spec.App { return decode[spec.App](t, text) }

func planned(t *testing.T, app spec.App, b spec.Board) *plan.Plan {
	t.Helper()
	p, err := engine.Plan(t.Context(), app, b, engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return p
}

// chain is a -> b -> c -> d -> e, of which the middle three have these ports.
func chain(t *testing.T, array, input, output string) spec.App {
	text := fmt.Sprintf("types: {t: {array: {element: float, %s}}}\nactors:\n- {name: a, outputs: [{name: out, rate: 1}]}\n", array)
	for _, name := range []string{"b", "c", "d"} {
		text += fmt.Sprintf("- {name: %s, inputs: [{name: in, rate: 1, %s}], outputs: [{name: out, rate: 1, %s}]}\n", name, input, output)
	}
	return parse(t, text+`- {name: e, inputs: [{name: in, rate: 1, access: ReadOnly}]}
fifos: [{from: a.out, to: b.in, type: t}, {from: b.out, to: c.in, type: t}, {from: c.out, to: d.in, type: t}, {from: d.out, to: e.in, type: t}]`)
}

func TestPoolsHaveTheFewestSlots(t *testing.T) {
	for _, c := range []struct {
		name, input, output string
		change              func(*spec.App)
		want                int64
	}{
		{"each makes its own", "access: ReadOnly", "", nil, 2},
		{"views of views", "access: ReadOnly", "viewOf: [in]", nil, 1},
		{"writers in place", "", "viewOf: [in]", nil, 1},
		{"a delay of three, read first", "access: ReadOnly", "viewOf: [in]", func(a *spec.App) { a.Fifos[3].Delay = "3" }, 3},
		{"many views in a delay", "access: ReadOnly", "viewOf: [in]", func(a *spec.App) {
			a.Actors[1].Outputs[0].Rate, a.Fifos[3].Delay = "50", "100"
		}, 3},
		{"one after another", "access: ReadOnly", "", func(a *spec.App) { a.Actors[4].Inputs[0].Rate = "50" }, 51},
		{"no reuse", "access: ReadOnly", "", func(a *spec.App) { a.Memory.Reuse = spec.ReuseNone }, 4},
	} {
		t.Run(c.name, func(t *testing.T) {
			app := chain(t, "max: [1000]", c.input, c.output)
			if c.change != nil {
				c.change(&app)
			}
			if got := planned(t, app, engine.DefaultBoard()).Pools()[0].Slots; got != c.want {
				t.Errorf("%d slots, want %d", got, c.want)
			}
		})
	}
}

func spread(app spec.App) spec.App {
	app.Mapping = []spec.Mapping{{Actor: "a", Cores: []string{"core0"}}, {Actor: "e", Cores: []string{"core1"}}}
	return app
}

func TestFixedArraysAreReusedAndNotCounted(t *testing.T) {
	p := planned(t, chain(t, "extents: [1000]", "access: ReadOnly", ""), engine.DefaultBoard())
	if want := int64(2 * (4000 + 64)); p.Arrays != nil || p.Footprint() != want {
		t.Errorf("%d bytes, want %d; counted: %v", p.Footprint(), want, p.Arrays)
	}
	planned(t, spread(chain(t, "extents: [1000]", "", "")), spec.Board{Model: "tms320c6678"})
}

func refused(t *testing.T, app spec.App, b spec.Board, want string) {
	t.Helper()
	_, err := engine.Plan(t.Context(), app, b, engine.Options{})
	if _, ok := errors.AsType[diag.List](err); !ok || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v\nwant %s", err, want)
	}
}

func TestBoardsThatCannotCountAreRefused(t *testing.T) {
	const two = "platform: posix\ncores: [{name: core0}, {name: core1}]\nmemories: "
	for board, want := range map[string]string{
		"model: tms320c6678": "on core0, core1: the C66x has no atomic instruction",
		"{model: mps2-an521, cores: [{name: core0, type: cortex-m0plus}, {name: core1, type: cortex-m0plus}]}": `core0 has the type "cortex-m0plus"`,
		two + "[{name: m, size: 1Mi, cache: {line: 64, coherent: false}}]":                                     "share no memory that is coherent",
		two + "[{name: m, size: 1Mi, cores: [core0]}, {name: o, size: 1Mi, cores: [core1]}]":                   "share no memory that is coherent",
	} {
		app := chain(t, "max: [8]", "", "")
		refused(t, spread(app), decode[spec.Board](t, board), want)
		for _, actor := range app.Actors {
			app.Mapping = append(app.Mapping, spec.Mapping{Actor: actor.Name, Cores: []string{"core1"}})
		}
		planned(t, app, decode[spec.Board](t, board))
	}
	refused(t, spread(chain(t, "max: [8], memory: m", "", "")), decode[spec.Board](t, two+"[{name: m, size: 1Mi, cache: {line: 64, coherent: false}}, {name: o, size: 1Mi}]"),
		"the pool of t needs a memory that is coherent or has no cache, and is reached by core0, core1, but it is pinned to m")
	refused(t, chain(t, "max: [1000]", "", ""), decode[spec.Board](t, two+"[{name: m, size: 8000}]"), "the pool of t takes 8128 B for 2 slots")
}

func TestWrongDeclarationsAreRefused(t *testing.T) {
	for want, change := range map[string]func(*spec.App, *spec.Array){
		"array.max: the array has 0 axes":               func(_ *spec.App, a *spec.Array) { a.Max = nil },
		"array.max: the array has 5 axes":               func(_ *spec.App, a *spec.Array) { a.Max = []spec.Expr{"1", "1", "1", "1", "1"} },
		"array.max[0]: an array with an extent of 0":    func(_ *spec.App, a *spec.Array) { a.Max[0] = "0" },
		"array.max: the array takes 4294967296 bytes":   func(_ *spec.App, a *spec.Array) { a.Max[0] = "1<<30" },
		"array.slots: a pool cannot have 0 slots":       func(_ *spec.App, a *spec.Array) { a.Slots = "0" },
		"array.memory: unknown memory":                  func(_ *spec.App, a *spec.Array) { a.Memory = "rom" },
		`array.element: "t" cannot be the element`:      func(_ *spec.App, a *spec.Array) { a.Element = "t" },
		"array.element: unknown type":                   func(_ *spec.App, a *spec.Array) { a.Element = "flaot" },
		"array.max: an array with extents has no pool":  func(_ *spec.App, a *spec.Array) { a.Extents = a.Max },
		"viewOf: a port other than an output of arrays": func(_ *spec.App, a *spec.Array) { a.Extents, a.Max = a.Max, nil },
		"size: a type of arrays takes no size":          func(app *spec.App, a *spec.Array) { app.Types["t"] = spec.Type{Size: "4", Array: a} },
		"size: the type has no size":                    func(app *spec.App, _ *spec.Array) { app.Types["u"] = spec.Type{} },
		`viewOf[0]: the actor has no input "im"`:        func(app *spec.App, _ *spec.Array) { app.Actors[1].Outputs[0].ViewOf[0] = "im" },
		"viewOf[0]: in is Unused":                       func(app *spec.App, _ *spec.Array) { app.Actors[1].Inputs[0].Access = spec.Unused },
		"viewOf[0]: in does not carry arrays":           func(app *spec.App, _ *spec.Array) { app.Fifos[0].Type = "float" },
		"script: the tokens of in are descriptors":      func(app *spec.App, _ *spec.Array) { app.Actors[1].Script = `match("out", 0, "in", 0, 1)` },
		"divisible: a port that carries arrays":         func(app *spec.App, _ *spec.Array) { app.Actors[1].Inputs[0].Divisible = true },
		"initial: a delay of arrays with a max":         func(app *spec.App, _ *spec.Array) { app.Fifos[0].Delay, app.Fifos[0].Initial = "1", []spec.Expr{"1"} },
		"an init cannot get a port": func(app *spec.App, _ *spec.Array) {
			app.Actors[1].Init = &spec.Init{Function: "f", Args: []spec.Expr{"in"}}
		},
		"hold more than 1048576 arrays": func(app *spec.App, _ *spec.Array) { app.Fifos[0].Delay = "1<<20" },
		"a view cannot make them float": func(app *spec.App, a *spec.Array) {
			app.Types["u"], app.Fifos[0].Type = spec.Type{Array: &spec.Array{Element: "int", Max: a.Max}}, "u"
		},
		"b passes on tokens of type u": func(app *spec.App, _ *spec.Array) {
			app.Types["u"], app.Fifos[0].Type, app.Actors[1].Kind, app.Actors[1].Outputs[0].ViewOf = spec.Type{Size: "64"}, "u", spec.Fork, nil
		},
	} {
		app := chain(t, "max: [8]", "", "viewOf: [in]")
		change(&app, app.Types["t"].Array)
		refused(t, app, engine.DefaultBoard(), want)
	}
}

func TestTheVerifierFindsDamage(t *testing.T) {
	const camera, find, frames = 0, 1, 1
	for want, damage := range map[string]func(*plan.Plan, *plan.Arrays){
		"are not counted":            func(p *plan.Plan, _ *plan.Arrays) { p.Arrays = nil },
		"it leaks":                   func(_ *plan.Plan, a *plan.Arrays) { a.Counts[camera][0].References++ },
		"it is released too soon":    func(_ *plan.Plan, a *plan.Arrays) { a.Left = a.Left[1:] },
		"does not release each":      func(_ *plan.Plan, a *plan.Arrays) { a.Counts[find] = a.Counts[find][:2] },
		"out of turn":                func(_ *plan.Plan, a *plan.Arrays) { a.Counts[find] = append(a.Counts[find], a.Counts[find][0]) },
		"shutdown, in the delay":     func(_ *plan.Plan, a *plan.Arrays) { a.Left[0].Heads[len(a.Left[0].Heads)-1] = a.Pools[frames].Region },
		"too small for the largest":  func(_ *plan.Plan, a *plan.Arrays) { a.Pools[frames].SlotSize -= 8 },
		"does not exist":             func(_ *plan.Plan, a *plan.Arrays) { a.Pools[frames].Slots, a.Pools[frames].Needed = 1, 1 },
		"have no slot":               func(_ *plan.Plan, a *plan.Arrays) { a.Tenants = a.Tenants[1:] },
		"not among those that count": func(_ *plan.Plan, a *plan.Arrays) { a.Cores = 1 },
		"is not sure to end before":  func(_ *plan.Plan, a *plan.Arrays) { a.Tenants[1].Slot = 0 },
		"it overlaps another":        func(_ *plan.Plan, a *plan.Arrays) { a.Pools[0].Offset = a.Pools[frames].Offset },
		"should be the storage":      func(p *plan.Plan, a *plan.Arrays) { movePool(p, &a.Pools[0]) },
		"is not coherent":            func(p *plan.Plan, _ *plan.Arrays) { p.Board.Memories[0].Line = 8 },
	} {
		project := regions(t)
		p := planned(t, project.App, project.Board)
		damage(p, p.Arrays)
		if err := verify.Plan(t.Context(), p); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v\nwant %s", err, want)
		}
	}
}

// movePool lays a pool on the descriptors of a delay.
func movePool(p *plan.Plan, pool *plan.Pool) { pool.Offset = p.Arrays.Left[0].Heads[0].Offset }
