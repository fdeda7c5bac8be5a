package verify

import (
	"testing"

	"github.com/inlay-dsp/inlay/engine/plan"
)

func TestCaches(t *testing.T) {
	twins := []twin{
		{"no write-back", "a stale copy", func(s *sketch) {
			a, b, _ := s.pair()
			s.on(0, s.run(a, 0), s.needed(writeBack(0, 8)), signal)
			s.on(1, wait(0, 1), invalidate(0, 8), s.run(b, 0))
		}},
		{"no invalidation", "a stale copy", func(s *sketch) {
			a, b, _ := s.pair()
			s.on(0, s.run(a, 0), writeBack(0, 8), signal)
			s.on(1, wait(0, 1), s.needed(invalidate(0, 8)), s.run(b, 0))
		}},
		{"invalidation before the wait", "a stale copy", func(s *sketch) {
			a, b, _ := s.pair()
			s.on(0, s.run(a, 0), writeBack(0, 8), signal)
			s.on(1, invalidate(0, 8), wait(0, 1), s.needed(invalidate(0, 8)), s.run(b, 0))
		}},
		{"write-back after the signal", "a stale copy", func(s *sketch) {
			a, b, _ := s.pair()
			s.on(0, s.run(a, 0), s.needed(writeBack(0, 8)), signal, writeBack(0, 8))
			s.on(1, wait(0, 1), invalidate(0, 8), s.run(b, 0))
		}},
		{"invalidation of a dirty line", "whatever an invalidation left", func(s *sketch) {
			a, b, _ := s.pair()
			s.on(0, s.run(a, 0), s.needed(writeBack(0, 8)), invalidate(0, 8), s.run(b, 0))
		}},
		{"transfer from a dirty line", "a stale copy", func(s *sketch) {
			a, b, _ := s.pair()
			s.on(0, s.run(a, 0), s.needed(writeBack(0, 8)), move(plan.Transfer, 0, inL2, 8), s.run(b, inL2))
		}},
		{"two writers of one line", "cache lines ram[0,8), which a[0] on core0 left dirty", func(s *sketch) {
			x, y := s.buffer("x", 4), s.buffer("y", 4)
			at := either[int64](s, 8, 4)
			s.on(0, s.run(s.call("a", writes(x)), 0), s.run(s.call("b", reads(x)), 0), writeBack(0, 8))
			s.on(1, s.run(s.call("c", writes(y)), at), s.run(s.call("d", reads(y)), at))
		}},
		{"dead dirty line over reused memory", "may yet evict", func(s *sketch) {
			a, b, _ := s.pair()
			c, d, _ := s.pair()
			s.on(0, s.run(a, 0), s.run(b, 0), s.needed(invalidate(0, 8)), signal)
			s.on(1, wait(0, 1), s.run(c, 0), s.run(d, 0), invalidate(0, 8))
		}},
		{"dirty line left to the next iteration", "iteration 1: a[0] on core0", func(s *sketch) {
			a, b, _ := s.pair()
			c, d, _ := s.pair()
			s.on(0, s.run(a, 0), s.run(b, 0), invalidate(0, 8), signal)
			s.on(1, wait(0, 1), s.run(c, 0), s.run(d, 0), s.needed(invalidate(0, 8)))
		}},
		{"part of a stale line written", "the stale rest of a cache line", func(s *sketch) {
			x, y := s.buffer("x", 4), s.buffer("y", 4)
			s.on(0, s.run(s.call("a", writes(x)), 0), writeBack(0, 8), signal)
			s.on(1, wait(0, 1), s.needed(invalidate(0, 8)), s.run(s.call("c", writes(y)), 4), writeBack(0, 8), invalidate(0, 8),
				s.run(s.call("b", reads(x), reads(y)), 0, 4))
		}},
		{"half a line", "not whole lines", func(s *sketch) { s.on(0, writeBack(0, either[int64](s, 8, 4))) }},
	}
	for i, tw := range twins {
		twins[i].draw = func(s *sketch) {
			s.Board.Memories[ram].Line = 8
			tw.draw(s)
		}
	}
	checkTwins(t, twins)
}
