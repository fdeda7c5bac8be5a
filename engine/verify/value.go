package verify

import (
	"iter"
	"sort"

	"github.com/inlay-dsp/inlay/engine/graph"
)

// A value names a run of bytes: those of a source, from an offset on. Whoever holds it knows its size.
type value struct {
	of     *source
	offset int64
}

// A source is a leaf, whose bytes are equal only to themselves, or a splice of other values.
// Splices keep the cost of a Join that feeds a Broadcast to the sum of their ports, not the product.
type source struct {
	// buffer is where a leaf's bytes first appear, and NoBuffer for rubbish.
	buffer graph.BufferID
	// note ends the leaf's name.
	note   string
	splice *splice
}

type splice struct {
	// parts are at least two, and start at 0. Each ends where the next starts.
	parts []part
	// proven is the last comparison that came out equal.
	proven comparison
}

type part struct {
	start int64
	value
}

type comparison struct {
	offset, size int64
	other        value
}

// Rubbish is what no reader may be given.
var (
	neverWritten = rubbish("bytes that nothing has written")
	scribbled    = rubbish("bytes that an actor was free to overwrite")
	collided     = rubbish("a mix of outputs that overlap")
	stale        = rubbish("a stale copy, for want of a write-back and then an invalidation")
	dropped      = rubbish("whatever an invalidation left of a dirty line")
	evicted      = rubbish("the stale rest of a cache line that was written in part")
)

func rubbish(note string) value {
	return value{of: &source{buffer: graph.NoBuffer, note: note}}
}

func (x value) plus(n int64) value { return value{x.of, x.offset + n} }

// narrow returns the same size bytes as a leaf, or as a splice of which they span several parts.
func (x value) narrow(size int64) value {
	for x.of.splice != nil {
		parts := x.of.splice.parts
		i := partAt(parts, x.offset)
		if i+1 < len(parts) && parts[i+1].start < x.offset+size {
			break
		}
		x = parts[i].plus(x.offset - parts[i].start)
	}
	return x
}

func partAt(parts []part, offset int64) int {
	return sort.Search(len(parts), func(i int) bool { return parts[i].start > offset }) - 1
}

// pieces yields the parts of the first size bytes of a splice, with starts that count from x, and their sizes.
func (x value) pieces(size int64) iter.Seq2[part, int64] {
	return func(yield func(part, int64) bool) {
		parts := x.of.splice.parts
		for i := partAt(parts, x.offset); i < len(parts) && parts[i].start < x.offset+size; i++ {
			lo, hi := max(parts[i].start, x.offset), x.offset+size
			if i+1 < len(parts) {
				hi = min(hi, parts[i+1].start)
			}
			if !yield(part{lo - x.offset, parts[i].plus(lo - parts[i].start)}, hi-lo) {
				return
			}
		}
	}
}

// differ returns the first of size bytes at which two values are not the same, or -1.
func differ(a, b value, size int64) int64 {
	if a, b = a.narrow(size), b.narrow(size); a == b {
		return -1
	}
	if a.of.splice == nil {
		a, b = b, a
	}
	if a.of.splice == nil {
		return 0
	}
	this := comparison{a.offset, size, b}
	if a.of.splice.proven == this {
		return -1
	}
	for piece, n := range a.pieces(size) {
		if at := differ(piece.value, b.plus(piece.start), n); at >= 0 {
			return piece.start + at
		}
	}
	a.of.splice.proven = this
	return -1
}

// A splicer glues values end to end.
type splicer struct {
	first part
	parts []part
	size  int64
}

func (s *splicer) add(x value, size int64) {
	if size <= 0 {
		return
	}
	next := part{s.size, x.narrow(size)}
	s.size += size
	last := s.first
	if len(s.parts) > 0 {
		last = s.parts[len(s.parts)-1]
	}
	switch {
	case next.start == 0:
		s.first = next
	case last.plus(next.start-last.start) == next.value:
	case s.parts == nil:
		s.parts = []part{s.first, next}
	default:
		s.parts = append(s.parts, next)
	}
}

// value returns all that was added.
func (s *splicer) value() value {
	if s.parts == nil {
		return s.first.value
	}
	return value{of: &source{buffer: graph.NoBuffer, splice: &splice{parts: s.parts}}}
}
