package graph

import (
	"fmt"
	"strconv"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// WorkAlign is the alignment of working memory.
const WorkAlign = 8

func (k Kind) String() string {
	return [...]string{"call", "fork", "join", "broadcast", "roundbuffer", "fill", "drop"}[k]
}

// IsCall reports whether f is a firing of one of the user's functions. NoFiring is not.
func (g *Graph) IsCall(f FiringID) bool { return f != NoFiring && g.Firings[f].Kind == Call }

// Phase returns the phase of a Call.
func (g *Graph) Phase(f FiringID) *Phase {
	firing := &g.Firings[f]
	phases := g.Actors[firing.Actor].Phases
	return &phases[int(firing.Index)%len(phases)]
}

// Time returns the cost of a firing on a core.
func (g *Graph) Time(f FiringID, c board.CoreID) int64 {
	if g.Firings[f].Kind != Call {
		return 0
	}
	return g.Phase(f).Times[c]
}

// Align returns the alignment that a buffer's type needs.
func (g *Graph) Align(b BufferID) int64 {
	if fifo := g.Buffers[b].Fifo; fifo != NoFifo {
		return g.Types[g.Fifos[fifo].Type].Align
	}
	return WorkAlign
}

// ConsumerAccess returns what the consumer of a FIFO's buffer does with it. The tail of a delay is ReadOnly,
// and an input of which a Roundbuffer keeps nothing is Unused.
func (g *Graph) ConsumerAccess(b BufferID) spec.Access {
	buffer := &g.Buffers[b]
	if buffer.Consumer == NoFiring {
		return spec.ReadOnly
	}
	switch firing := &g.Firings[buffer.Consumer]; firing.Kind {
	case Call:
		return g.Actors[firing.Actor].Inputs[buffer.ConsumerPort].Access
	case Drop:
		return spec.Unused
	case Roundbuffer:
		if len(firing.Matches) > 0 && buffer.ConsumerPort < firing.Matches[0].In {
			return spec.Unused
		}
		return spec.ReadOnly
	default:
		return spec.ReadOnly
	}
}

// Unshared returns the bytes of all buffers, with no merging and no reuse.
func (g *Graph) Unshared() int64 {
	var total int64
	for i := range g.Buffers {
		total += g.Buffers[i].Size
	}
	return total
}

// FiringName returns a name such as sobel[2].
func (g *Graph) FiringName(f FiringID) string {
	firing := &g.Firings[f]
	if firing.Actor != NoActor {
		return fmt.Sprintf("%s[%d]", g.Actors[firing.Actor].Name, firing.Index)
	}
	ends := firing.Out
	if firing.Kind != Join && len(firing.In) > 0 {
		ends = firing.In
	}
	return fmt.Sprintf("%s(%s)", firing.Kind, g.BufferName(ends[0]))
}

// BufferName returns a unique name: the port that produces the tokens, with an index where there are several.
func (g *Graph) BufferName(b BufferID) string {
	buffer := &g.Buffers[b]
	var name string
	if buffer.Fifo == NoFifo {
		name = g.Actors[g.Firings[buffer.Producer].Actor].Name + ".workingMemory"
	} else {
		name = g.Fifos[buffer.Fifo].From
	}
	if buffer.Index < 0 {
		return name
	}
	return name + "[" + strconv.Itoa(int(buffer.Index)) + "]"
}
