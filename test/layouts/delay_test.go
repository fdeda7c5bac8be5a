package layouts

import (
	"fmt"
	"testing"

	"github.com/inlay-dsp/inlay/engine/plan"
)

const previousFrame = `
actors:
- {name: a, inputs: [{name: previous, rate: %[1]d, access: ReadOnly}], outputs: [{name: current, rate: %[1]d}]}
fifos:
- {from: a.current, to: a.previous, type: char, delay: %[2]d}`

func TestAPreviousFrameRotates(t *testing.T) {
	p := lay(t, cores(1), fmt.Sprintf(previousFrame, 256, 256))
	if takes(t, p, 512, 0); len(p.Iterations) != 2 {
		t.Errorf("the period is %d, want 2", len(p.Iterations))
	}
}

func TestADelayOfThreeFramesRotatesThroughFour(t *testing.T) {
	p := lay(t, cores(1), fmt.Sprintf(previousFrame, 256, 3*256))
	if takes(t, p, 4*256, 0); len(p.Iterations) != 4 {
		t.Errorf("the period is %d, want 4", len(p.Iterations))
	}
}

func TestAWordOfStateIsCopied(t *testing.T) {
	takes(t, lay(t, cores(1), fmt.Sprintf(previousFrame, 4, 4)), 8, 4, plan.DestinationOverlap)
}

func TestStateThatIsUpdatedInPlaceCostsNothing(t *testing.T) {
	takes(t, lay(t, cores(1), `
actors:
- {name: a, inputs: [{name: i, rate: 256}], outputs: [{name: o, rate: 256}], script: 'match("o", 0, "i", 0, 256)'}
fifos:
- {from: a.o, to: a.i, type: char, delay: 256}`), 256, 0)
}

const pipeline = `
actors:
- {name: a, outputs: [{name: o, rate: 256}]}
- {name: b, inputs: [{name: i, rate: 256}]}
fifos:
- {from: a.o, to: b.i, type: char, delay: 256}`

func TestAPipelineStageTakesOneBufferInTurnAndTwoAtOnce(t *testing.T) {
	takes(t, lay(t, cores(1), pipeline), 256, 0)
	takes(t, lay(t, cores(2), pipeline), 512, 0)
	takes(t, lay(t, cores(2), pipeline+"\nschedule: {slackPercent: 100}"), 256, 0)
}

func TestWorkingMemoryLodgesInTheIdleSlotOfARing(t *testing.T) {
	takes(t, lay(t, cores(1), `
actors:
- {name: s, outputs: [{name: o, rate: 8}], workingMemory: 200}
- {name: a, inputs: [{name: i, rate: 8}, {name: previous, rate: 256}], outputs: [{name: current, rate: 256}]}
fifos:
- {from: s.o, to: a.i, type: char}
- {from: a.current, to: a.previous, type: char, delay: 256}`), 520, 0)
}
