package layouts

import (
	"fmt"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/plan"
)

// The figures are those of Desnos et al., "On Memory Reuse Between Inputs and Outputs of Dataflow Actors" (2016).

const (
	noReuse = "\nmemory: {reuse: None}"
	nothing = "\nmemory: {reuse: None, merge: None}"
)

func TestFigure8aSourceOverlap(t *testing.T) {
	const app = `
actors:
- {name: s, outputs: [{name: o, rate: 10}]}
- {name: fan, kind: Broadcast, inputs: [{name: i, rate: 10}], outputs: [{name: a, rate: 10}, {name: b, rate: 10}]}
- {name: a, inputs: [{name: i, rate: 10, access: %[1]s}]}
- {name: b, inputs: [{name: i, rate: 10, access: %[1]s}]}
fifos:
- {from: s.o, to: fan.i, type: char}
- {from: fan.a, to: a.i, type: char}
- {from: fan.b, to: b.i, type: char}`
	takes(t, lay(t, cores(2), fmt.Sprintf(app, "ReadWrite")), 20, 10, plan.SourceOverlap)
	takes(t, lay(t, cores(2), fmt.Sprintf(app, "ReadOnly")), 10, 0)
}

func TestFigure8bDestinationOverlap(t *testing.T) {
	const app = `
actors:
- {name: a, outputs: [{name: o, rate: 15}]}
- {name: b, inputs: [{name: i, rate: 15}], outputs: [{name: o, rate: 10}], script: 'match("o", 0, "i", 0, 10)'}
- {name: c, outputs: [{name: o, rate: 10}]}
- {name: join, kind: Join, inputs: [{name: b, rate: 10}, {name: c, rate: 10}], outputs: [{name: o, rate: 20}]}
- {name: d, inputs: [{name: i, rate: 20}]}
fifos:
- {from: a.o, to: b.i, type: char}
- {from: b.o, to: join.b, type: char}
- {from: c.o, to: join.c, type: char}
- {from: join.o, to: d.i, type: char}`
	takes(t, lay(t, cores(2), app+"\nmemory: {reuse: AnySchedule}"), 30, 10, plan.DestinationOverlap)
	// On one core, c can run after b, when the last five bytes of a are dead.
	takes(t, lay(t, cores(1), app), 20, 0)
}

const swap = `
- {name: a, outputs: [{name: o, rate: 20}]}
- name: swap
  inputs: [{name: i, rate: 20}]
  outputs: [{name: o, rate: 20, divisible: true}]
  script: |
    match("o", 0, "i", 10, 10)
    match("o", 10, "i", 0, 10)`

func TestFigure9Division(t *testing.T) {
	const app = "actors:" + swap + `
- {name: b, inputs: [{name: i, rate: %d}]}
fifos:
- {from: a.o, to: swap.i, type: char}
- {from: swap.o, to: b.i, type: char}`
	takes(t, lay(t, cores(1), fmt.Sprintf(app, 20)), 40, 0, plan.Indivisible)
	forked := lay(t, cores(1), fmt.Sprintf(app, 10))
	takes(t, forked, 20, 0)
	if port := forked.Iterations[0][0][1].Ports[1]; port.Memory != plan.Divided {
		t.Errorf("swap gets %v for its output, want NULL", port)
	}
}

func TestFigure12WriteOnlyToUnused(t *testing.T) {
	const app = `
actors:
- name: s
  outputs: [{name: a, rate: 10, access: %[1]s}, {name: b, rate: 10, access: %[1]s}, {name: c, rate: 10}, {name: d, rate: 15, access: %[1]s}]
- {name: last, kind: Roundbuffer, inputs: [{name: a, rate: 10}, {name: b, rate: 10}, {name: c, rate: 10}], outputs: [{name: e, rate: 10}]}
- {name: k, inputs: [{name: e, rate: 10}, {name: d, rate: 15, access: Unused}]}
fifos:
- {from: s.a, to: last.a, type: char}
- {from: s.b, to: last.b, type: char}
- {from: s.c, to: last.c, type: char}
- {from: s.d, to: k.d, type: char}
- {from: last.e, to: k.e, type: char}`
	takes(t, lay(t, cores(1), fmt.Sprintf(app, "WriteOnly")+nothing), 55, 10, plan.Policy)
	takes(t, lay(t, cores(1), fmt.Sprintf(app, "ReadWrite")), 45, 0)
	takes(t, lay(t, cores(1), fmt.Sprintf(app, "WriteOnly")), 25, 0)
}

