package layouts

import (
	"fmt"
	"testing"
)

// Every rule of the scheduler runs early first, whose result then waits while late has its working memory.
const earlyAndLate = `
actors:
- {name: early, outputs: [{name: o, rate: %d}]}
- {name: late, workingMemory: 96, outputs: [{name: o, rate: 4}]}
- {name: both, inputs: [{name: a, rate: %[1]d}, {name: b, rate: 4}]}
fifos:
- {from: early.o, to: both.a, type: char}
- {from: late.o, to: both.b, type: char}`

func TestAScheduleIsChangedToLowerItsPeak(t *testing.T) {
	takes(t, lay(t, cores(1), fmt.Sprintf(earlyAndLate, 50)), 100, 0)
}

func TestASmallGainChangesTheOrderOnlyToFit(t *testing.T) {
	takes(t, lay(t, cores(1), fmt.Sprintf(earlyAndLate, 1)), 101, 0)
	takes(t, lay(t, cores(1, "{name: ram, size: 100}"), fmt.Sprintf(earlyAndLate, 1)), 100, 0)
}

func TestAChangeKeepsToTheSlack(t *testing.T) {
	app := fmt.Sprintf(earlyAndLate, 50)
	if p := lay(t, cores(2), app); p.Footprint() != 150 || p.Makespan != 2 {
		t.Errorf("takes %d B and %d of time, want 150 B and 2", p.Footprint(), p.Makespan)
	}
	if p := lay(t, cores(2), app+"\nschedule: {slackPercent: 50}"); p.Footprint() != 100 || p.Makespan != 3 {
		t.Errorf("with slack it takes %d B and %d of time, want 100 B and 3", p.Footprint(), p.Makespan)
	}
}
