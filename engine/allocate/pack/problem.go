// Package pack gives offsets in one memory to objects whose byte ranges have lifetimes.
//
// Time is a partial order, told by clocks with one count per lane (a core, or a chain of firings). Two ranges may
// share an address if one's life is before the other's. With one lane, lives are plain intervals.
//
// The classic allocators (fit.go) work on a trie of addresses (space.go), with no exclusion graph. The lower bound
// is a heaviest antichain (bound.go). To close the gap, a search (search.go) runs a depth-first diver, a shuffler
// of first-fit orders and a nudger of overlaps. All work is budgeted in steps, so results never depend on the machine.
package pack

// Life is when a range of bytes is in use.
type Life struct {
	// Start[l] steps of lane l are certainly over before any use begins.
	// Every use on lane l is among its first End[l] steps; End[l] is 0 if there is none.
	// Lives may share these slices, so they are never written.
	Start, End []int32
	// First and Last place the first and last use in one sequence that respects the order:
	// if a is before b, then a.Last < b.First.
	First, Last int32
}

// Before reports whether every use of a ends before any use of b begins. It is a strict partial order.
func (a *Life) Before(b *Life) bool {
	for l, end := range a.End {
		if end > b.Start[l] {
			return false
		}
	}
	return true
}

// Piece is a range of an object's bytes for one life.
type Piece struct {
	Offset, Size int64
	Life
}

// Object is a set of pieces that move together. Pieces that overlap in address have ordered lives.
type Object struct {
	// Size is positive, and every piece lies in [0, Size).
	Size int64
	// The object's offset must equal Phase modulo Align, a power of two.
	Align, Phase int64
	Pieces       []Piece
}

// Problem is the objects of one memory.
type Problem struct {
	Lanes   int
	Objects []Object
}