// crop leaves its result in the middle of the picture, so that the dead rest is in two pieces, each too small for enlarge.
const cropAndEnlarge = `
actors:
- {name: s, outputs: [{name: o, rate: 100}]}
- {name: crop, inputs: [{name: i, rate: 100}], outputs: [{name: o, rate: 10}], script: 'match("o", 0, "i", 45, 10)'}
- {name: enlarge, inputs: [{name: i, rate: 10}], outputs: [{name: o, rate: 100}]}
- {name: k, inputs: [{name: i, rate: 100}]}
fifos:
- {from: s.o, to: crop.i, type: char}
- {from: crop.o, to: enlarge.i, type: char}
- {from: enlarge.o, to: k.i, type: char}`

func TestDeadPartsOfAnObjectAreReused(t *testing.T) {
	takes(t, lay(t, cores(1), cropAndEnlarge+noReuse), 200, 0)
	takes(t, lay(t, cores(1), cropAndEnlarge), 155, 0)
}

func TestSmallestGivesUpAMergeThatCosts(t *testing.T) {
	takes(t, lay(t, cores(1), cropAndEnlarge+"\nmemory: {merge: Smallest}"), 110, 0, plan.Policy)
}

func TestAllGivesUpMergesOnlyToFit(t *testing.T) {
	takes(t, lay(t, cores(1, "{name: ram, size: 155}"), cropAndEnlarge), 155, 0)
	takes(t, lay(t, cores(1, "{name: ram, size: 154}"), cropAndEnlarge), 110, 0, plan.Policy)
	_, err := try(t, cores(1, "{name: ram, size: 100}"), cropAndEnlarge)
	for _, want := range []string{"does not fit", "needs 110 B", "10 B too many", "crop.o (10 B)"} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q is not in: %v", want, err)
		}
	}
}

func TestAChainOfFiveBlocksTakesTwo(t *testing.T) {
	app := "actors:\n- {name: a0, outputs: [{name: o, rate: 64}]}\n- {name: a5, inputs: [{name: i, rate: 64}]}\n"
	fifos := "fifos:\n"
	for i := range 5 {
		if i > 0 {
			app += fmt.Sprintf("- {name: a%d, inputs: [{name: i, rate: 64}], outputs: [{name: o, rate: 64}]}\n", i)
		}
		fifos += fmt.Sprintf("- {from: a%d.o, to: a%d.i, type: int32_t}\n", i, i+1)
	}
	takes(t, lay(t, cores(1), app+fifos), 128*4, 0)
}

func TestTheOneWriterOfABroadcastGoesLast(t *testing.T) {
	takes(t, lay(t, cores(1), `
actors:
- {name: s, outputs: [{name: o, rate: 10}]}
- {name: fan, kind: Broadcast, inputs: [{name: i, rate: 10}], outputs: [{name: a, rate: 10}, {name: b, rate: 10}]}
- {name: writer, inputs: [{name: i, rate: 10}]}
- {name: reader, inputs: [{name: i, rate: 10, access: ReadOnly}]}
fifos:
- {from: s.o, to: fan.i, type: char}
- {from: fan.a, to: writer.i, type: char}
- {from: fan.b, to: reader.i, type: char}`), 10, 0)
}

func TestWritersOfABroadcastCopyOneAtATime(t *testing.T) {
	const app = `
actors:
- {name: s, outputs: [{name: o, rate: 10}]}
- {name: fan, kind: Broadcast, inputs: [{name: i, rate: 10}], outputs: [{name: o, rate: 600}]}
- {name: writer, inputs: [{name: i, rate: 10}], reentrant: true}
fifos:
- {from: s.o, to: fan.i, type: char}
- {from: fan.o, to: writer.i, type: char}`
	takes(t, lay(t, cores(1), app), 20, 590, plan.SourceOverlap)
	takes(t, lay(t, cores(3), app), 40, 600, plan.SourceOverlap)
}

// whole ties ignored to the bytes of i after the first. part has no match with i, so it must not follow ignored there.
func TestAnUnusedInputDoesNotLeadAnOutputOntoAnotherInput(t *testing.T) {
	lay(t, cores(1), `
actors:
- {name: s, outputs: [{name: a, rate: 3}]}
- {name: u, outputs: [{name: b, rate: 6}]}
- name: x
  inputs: [{name: ignored, rate: 3, access: Unused}, {name: i, rate: 6}]
  outputs: [{name: part, rate: 3}, {name: whole, rate: 6}]
  script: |
    match("part", 0, "ignored", 0, 3)
    match("whole", 0, "i", 0, 1)
    match("whole", 1, "ignored", 0, 3)
- {name: k, inputs: [{name: part, rate: 3, access: ReadOnly}, {name: whole, rate: 6, access: ReadOnly}]}
fifos:
- {from: s.a, to: x.ignored, type: char}
- {from: u.b, to: x.i, type: char}
- {from: x.part, to: k.part, type: char}
- {from: x.whole, to: k.whole, type: char}`)
}

