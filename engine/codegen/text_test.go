package codegen_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/codegen"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/internal/plantest"
	"github.com/inlay-dsp/inlay/engine/loop"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/standin"
	"github.com/inlay-dsp/inlay/test/workbench"
)

func TestNamesStayText(t *testing.T) {
	names := []string{"*/ oops /*", "a\\", "\"??/\n#error", "é%s", "", "self", "turn", "i", "at", "memory.ram0", "table.0", "write.back", "core.0", "9"}
	b := plantest.New()
	for i, name := range names {
		b.Graph.Fifos = append(b.Graph.Fifos, graph.Fifo{From: name, To: name})
		actor := graph.ActorID(i % plantest.Actors)
		b.Graph.Actors[actor].Name, b.Graph.Actors[actor].Inputs[0].Name = names[actor], names[actor]
		for n := range int64(20) {
			b.Call(actor, n, plantest.At(n*n*n%17), plantest.At(n))
			b.Graph.Buffers[len(b.Graph.Buffers)-1].Fifo = graph.FifoID(plantest.Actors + i)
		}
		b.Add(plan.Step{Op: plan.Copy, Fifo: graph.FifoID(plantest.Actors + i), To: plantest.At(0), From: plantest.At(1)})
	}
	b.Board.Cores[0].Name, b.Board.Memories[1].Name = names[0], "ram0-"
	for _, line := range []int64{0, 64} {
		b.Board.Memories[0].Line = line
		folder := workbench.Write(t, generate(t, b.Plan, spec.Code{}), nil)
		for _, cc := range standin.Compilers() {
			folder.Run("sh", "-c", cc+" "+workbench.Strict+" -fsyntax-only *.c")
		}
	}
}

// refusal returns the one problem that the generator has with a plan.
func refusal(t *testing.T, p *plan.Plan) diag.Problem {
	t.Helper()
	_, err := codegen.Generate(p, loop.Fold(p, spec.Code{}), spec.Code{})
	problems, _ := errors.AsType[diag.List](err)
	if len(problems) != 1 || problems[0].Fix == "" {
		t.Fatalf("want one problem with a fix, got: %v", err)
	}
	return problems[0]
}

func TestFunctionsThatCannotBeDeclared(t *testing.T) {
	for function, want := range map[string]string{
		"f(); g": "cannot be the name", "main": "cannot be the name", "INLAY_AT": "cannot be the name",
		"actor_a": "b calls actor_a(char * /* in */), but a calls actor_a(int, ",
	} {
		b := plantest.New()
		b.Call(0, 0, plantest.At(0), plantest.At(1))
		b.Call(1, 0, plantest.At(0), plantest.At(1))
		b.Graph.Actors[1].Function, b.Graph.Actors[1].Phases[0].Args = function, []graph.Arg{{Kind: graph.InputArg}}
		if got := refusal(t, b.Plan); !strings.Contains(got.Cause, want) {
			t.Errorf("%s: %v", function, got)
		}
	}
}
