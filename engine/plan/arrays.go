package plan

import (
	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
)

// Arrays is how the storage of arrays with run-time extents is counted.
//
// Special firings and delays move descriptors like any tokens, and count nothing. A call retains each array that it
// outputs once for every call that will ever get it, and releases once each that it got.
type Arrays struct {
	Pools []Pool
	// Cores may touch the pools. The first of them opens the pools in Setup, and closes them at shutdown.
	Cores board.CoreSet
	// Counts line up with Graph.Firings, and follow the call. The retains come first.
	Counts [][]Count
	// Left is what shutdown releases.
	Left []Left

	// Tenants show that the pools are large enough, and the program does not depend on them.
	Tenants []Tenant
}

// The layout of a pool, which the runtime relies on: its state, then the slots, each of which starts as one block.
// A block is a header and the elements. Each of these parts is padded to the alignment of the pool.
const (
	PoolStateSize   = 64
	BlockHeaderSize = 32
)

// Pool is the storage of the arrays of one type. It is in use from Setup to shutdown.
type Pool struct {
	Type graph.TypeID
	Region
	Align, SlotSize int64
	// Slots is Needed, unless the app says otherwise.
	Slots, Needed int64
}

// Run is some tokens of a buffer, and a number of references to each.
type Run struct {
	First, Tokens, References int64
}

// Count retains the tokens of an output, or releases those of an input. Port indexes Step.Ports.
type Count struct {
	Port int
	Run
}

// Left is the references that the tokens of a delay hold between iterations.
type Left struct {
	// Delay indexes Graph.Delays.
	Delay int
	Runs  []Run
	// Heads line up with Plan.Iterations, and say where the tokens are before each.
	Heads []Region
}

// Tenant gives a slot to the storage that a call may take for one token of a buffer: a new array for an output, or
// a copy for an input. The first slots start the iteration with what the delays hold.
type Tenant struct {
	Buffer graph.BufferID
	Token  int64
	// Pool indexes Arrays.Pools.
	Pool int
	Slot int64
}

// CountsOf returns what follows a call.
func (p *Plan) CountsOf(f graph.FiringID) []Count {
	if p.Arrays == nil {
		return nil
	}
	return p.Arrays.Counts[f]
}

// Pools returns the pools of arrays, if there are any.
func (p *Plan) Pools() []Pool {
	if p.Arrays == nil {
		return nil
	}
	return p.Arrays.Pools
}

// Unshared returns the bytes of all buffers and pools, with no merging and no reuse of addresses.
func (p *Plan) Unshared() int64 {
	total := p.Graph.Unshared()
	for _, pool := range p.Pools() {
		total += pool.Size
	}
	return total
}
