// Package plan is the finished answer of the engine: what each core does, at which addresses.
// It is data only, so that the verifier shares nothing else with the stages that fill it in.
//
// A program runs Setup, then Iterations[0], Iterations[1], ... round and round. The cores in Cores meet at a
// barrier after Setup and after each iteration. Within an iteration, each core runs its steps in order, and only
// Signal and Wait order one core's steps against another's.
package plan

import (
	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
)

// Plan is a program with all its addresses.
type Plan struct {
	Graph *graph.Graph
	Board *board.Board
	// Cores are those that have a step anywhere. There is at least one.
	Cores board.CoreSet
	// Setup runs once, one step at a time, each on its own core: every Init, then a Fill for each delay
	// that has a size, with the cache steps that they need.
	Setup []SetupStep
	// Iterations is one period. It has more than one entry only where delays rotate through their buffers.
	Iterations []Iteration
	// Memories line up with Board.Memories.
	Memories []Usage
	// Rings are the buffers that delays rotate through. Nothing else lies in them.
	Rings []Ring
	// Arrays is nil unless some FIFO carries arrays whose storage is counted.
	Arrays *Arrays

	// What follows explains the plan, and the program does not depend on it.

	// Buffers line up with Graph.Buffers, and say where each is in the first iteration.
	Buffers []Placement
	// Declined are the matches that were not applied.
	Declined []Declined
	// Slots line up with Graph.Firings.
	Slots    []Slot
	Makespan int64
}

// Ring is equal slots that hand their roles round: what is in slot j in the first iteration is, in iteration i, at the
// same offset of slot j-i modulo their number. Role 0 holds nothing when an iteration starts, and the last role nothing
// when it ends; the tokens that each other role ends with are those that the next role starts with.
type Ring []Region

// Iteration holds the steps of each core of the board.
type Iteration [][]Step

// SetupStep is a step and the core that runs it.
type SetupStep struct {
	Core board.CoreID
	Step
}

// Region is a range of bytes in one memory. If Size is 0 the rest means nothing.
type Region struct {
	Memory       board.MemoryID
	Offset, Size int64
}

// Divided is the Memory of a port that gets NULL. Its bytes are where the actor's script matched them.
const Divided board.MemoryID = -2

// Op is what a step does.
type Op uint8

// The operations. A special firing whose matches are all applied has no step.
const (
	// Call runs Firing on Ports.
	Call Op = iota
	// Init runs the init function of the actor of Firing, with the Ports of that firing.
	Init
	// Copy moves From to To, as memmove does. The core reaches both.
	Copy
	// Transfer moves From to To, which do not overlap, as a DMA engine does: it reaches every memory and
	// goes past every cache. It is complete when the step ends.
	Transfer
	// Fill writes the initial tokens of Fifo to To: for the Fill firing Firing, or in Setup for the delay's head.
	Fill
	// WriteBack writes the core's dirty lines of To to memory. To is whole lines.
	WriteBack
	// Invalidate drops the core's lines of To, dirty or not. To is whole lines.
	Invalidate
	// Signal adds one to the core's count, which is 0 when an iteration starts.
	Signal
	// Wait blocks until the count of Peer is at least Count.
	Wait
)

// Step is one statement of a core's program.
type Step struct {
	Op Op
	// Firing is the firing that the step is part of. It is graph.NoFiring for a copy that carries
	// a delay over to the next iteration, and for transfers, cache steps and synchronisation.
	Firing graph.FiringID
	// Fifo is the FIFO whose tokens a Fill or Copy writes.
	Fifo  graph.FifoID
	Peer  board.CoreID
	Count int32
	// Ports holds the inputs, then the outputs, then the working memory if the firing has any.
	// A port of no size gets a pointer that is not NULL and must not be followed.
	Ports    []Region
	From, To Region
}

// Usage is how much of a memory the plan takes.
type Usage struct {
	Used int64
	// LowerBound is proven for this schedule, these merges and this choice of memories.
	LowerBound int64
	// Align is the alignment that offset 0 needs.
	Align int64
	// Peak names the buffers that are live when most bytes are, largest first.
	Peak []graph.BufferID
}

// Placement is where a buffer is.
type Placement struct {
	// Parts has one entry unless the buffer is divided, and none if it has no size or no step needs it anywhere.
	Parts []Region
	// Object is equal for buffers that are merged.
	Object int32
}

// Slot is when and where a firing runs if every firing takes its declared time.
type Slot struct {
	Core       board.CoreID
	Start, End int64
}

// Reason is why a match was not applied.
type Reason string

// The reasons.
const (
	// SourceOverlap: the bytes are shared, and one of those who share them writes.
	SourceOverlap Reason = "SourceOverlap"
	// DestinationOverlap: other live bytes would land on the same addresses.
	DestinationOverlap Reason = "DestinationOverlap"
	// Indivisible: the buffer would have to be in two places.
	Indivisible Reason = "Indivisible"
	// Misaligned: a pointer would not be aligned.
	Misaligned Reason = "Misaligned"
	// CacheLine: two cores would write to one cache line.
	CacheLine Reason = "CacheLine"
	// Pinned: the buffers are pinned to different memories.
	Pinned Reason = "Pinned"
	// Policy: memory.merge is None, or the layout is smaller or fits only without the match.
	Policy Reason = "Policy"
)

// Declined is a match that was not applied. For a delay that is copied, Firing is graph.NoFiring,
// In is its tail and Out its head.
type Declined struct {
	Firing  graph.FiringID
	In, Out graph.BufferID
	Size    int64
	Reason  Reason
	// Detail says it in a sentence, and names the annotation that would change it if there is one.
	Detail string
}

// Footprint returns the bytes used in all memories.
func (p *Plan) Footprint() int64 {
	var total int64
	for _, m := range p.Memories {
		total += m.Used
	}
	return total
}

// LowerBound returns the sum of the memories' bounds.
func (p *Plan) LowerBound() int64 {
	var total int64
	for _, m := range p.Memories {
		total += m.LowerBound
	}
	return total
}

// CopiedBytes returns what one iteration copies and transfers: the most, if the iterations of the period differ.
func (p *Plan) CopiedBytes() int64 {
	var most int64
	for _, iteration := range p.Iterations {
		var total int64
		for _, steps := range iteration {
			for i := range steps {
				if op := steps[i].Op; op == Copy || op == Transfer {
					total += steps[i].To.Size
				}
			}
		}
		most = max(most, total)
	}
	return most
}
