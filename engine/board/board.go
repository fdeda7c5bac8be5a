// Package board turns a user's description of hardware, or a built-in model, into checked numbers.
package board

import (
	"math/bits"

	"github.com/inlay-dsp/inlay/engine/spec"
)

// MaxCores is the most cores that a board may have: one for each bit of a CoreSet.
const MaxCores = 64

// CoreID is an index into Board.Cores.
type CoreID int32

// MemoryID is an index into Board.Memories.
type MemoryID int32

// AnyMemory stands where no memory is named.
const AnyMemory MemoryID = -1

// CoreSet is a set of cores.
type CoreSet uint64

// Only returns the set of c alone.
func Only(c CoreID) CoreSet { return 1 << c }

// Has reports whether c is in the set.
func (s CoreSet) Has(c CoreID) bool { return s&Only(c) != 0 }

// Covers reports whether every core of t is in the set.
func (s CoreSet) Covers(t CoreSet) bool { return t&^s == 0 }

// Len returns the number of cores in the set.
func (s CoreSet) Len() int { return bits.OnesCount64(uint64(s)) }

// First returns the lowest core of a set that is not empty.
func (s CoreSet) First() CoreID { return CoreID(bits.TrailingZeros64(uint64(s))) }

// All yields the cores in ascending order.
func (s CoreSet) All(yield func(CoreID) bool) {
	for rest := s; rest != 0 && yield(rest.First()); rest &= rest - 1 {
	}
}

// Board is checked hardware.
type Board struct {
	Model    string
	Platform spec.Platform
	Cores    []spec.Core
	// Memories are fastest first.
	Memories []Memory
	Transfer spec.Transfer
}

// AllCores returns the set of every core.
func (b *Board) AllCores() CoreSet { return ^CoreSet(0) >> (MaxCores - len(b.Cores)) }

// Memory is one bank. Buffers get Capacity bytes of it, and their offsets count from the start of that
// part, which the generated program aligns as strictly as any buffer in it needs.
type Memory struct {
	Name           string
	Size, Reserved int64
	Origin         uint64
	HasOrigin      bool
	// Alignment is a power of two, at least 1.
	Alignment int64
	Cores     CoreSet
	// Line is the size of a cache line if the program must keep caches in step, and otherwise 0.
	Line int64
}

// Capacity returns the bytes that buffers may take.
func (m *Memory) Capacity() int64 { return m.Size - m.Reserved }