// The search takes a large graph within a thousandth of the least possible as good enough, but not at the cost of this promise.
func TestSmallestIsNoLargerThanNoneOnALargeGraph(t *testing.T) {
	const app = `
actors:
- {name: a, workingMemory: 1048576, outputs: [{name: o, rate: 3}]}
- {name: b, workingMemory: 1048576, inputs: [{name: i, rate: 97}], outputs: [{name: o, rate: 40}]}
- {name: c, workingMemory: 1048576, inputs: [{name: i, rate: 1}], outputs: [{name: o, rate: 40}]}
- {name: d, inputs: [{name: i, rate: 1}]}
fifos:
- {from: a.o, to: b.i, type: char}
- {from: b.o, to: c.i, type: void}
- {from: c.o, to: d.i, type: void}
memory: {merge: %s}`
	footprint := func(merge string) int64 { return lay(t, cores(1), fmt.Sprintf(app, merge)).Footprint() }
	if all, none, smallest := footprint("All"), footprint("None"), footprint("Smallest"); none >= all || smallest > none {
		t.Errorf("All takes %d B, None %d and Smallest %d; want them to fall in that order", all, none, smallest)
	}
}

// With the merges that a descent ends on, this takes 79 B at the same bound.
func TestSmallestGivesUpAMergeThatIsHardToPack(t *testing.T) {
	p := lay(t, cores(3), `
actors:
- {name: s, outputs: [{name: a, rate: 18}, {name: b, rate: 20}]}
- {name: a, inputs: [{name: i, rate: 6}], outputs: [{name: o, rate: 4}]}
- {name: b, inputs: [{name: i, rate: 4}], outputs: [{name: o, rate: 12}]}
- {name: k, inputs: [{name: a, rate: 3}, {name: b, rate: 15}]}
fifos:
- {from: s.a, to: a.i, type: char}
- {from: s.b, to: b.i, type: char}
- {from: a.o, to: k.a, type: char}
- {from: b.o, to: k.b, type: char}
memory: {merge: Smallest}`)
	if p.Footprint() > 74 {
		t.Errorf("takes %d B, want at most 74", p.Footprint())
	}
}

func TestAllChangesTheOrderBeforeItGivesUpAMerge(t *testing.T) {
	const app = `
actors:
- {name: s, outputs: [{name: a, rate: 2}, {name: b, rate: 2}]}
- {name: a, workingMemory: 1000, inputs: [{name: i, rate: 2}]}
- {name: b, inputs: [{name: i, rate: 4}]}
fifos:
- {from: s.a, to: a.i, type: char, delay: 2}
- {from: s.b, to: b.i, type: char}`
	takes(t, lay(t, cores(1), app), 1006, 0)
	takes(t, lay(t, cores(1, "{name: ram, size: 1005}"), app), 1004, 0)
}

// Merged, this is smaller at first and does not fit in any order found. Unmerged, a change of order makes it fit.
func TestSmallestFitsWhereNoneDoes(t *testing.T) {
	const app = `
actors:
- {name: s, outputs: [{name: b, rate: 2}, {name: c, rate: 4}]}
- {name: u, outputs: [{name: o, rate: 9}]}
- {name: v, outputs: [{name: o, rate: 20}]}
- {name: a, workingMemory: 1008, inputs: [{name: i, rate: 10}]}
- {name: b, workingMemory: 1016, inputs: [{name: i, rate: 2}]}
- {name: c, workingMemory: 1008, inputs: [{name: u, rate: 18}, {name: s, rate: 8}]}
fifos:
- {from: v.o, to: a.i, type: char}
- {from: s.b, to: b.i, type: char, delay: 1}
- {from: u.o, to: c.u, type: char}
- {from: s.c, to: c.s, type: char}
memory: {merge: %s}`
	board := cores(1, "{name: ram, size: 1038}")
	if none, smallest := lay(t, board, fmt.Sprintf(app, "None")), lay(t, board, fmt.Sprintf(app, "Smallest")); smallest.Footprint() > none.Footprint() {
		t.Errorf("Smallest takes %d B, and None %d", smallest.Footprint(), none.Footprint())
	}
}
