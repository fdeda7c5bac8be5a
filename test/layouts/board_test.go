package layouts

import (
	"fmt"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/plan"
)

// Two slices are worked on in place, on a core each.
const slices2 = `
actors:
- {name: s, outputs: [{name: o, rate: 2*%[1]d}]}
- {name: w, inputs: [{name: i, rate: %[1]d}], outputs: [{name: o, rate: %[1]d}], script: 'match("o", 0, "i", 0, %[1]d)', time: 100}
- {name: k, inputs: [{name: i, rate: 2*%[1]d, access: ReadOnly}]}
fifos:
- {from: s.o, to: w.i, type: char}
- {from: w.o, to: k.i, type: char}
mapping: [{actor: s, cores: [c0]}, {actor: k, cores: [c0]}]`

func TestOnlyTheWaitsThatAreNeeded(t *testing.T) {
	p := lay(t, cores(2), fmt.Sprintf(slices2, 64))
	if takes(t, p, 128, 0); count(p, plan.Wait) != 2 || count(p, plan.Signal) != 2 || p.Makespan != 102 {
		t.Errorf("%d waits, %d signals and makespan %d; want 2, 2 and 102", count(p, plan.Wait), count(p, plan.Signal), p.Makespan)
	}
}

func TestPrivateCoresKeepOnlyWhatTheyTouch(t *testing.T) {
	private := []string{"{name: l0, size: 1Ki, cores: [c0]}", "{name: l1, size: 1Ki, cores: [c1]}"}
	withShared := cores(2, append(private, "{name: ram, size: 1Ki}")...)
	for _, p := range []*plan.Plan{
		lay(t, withShared, fmt.Sprintf(slices2, 64)+"\nmemory: {distribution: Private}"),
		lay(t, cores(2, private...), fmt.Sprintf(slices2, 64)),
	} {
		if takes(t, p, 192, 128); p.Memories[0].Used != 128 || p.Memories[1].Used != 64 {
			t.Errorf("the cores keep %d B and %d B, want 128 B and 64 B", p.Memories[0].Used, p.Memories[1].Used)
		}
	}
	if p := lay(t, withShared, fmt.Sprintf(slices2, 64)); p.Memories[2].Used != 128 || p.Footprint() != 128 {
		t.Errorf("Mixed takes %v, want the whole object in the shared memory", p.Memories)
	}
}

func TestCoresDoNotWriteToOneCacheLine(t *testing.T) {
	board := cores(2, "{name: ddr, size: 1Ki, cache: {line: 64, coherent: false}}")
	whole := lay(t, board, fmt.Sprintf(slices2, 64))
	if takes(t, whole, 128, 0); count(whole, plan.WriteBack) != 2 || count(whole, plan.Invalidate) != 2 {
		t.Errorf("%d write-backs and %d invalidations, want 2 of each", count(whole, plan.WriteBack), count(whole, plan.Invalidate))
	}
	if p := lay(t, board, fmt.Sprintf(slices2, 40)); len(p.Declined) == 0 || p.Declined[0].Reason != plan.CacheLine {
		t.Errorf("slices of 40 B are declined for %v, want CacheLine", p.Declined)
	}
}

func TestEachStageOfReuseReliesOnMore(t *testing.T) {
	const app = `
actors:
- {name: early, workingMemory: 400, time: 1}
- {name: rest, time: 10}
- {name: wait, time: 5, outputs: [{name: o, rate: 1}]}
- {name: late, workingMemory: 200, time: 1, inputs: [{name: i, rate: 1}]}
- {name: other, workingMemory: 80, time: 1}
fifos: [{from: wait.o, to: late.i, type: void}]
mapping: [{actor: early, cores: [c0]}, {actor: other, cores: [c0]}, {actor: rest, cores: [c0]}, {actor: wait, cores: [c1]}, {actor: late, cores: [c1]}]
memory: {reuse: %s}`
	takes(t, lay(t, cores(2), fmt.Sprintf(app, "AnySchedule")), 680, 0)
	takes(t, lay(t, cores(2), fmt.Sprintf(app, "Schedule")), 600, 0)
	timed := lay(t, cores(2), fmt.Sprintf(app, "Timed"))
	if takes(t, timed, 400, 0); count(timed, plan.Wait) == 0 {
		t.Error("no wait keeps late after early")
	}
}

func TestActorsGoWhereTheirPinnedFifosAre(t *testing.T) {
	const app = `
actors:
- {name: dma, outputs: [{name: o, rate: 64}]}
- {name: w, inputs: [{name: i, rate: 16}], time: 10, reentrant: true}
fifos: [{from: dma.o, to: w.i, type: char, memory: near}]`
	board := cores(3, "{name: near, size: 1Ki, cores: [c1, c2]}", "{name: ram, size: 1Ki}")
	if p := lay(t, board, app); p.Cores.Has(0) || p.Makespan != 21 {
		t.Errorf("cores %b take %d, want c1 and c2 to take 21", p.Cores, p.Makespan)
	}
	if _, err := try(t, board, app+"\nmapping: [{actor: w, cores: [c0]}]"); err == nil || !strings.Contains(err.Error(), "c0 cannot reach") {
		t.Errorf("a mapping out of reach gives: %v", err)
	}
}
