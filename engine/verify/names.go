package verify

import (
	"fmt"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
)

func regionName(p *plan.Plan, r plan.Region) string {
	if r.Memory < 0 || int(r.Memory) >= len(p.Board.Memories) {
		return fmt.Sprintf("[%d,%d) of memory %d", r.Offset, end(r), r.Memory)
	}
	return fmt.Sprintf("%s[%d,%d)", p.Board.Memories[r.Memory].Name, r.Offset, end(r))
}

func stepName(p *plan.Plan, core board.CoreID, step *plan.Step) string {
	var what string
	switch step.Op {
	case plan.Call, plan.Init:
		what = fmt.Sprintf("firing %d", step.Firing)
		if isKind(p.Graph, step.Firing, graph.Call) {
			what = p.Graph.FiringName(step.Firing)
		}
		if step.Op == plan.Init {
			what = "the init of " + what
		}
	case plan.Copy:
		what = fmt.Sprintf("the copy of %s to %s", regionName(p, step.From), regionName(p, step.To))
	case plan.Transfer:
		what = fmt.Sprintf("the transfer of %s to %s", regionName(p, step.From), regionName(p, step.To))
	case plan.Fill:
		what = "the fill of " + regionName(p, step.To)
	case plan.WriteBack:
		what = "the write-back of " + regionName(p, step.To)
	case plan.Invalidate:
		what = "the invalidation of " + regionName(p, step.To)
	case plan.Wait:
		what = fmt.Sprintf("the wait for signal %d of core %d", step.Count, step.Peer)
	default:
		what = fmt.Sprintf("operation %d", step.Op)
	}
	return what + " on " + p.Board.Cores[core].Name
}

func (v *verifier) stampName(s stamp) string {
	if s.step == nil {
		return "nothing"
	}
	return stepName(v.plan, s.core, s.step)
}

// valueName names the first byte of a value.
func (v *verifier) valueName(x value) string {
	x = x.narrow(1)
	if x.of.buffer == graph.NoBuffer {
		return x.of.note
	}
	return fmt.Sprintf("byte %d of %s%s", x.offset, v.graph.BufferName(x.of.buffer), x.of.note)
}

func end(r plan.Region) int64 { return r.Offset + r.Size }

func between(memory board.MemoryID, lo, hi int64) plan.Region {
	return plan.Region{Memory: memory, Offset: lo, Size: hi - lo}
}
