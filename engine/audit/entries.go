package audit

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/graph"
)

// entries numbers the functions that the harness can be asked to call. Equal calls share one.
type entries struct {
	// phases has an entry for each phase of each actor.
	phases [][]int
	inits  map[graph.ActorID]int
	// initials each write the given tokens of a FIFO's delay, once.
	initials map[graph.FifoID]int

	// declared is the graph with its arrays as the app has them, and ports are the rows of inlay_ports for them.
	declared *graph.Graph
	ports    []string

	bodies []string
	known  map[string]int
}

func newEntries(g *graph.Graph) *entries {
	e := &entries{declared: g, phases: make([][]int, len(g.Actors)), inits: map[graph.ActorID]int{}, initials: map[graph.FifoID]int{}, known: map[string]int{}}
	e.add("") // C has no empty arrays
	firstPorts := make([]int, len(g.Actors))
	for i := range g.Actors {
		actor := &g.Actors[i]
		if actor.Kind != graph.Call {
			continue
		}
		if actor.Init != nil {
			e.inits[graph.ActorID(i)] = e.add(statement(actor, actor.Init.Function, actor.Init.Args))
		}
		e.phases[i], firstPorts[i] = make([]int, len(actor.Phases)), e.describe(graph.ActorID(i))
	}
	for i := range g.Firings {
		if f := &g.Firings[i]; f.Kind == graph.Call {
			actor := &g.Actors[f.Actor]
			if phase := int(f.Index) % len(actor.Phases); e.phases[f.Actor][phase] == 0 {
				e.phases[f.Actor][phase] = e.add(e.passages(f, firstPorts[f.Actor], statement(actor, actor.Function, actor.Phases[phase].Args)))
			}
		}
	}
	for i := range g.Fifos {
		if initial := &g.Fifos[i].Initial; len(initial.Values) > 0 {
			e.initials[graph.FifoID(i)] = e.add(fmt.Sprintf("static const %s inlay_tokens[] = {%s}; __builtin_memcpy(inlay_pointers[0], inlay_tokens, sizeof inlay_tokens);",
				initial.C, strings.Join(initial.Values, ", ")))
		}
	}
	return e
}

func (e *entries) add(body string) int {
	if _, seen := e.known[body]; !seen {
		e.known[body], e.bodies = len(e.bodies), append(e.bodies, body)
	}
	return e.known[body]
}

// statement calls a function whose name engine.Build has found to be an identifier.
func statement(actor *graph.Actor, function string, args []graph.Arg) string {
	first := map[graph.ArgKind]int{graph.OutputArg: len(actor.Inputs), graph.WorkArg: len(actor.Inputs) + len(actor.Outputs)}
	texts := make([]string, len(args))
	for i, arg := range args {
		switch {
		case arg.Kind == graph.FloatArg:
			texts[i] = strconv.FormatFloat(arg.Float, 'e', -1, 64)
		case arg.Kind == graph.IntArg && arg.Int == math.MinInt64:
			texts[i] = "INT64_MIN"
		case arg.Kind == graph.IntArg:
			texts[i] = strconv.FormatInt(arg.Int, 10)
		default:
			texts[i] = fmt.Sprintf("inlay_pointers[%d]", first[arg.Kind]+arg.Port)
		}
	}
	return function + "(" + strings.Join(texts, ", ") + ");"
}

func (e *entries) source() []byte {
	text := []byte("#ifndef _GNU_SOURCE\n#define _GNU_SOURCE\n#endif\n#include \"inlay_actors.h\"\n#include \"inlay_audit.h\"\n\n")
	if len(e.ports) > 0 {
		text = fmt.Appendf(text, "#include \"inlay_values.h\"\n\nconst struct inlay_port inlay_ports[] = {\n    {%s},\n};\n\n", strings.Join(e.ports, "},\n    {"))
	}
	var table []byte
	for i, body := range e.bodies {
		text = fmt.Appendf(text, "static void inlay_entry_%d(void **inlay_pointers) { (void)inlay_pointers; %s }\n", i, body)
		table = fmt.Appendf(table, "    inlay_entry_%d,\n", i)
	}
	return fmt.Appendf(text, "\nvoid (*const inlay_entries[])(void **) = {\n%s};\n", table)
}
