// Package merge applies matches: it folds buffers into objects, in which each has a fixed place.
//
// One sweep takes the firings in an order that the clocks agree with. When it comes to a firing, the inputs have their
// places, and each output is either tied to inputs by its matches or starts an object of its own. Every object
// remembers for each address who wrote it first, and who will still use its present value. That is enough to keep
// three invariants, whatever the interleaving:
//
//   - an address is written only after every use of its old value;
//   - of those who share a value at most one overwrites it, and after all the others;
//   - where two objects come to overlap, one is done with the address before the other starts.
//
// A match that would break one is declined, and its bytes are copied. For gray -> split -> three overlapping slices:
//
//	rgb       [########################]      dead once gray has run
//	gray       [########]
//	slices   [####]                           the padding lies on dead bytes, or on new ones
//	            [####]                        shared bytes are fine while all who get them only read
//	               [####]
package merge

import (
	"context"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/schedule"
)

// ObjectID is an index into Result.Objects.
type ObjectID int32

// Object is a set of buffers with fixed places relative to each other.
type Object struct {
	Size int64
	// Align is what its types and cache lines need. Its address must equal Phase modulo that, and modulo
	// the alignment of its memory.
	Align, Phase int64
	// Pin is the memory that it must be in, or board.AnyMemory.
	Pin board.MemoryID
}

// Part is the bytes of a buffer from Offset on, which lie at At in an object.
type Part struct {
	Offset, Size int64
	Object       ObjectID
	At           int64
}

// Carry is a delay whose tail is not where its head is.
type Carry struct {
	graph.Delay
	// After is the firing after which the tail may be copied to the head: Dusk, if there is none earlier.
	After graph.FiringID

	why refusal
}

// Policy names the matches that are not to be tried.
type Policy struct {
	// None leaves every buffer on its own.
	None bool
	// Firings, if not nil, lines up with Graph.Firings, and Delays with Graph.Delays.
	Firings, Delays []bool
}

func (p Policy) skipsFiring(f graph.FiringID) bool { return p.None || p.Firings != nil && p.Firings[f] }

func (p Policy) skipsDelay(d int) bool { return p.None || p.Delays != nil && p.Delays[d] }

// Input is what merging depends on.
type Input struct {
	Graph  *graph.Graph
	Board  *board.Board
	Clocks *schedule.Clocks
	// Slots say which core runs each firing. They are nil if the result must not depend on that.
	Slots  []plan.Slot
	Policy Policy
}

// Result is the place of every buffer.
type Result struct {
	Objects []Object
	Carries []Carry
	// Unread lines up with Graph.Buffers, and marks those whose bytes no actor ever looks at. They are never copied.
	Unread []bool
	// Late does too, and marks the outputs of broadcasts that are copied only when their consumer starts.
	Late []bool

	parts    []Part
	first    []partID
	declined []declined
}

// Parts returns where a buffer is, in the order of its bytes: in no part if it has no size, in several if it is divided.
func (r *Result) Parts(b graph.BufferID) []Part {
	if b == graph.NoBuffer {
		return nil
	}
	return r.parts[r.first[b]:r.first[b+1]]
}

// maxDivisionRounds bounds the sweeps that end with a division that has to be taken back.
const maxDivisionRounds = 4

// Apply merges what the policy allows and is safe. The only error is that of ctx.
func Apply(ctx context.Context, in Input) (*Result, error) {
	unread := unreadBuffers(in.Graph)
	// A division is decided before the sweep, since the producer has to know. One that then fails is vetoed.
	vetoes := map[graph.BufferID]refusal{}
	for round := 0; ; round++ {
		var cuts map[graph.BufferID][]int64
		if round < maxDivisionRounds {
			cuts = divide(in, vetoes)
		}
		m := newMerger(in, unread, cuts, vetoes)
		known := len(vetoes)
		if err := m.sweep(ctx); err != nil {
			return nil, err
		}
		if len(vetoes) == known {
			return m.result(m.tieDelays()), nil
		}
	}
}

func (m *merger) sweep(ctx context.Context) error {
	for _, d := range m.Graph.Delays {
		m.placeApart(d.Head, m.Clocks.Dawn)
	}
	for i, f := range m.Clocks.Order {
		if i%4096 == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if m.Graph.Firings[f].Kind == graph.Call {
			m.mergeCall(f)
		} else {
			m.mergeSpecial(f)
		}
	}
	return nil
}

// result numbers the objects, and moves the start of each to offset 0.
func (m *merger) result(carries []Carry) *Result {
	r := &Result{Carries: carries, Unread: m.unread, Late: m.late, parts: make([]Part, len(m.parts)), first: m.first, declined: m.declined}
	ids := make([]ObjectID, len(m.parts))
	var roots int
	for p := range m.parts {
		if m.parts[p].parent == partID(p) {
			roots++
		}
	}
	starts := make([]int64, 0, roots)
	r.Objects = make([]Object, 0, roots)
	for p := range m.parts {
		root, at := m.find(partID(p))
		if ids[root] == 0 {
			needs := m.parts[root].needs
			r.Objects = append(r.Objects, Object{Size: at, Align: needs.own, Phase: needs.phase, Pin: needs.pin})
			starts = append(starts, at)
			ids[root] = ObjectID(len(r.Objects))
		}
		id := ids[root] - 1
		r.parts[p] = Part{Offset: m.parts[p].offset, Size: m.parts[p].size, Object: id, At: at}
		starts[id], r.Objects[id].Size = min(starts[id], at), max(r.Objects[id].Size, at+m.parts[p].size)
	}
	for p := range r.parts {
		r.parts[p].At -= starts[r.parts[p].Object]
	}
	for id, start := range starts {
		r.Objects[id].Size -= start
		r.Objects[id].Phase += start
	}
	return r
}
