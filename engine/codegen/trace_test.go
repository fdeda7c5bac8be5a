package codegen_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/codegen"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/internal/plantest"
	"github.com/inlay-dsp/inlay/engine/loop"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/standin"
	"github.com/inlay-dsp/inlay/test/workbench"
)

var seeds = flag.Uint64("seeds", 12, "how many random plans to compile")

func generate(t *testing.T, p *plan.Plan, code spec.Code) []artifact.File {
	t.Helper()
	files, err := codegen.Generate(p, loop.Fold(p, code), code)
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// wantedTrace is what testdata/trace/trace_port.h prints if the C does what the plan says.
func wantedTrace(p *plan.Plan, iterations int) []string {
	pointer := func(r plan.Region) string {
		switch {
		case r.Memory == plan.Divided:
			return "null"
		case r.Size == 0:
			return "nowhere"
		}
		return fmt.Sprintf("%d:%d", r.Memory, r.Offset)
	}
	lines := []string{"barrier"}
	add := func(what string, number int64, first, second plan.Region) {
		lines = append(lines, fmt.Sprintf("%s %d %s %s", what, number, pointer(first), pointer(second)))
	}
	for i := range iterations {
		for _, s := range p.Iterations[i%len(p.Iterations)][0] {
			switch s.Op {
			case plan.Call:
				add(p.Graph.Actors[p.Graph.Firings[s.Firing].Actor].Name, p.Graph.Phase(s.Firing).Args[0].Int, s.Ports[0], s.Ports[1])
			case plan.Signal:
				lines = append(lines, "signal")
			case plan.Wait:
				lines = append(lines, fmt.Sprintf("wait %d %d", s.Peer, s.Count))
			case plan.Copy:
				add("copy", s.To.Size, s.To, s.From)
			case plan.Transfer:
				add("transfer", s.To.Size, s.To, s.From)
			case plan.WriteBack:
				add("write-back", s.To.Size, s.To, s.To)
			default:
				add("invalidate", s.To.Size, s.To, s.To)
			}
		}
		lines = append(lines, "barrier")
	}
	return append(lines, "")
}

// checkTrace runs one iteration more than the period. The verifier has seen the loops, but only this sees their C.
func checkTrace(t *testing.T, p *plan.Plan, files []artifact.File, cc string) {
	t.Helper()
	port, err := os.ReadFile("testdata/trace/trace_port.h")
	if err != nil {
		t.Fatal(err)
	}
	folder, iterations := workbench.Write(t, files, []artifact.File{{Name: "trace_port.h", Data: port}}), len(p.Iterations)+1
	got := strings.Split(folder.Make("run", "CC="+cc, "CPPFLAGS=-O0", "PORT=trace_port.h", fmt.Sprint("ITERATIONS=", iterations)), "\n")
	for i, want := range wantedTrace(p, iterations) {
		if i >= len(got) || got[i] != want {
			t.Fatalf("step %d should be %q, and the trace goes on with %q", i, want, got[min(i, len(got)):min(i+3, len(got))])
		}
	}
}

func TestTheCTakesTheStepsOfThePlan(t *testing.T) {
	compilers := standin.Compilers()
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			p, code := plantest.Random(seed), spec.Code{Style: spec.Looped}
			if seed%3 == 2 && len(p.Iterations[0][0]) < 500 {
				code.Style = spec.Unrolled
			}
			checkTrace(t, p, generate(t, p, code), compilers[seed%uint64(len(compilers))])
		})
	}
}

func TestTheCBindsAsThePlanRotates(t *testing.T) {
	compilers := standin.Compilers()
	for seed := range *seeds / 2 {
		p := plantest.RandomRings(seed)
		checkTrace(t, p, generate(t, p, spec.Code{Binding: spec.Dynamic}), compilers[seed%uint64(len(compilers))])
	}
}

func TestTheEndsOfALoopNeedNoCodeOfTheirOwn(t *testing.T) {
	b := plantest.New()
	state := func(i int64) plan.Region {
		if i%100 == 0 {
			return plantest.At(999)
		}
		return plantest.At(8 * (i % 2))
	}
	for i := range int64(100) {
		b.Call(0, max(3*i, 1), state(i), state(i+1))
	}
	program := loop.Fold(b.Plan, spec.Code{})
	if statements := loop.Weight(program.Cores[0].Variants[0].Body); statements != 1 || program.TableBytes() != 0 {
		t.Errorf("there are %d statements and %d bytes of tables", statements, program.TableBytes())
	}
	checkTrace(t, b.Plan, generate(t, b.Plan, spec.Code{}), standin.Compilers()[0])
}

func TestLongCodeAndTablesGoOnInMoreFiles(t *testing.T) {
	for style, c := range map[spec.Style]struct {
		firings int
		file    string
	}{spec.Unrolled: {5000, "inlay_core_0_2.c"}, spec.Looped: {110_000, "inlay_table_0_2.inc"}} {
		t.Run(string(style), func(t *testing.T) {
			b, r := plantest.New(), rand.New(rand.NewPCG(1, 1))
			for range c.firings {
				b.Call(0, 1, plantest.At(r.Int64N(plantest.MemorySize)), plantest.At(8))
			}
			files := generate(t, b.Plan, spec.Code{Style: style})
			if !slices.ContainsFunc(files, func(f artifact.File) bool { return f.Name == c.file }) {
				t.Errorf("there is no %s", c.file)
			}
			checkTrace(t, b.Plan, files, standin.Compilers()[0])
		})
	}
}

func TestALongDispatchIsCutIntoFunctions(t *testing.T) {
	b, r := plantest.New(), rand.New(rand.NewPCG(1, 1))
	for range 3000 {
		// Arguments this large are part of a statement's form, so there are hundreds of cases.
		b.Call(graph.ActorID(r.IntN(plantest.Actors)), 1<<30+r.Int64N(60), plantest.At(r.Int64N(100)), plantest.At(8))
	}
	files := generate(t, b.Plan, spec.Code{})
	if !slices.ContainsFunc(files, func(f artifact.File) bool { return strings.Contains(string(f.Data), "<= inlay_pick && inlay_pick <") }) {
		t.Error("the dispatch is in one piece")
	}
	checkTrace(t, b.Plan, files, standin.Compilers()[0])
}
