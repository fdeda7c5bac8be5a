package verify

import (
	"testing"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// filter adds a, f and b, which hand on eight bytes as x and then y.
func (s *sketch) filter(input func(graph.BufferID) use) (a, f, b graph.FiringID, x, y graph.BufferID) {
	x, y = s.buffer("x", 8), s.buffer("y", 8)
	return s.call("a", writes(x)), s.call("f", input(x), writes(y)), s.call("b", reads(y)), x, y
}

func TestOverlapWithinACall(t *testing.T) {
	checkTwins(t, []twin{
		{"in place without a script", "x from byte 0 and y from byte 0 overlap at ram[0,8)", func(s *sketch) {
			a, f, b, x, y := s.filter(spoils)
			if !s.damaged {
				s.match(y, 0, x, 0, 8)
			}
			s.on(0, s.run(a, 0), s.run(f, 0, 0), s.run(b, 0))
		}},
		{"in place with another shift", "not where all the matches of the output put it", func(s *sketch) {
			a, f, b, x, y := s.filter(spoils)
			s.match(y, 0, x, 2, 6)
			at := either[int64](s, 2, 1)
			s.on(0, s.run(a, 0), s.run(f, 0, at), s.run(b, at))
		}},
		{"one match of two applied", "not where all the matches of the output put it", func(s *sketch) {
			a, f, b, x, y := s.filter(spoils)
			s.match(y, 0, x, 4, 4)
			s.match(y, 4, x, 0, 4)
			at := either[int64](s, 8, 4)
			s.on(0, s.run(a, 0), s.run(f, 0, at), s.run(b, at))
		}},
		{"divided output read from the wrong place", "b[0] on core0: port y: byte 0", func(s *sketch) {
			a, f, b, x, y := s.filter(spoils)
			s.match(y, 0, x, 4, 4)
			s.match(y, 4, x, 0, 4)
			s.on(0, s.run(a, 0), s.run(f, 0, null), move(plan.Copy, 0, 8, 4), s.run(b, either[int64](s, 4, 0)))
		}},
		{"divided output with a gap", "no match gives a place to its byte 7", func(s *sketch) {
			a, f, b, x, y := s.filter(spoils)
			s.match(y, 0, x, 0, either[int64](s, 8, 7))
			s.on(0, s.run(a, 0), s.run(f, 0, null), s.run(b, 0))
		}},
		{"NULL at both ends of a match", "both get NULL", func(s *sketch) {
			a, f, b, x, y := s.filter(spoils)
			s.match(y, 0, x, 0, 8)
			s.on(0, s.run(a, 0), s.run(f, null, either[int64](s, 0, null)), s.run(b, 0))
		}},
		{"padding before the memory", "ram[-2,6) is out of bounds", func(s *sketch) {
			a, f, b, x, y := s.filter(spoils)
			s.match(y, 0, x, -2, 8)
			at := either[int64](s, 2, 0)
			s.on(0, s.run(a, at), s.run(f, at, null), s.run(b, 0))
		}},
		{"shared input that may be overwritten", "one of them may be overwritten", func(s *sketch) {
			x, y, z := s.buffer("x", 8), s.buffer("y", 8), s.buffer("z", 8)
			a := s.call("a", writes(x))
			s.special(graph.Broadcast, reads(x), writes(y), writes(z))
			s.match(y, 0, x, 0, 8)
			s.match(z, 0, x, 0, 8)
			s.on(0, s.run(a, 0), s.run(s.call("b", reads(y), either(s, reads, spoils)(z)), 0, 0))
		}},
		{"unread outputs that the actor reads back", "nor all WriteOnly", func(s *sketch) {
			x, y := s.buffer("x", 8), s.buffer("y", 8)
			s.on(0, s.run(s.call("a", blindly(x), either(s, blindly, writes)(y)), 0, 0), s.run(s.call("b", ignores(x), ignores(y)), 0, 0))
		}},
		{"write-only outputs that are read", "a mix of outputs that overlap", func(s *sketch) {
			x, y := s.buffer("x", 8), s.buffer("y", 8)
			s.on(0, s.run(s.call("a", blindly(x), blindly(y)), 0, 0), s.run(s.call("b", ignores(x), either(s, ignores, reads)(y)), 0, 0))
		}},
		{"working memory over a port", "working memory is there", func(s *sketch) {
			a, b, _ := s.pair()
			work := s.buffer("work", 8)
			s.Graph.Buffers[work].Fifo, s.Graph.Firings[b].Work = graph.NoFifo, work
			s.on(0, s.run(a, 4), s.run(b, 4, either[int64](s, 16, 8)))
		}},
		{"shared bytes under an in-place actor", "should be byte 0 of x and is byte 0 of w", func(s *sketch) {
			x, y, z, w := s.buffer("x", 8), s.buffer("y", 8), s.buffer("z", 8), s.buffer("w", 8)
			a := s.call("a", writes(x))
			s.special(graph.Broadcast, reads(x), writes(y), writes(z))
			s.match(y, 0, x, 0, 8)
			s.match(z, 0, x, 0, 8)
			f := s.call("f", either(s, reads, spoils)(y), writes(w))
			s.match(w, 0, y, 0, 8)
			s.on(0, s.run(a, 0), s.run(f, 0, 0), s.run(s.call("b", reads(z), reads(w)), 0, 0))
		}},
	})
}
