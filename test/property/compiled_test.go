package property

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/codegen"
	"github.com/inlay-dsp/inlay/engine/loop"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/verify"
	"github.com/inlay-dsp/inlay/test/property/random"
	"github.com/inlay-dsp/inlay/test/standin"
	"github.com/inlay-dsp/inlay/test/standin/queues"
)

var (
	programs     = flag.Int("programs", 2, "how many random programs to compile for each kind of board")
	firstProgram = flag.Int("programs.from", 0, "the seed of the first of them")
)

// Compiling is too slow for shrinking, so these cases are plain seeds. They take the compilers in turn.
func TestProgramsDoWhatQueuesDo(t *testing.T) {
	compilers := standin.Compilers()
	for kind, b := range boards {
		for n := *firstProgram; n < *firstProgram+*programs; n++ {
			t.Run(fmt.Sprintf("%s/%d", b.name, n), func(t *testing.T) {
				t.Parallel()
				c := liveCase(b.hardware, n*len(boards)+kind)
				for _, sanitizer := range []standin.Sanitizer{standin.Address, standin.Thread} {
					options := standin.Options{Iterations: 7, CC: compilers[n%len(compilers)], Sanitizer: sanitizer}
					if _, err := standin.Check(t.Context(), t.TempDir(), c.App, c.Board, options); err != nil {
						t.Fatalf("%v\n%#v", err, c)
					}
				}
			})
		}
	}
}

// liveCase returns a case of some size that does not deadlock. Each seed gives another.
func liveCase(hardware random.Hardware, seed int) random.Case {
	for try := seed << 8; ; try++ {
		c := random.Cases(hardware).Example(try)
		if _, err := record(c.App, 1); len(c.App.Actors) >= 4 && !errors.Is(err, queues.ErrDeadlock) {
			return c
		}
	}
}

func TestDamageFailsBothTheVerifierAndTheProgram(t *testing.T) {
	const cached = `{cores: [{name: c0}, {name: c1}], memories: [{name: ram, size: 1Mi, cache: {line: 64, coherent: false}}]}`
	// Tokens go both ways, so that a missing wait shows even if one thread always gets to run first.
	const app = `
actors:
- {name: a, outputs: [{name: out, rate: 40}]}
- {name: back, outputs: [{name: out, rate: 40}]}
- {name: home, inputs: [{name: in, rate: 40}]}
- {name: fan, kind: Broadcast, inputs: [{name: in, rate: 40}], outputs: [{name: p, rate: 40}, {name: q, rate: 40}]}
- {name: b, inputs: [{name: p, rate: 40}, {name: q, rate: 40}]}
fifos:
- {from: a.out, to: fan.in, type: int}
- {from: fan.p, to: b.p, type: int}
- {from: fan.q, to: b.q, type: int}
- {from: back.out, to: home.in, type: int}
mapping: [{actor: a, cores: [c0]}, {actor: home, cores: [c0]}, {actor: b, cores: [c1]}, {actor: back, cores: [c1]}]`
	for name, d := range map[string]struct {
		board     string
		without   plan.Op
		sanitizer standin.Sanitizer
	}{
		"no write-back":   {cached, plan.WriteBack, standin.NoSanitizer},
		"no invalidation": {cached, plan.Invalidate, standin.NoSanitizer},
		"no wait":         {fourCores, plan.Wait, standin.Thread},
		"no copy":         {fourCores, plan.Copy, standin.NoSanitizer},
	} {
		t.Run(name, func(t *testing.T) {
			c := parse(t, d.board, app)
			program, err := standin.New(c.App, 50)
			if err != nil {
				t.Fatal(err)
			}
			p, err := engine.Plan(t.Context(), program.App, c.Board, engine.Options{})
			if err != nil {
				t.Fatal(err)
			}
			for core, steps := range p.Iterations[0] {
				p.Iterations[0][core] = slices.DeleteFunc(steps, func(s plan.Step) bool { return s.Op == d.without })
			}
			if verify.Plan(t.Context(), p) == nil {
				t.Error("the verifier accepts it")
			}
			files, err := codegen.Generate(p, loop.Fold(p, program.App.Code), program.App.Code)
			if err != nil {
				t.Fatal(err)
			}
			err = program.Run(t.Context(), t.TempDir(), files, standin.Options{Sanitizer: d.sanitizer})
			if err == nil || !strings.HasPrefix(err.Error(), "the program failed") {
				t.Errorf("the run gives %v", err)
			}
		})
	}
}
