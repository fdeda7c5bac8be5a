package verify

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
)

func TestTokens(t *testing.T) {
	checkTwins(t, []twin{
		{"reader at another offset", "iteration 0: b[0] on core0: port x: byte 0, in ram[1,9), should be byte 0 of x and is byte 1 of x (last written by a[0] on core0)", func(s *sketch) {
			a, b, _ := s.pair()
			s.on(0, s.run(a, 0), s.run(b, either[int64](s, 0, 1)))
		}},
		{"one live byte reused", "byte 7, in ram[0,8), should be byte 7 of x and is byte 0 of y", func(s *sketch) {
			a, b, _ := s.pair()
			y := s.buffer("y", 4)
			c, d := s.call("c", writes(y)), s.call("d", reads(y))
			at := either[int64](s, 8, 7)
			s.on(0, s.run(a, 0), s.run(c, at), s.run(b, 0), s.run(d, at))
		}},
		{"broadcast merged for a consumer that writes", "an actor was free to overwrite", func(s *sketch) {
			x, y, z := s.buffer("x", 8), s.buffer("y", 8), s.buffer("z", 8)
			a := s.call("a", writes(x))
			s.special(graph.Broadcast, reads(x), writes(y), writes(z))
			s.match(y, 0, x, 0, 8)
			s.match(z, 0, x, 0, 8)
			b, c := s.call("b", either(s, reads, spoils)(y)), s.call("c", reads(z))
			s.on(0, s.run(a, 0), s.run(b, 0), s.run(c, 0))
		}},
		{"join in the wrong order", "should be byte 0 of x and is byte 0 of y", func(s *sketch) {
			x, y, z := s.buffer("x", 4), s.buffer("y", 4), s.buffer("z", 8)
			a := s.call("a", writes(x), writes(y))
			s.special(graph.Join, reads(x), reads(y), writes(z))
			s.match(z, 0, x, 0, 4)
			s.match(z, 4, y, 0, 4)
			s.on(0, either(s, s.run(a, 0, 4), s.run(a, 4, 0)), s.run(s.call("b", reads(z)), 0))
		}},
		{"short copy", "byte 7, in ram[4,12)", func(s *sketch) {
			a, b, _ := s.pair()
			s.on(0, s.run(a, 0), move(plan.Copy, 0, 4, either[int64](s, 8, 7)), s.run(b, 4))
		}},
		{"missing transfer", "bytes that nothing has written", func(s *sketch) {
			a, b, _ := s.pair()
			s.on(0, s.run(a, inL2), signal)
			s.on(1, wait(0, 1), s.needed(move(plan.Transfer, inL2, 0, 8)), s.run(b, 0))
		}},
	})
}

func TestSynchronisation(t *testing.T) {
	checkTwins(t, []twin{
		{"read before the write", "data race: it reads ram[0,8), which a[0] on core0 writes", func(s *sketch) {
			a, b, _ := s.pair()
			s.on(0, s.run(a, 0), signal)
			s.on(1, s.needed(wait(0, 1)), s.run(b, 0))
		}},
		{"wait for an earlier signal", "data race", func(s *sketch) {
			a, b, _ := s.pair()
			s.on(0, signal, s.run(a, 0), signal)
			s.on(1, wait(0, either[int32](s, 2, 1)), s.run(b, 0))
		}},
		{"order through a third core", "data race", func(s *sketch) {
			a, b, _ := s.pair()
			s.on(0, s.run(a, 0), signal)
			s.on(1, s.needed(wait(0, 1)), signal)
			s.on(2, wait(1, 1), s.run(b, 0))
		}},
		{"reuse while another core reads", "it writes ram[4,8), which b[0] on core1 reads", func(s *sketch) {
			a, b, _ := s.pair()
			y := s.buffer("y", 4)
			c, d := s.call("c", writes(y)), s.call("d", reads(y))
			s.on(0, s.run(a, 0), signal)
			s.on(1, wait(0, 1), s.run(b, 0), signal)
			s.on(2, either(s, wait(1, 1), wait(0, 1)), s.run(c, 4), s.run(d, 4))
		}},
		{"unread outputs of unordered firings", "it writes ram[0,4), which a[0] on core0 writes", func(s *sketch) {
			x, y := s.buffer("x", 4), s.buffer("y", 4)
			s.on(0, s.run(s.call("a", blindly(x)), 0))
			s.on(1, s.run(s.call("b", blindly(y)), either[int64](s, 4, 0)))
			s.special(graph.Drop, ignores(x))
			s.special(graph.Drop, ignores(y))
		}},
		{"reuse after a wide read that was repeated", "which reader[0] on core1 reads", func(s *sketch) {
			s.Plan = gatherAndBroadcast(2 * wide).Plan
			last := s.Iterations[0][1][2*wide]
			s.Iterations[0][1][2*wide] = either(s, last, signal)
			s.on(1, either(s, signal, last))
			s.on(2, wait(1, 1), move(plan.Copy, 0, 3, 1))
		}},
		{"deadlock", "deadlock: the wait for signal 1 of core 1 on core0 never ends", func(s *sketch) {
			s.on(0, wait(1, 1), signal)
			s.on(1, either(s, signal, wait(0, 1)), either(s, wait(0, 1), signal))
		}},
		{"void tokens through a fork", "a[0] on core0 is not sure to end before b[0] on core1", func(s *sketch) {
			x, y := s.buffer("x", 0), s.buffer("y", 0)
			s.on(0, s.run(s.call("a", writes(x)), 0), signal)
			s.special(graph.Fork, reads(x), writes(y))
			s.on(1, s.needed(wait(0, 1)), s.run(s.call("b", reads(y)), 0))
		}},
		{"ignored tokens through a fork", "a[0] on core0 is not sure to end before b[0] on core1", func(s *sketch) {
			x, y := s.buffer("x", 4), s.buffer("y", 4)
			s.on(0, s.run(s.call("a", writes(x)), 0), signal)
			s.special(graph.Fork, reads(x), writes(y))
			s.match(y, 0, x, 0, 4)
			s.on(1, s.needed(wait(0, 1)), s.run(s.call("b", ignores(y)), 0))
		}},
		{"firings that talk to the outside world", "talks to the outside world", func(s *sketch) {
			a, b := s.call("a"), s.call("b")
			s.Graph.Order = []graph.Edge{{Before: a, After: b}}
			s.on(0, s.run(a), signal)
			s.on(1, s.needed(wait(0, 1)), s.run(b))
		}},
		{"firings that are mapped to one core", "a[0] runs after firing 1", func(s *sketch) {
			first, second := s.call("a"), s.special(graph.Call)
			s.Graph.Firings[second].Actor, s.Graph.Firings[second].Index = 0, 1
			s.actor(first).Cores, s.actor(first).Mapped = 0b001, true
			s.on(0, s.run(either(s, first, second)), s.run(either(s, second, first)))
		}},
	})
}

func TestDelays(t *testing.T) {
	checkTwins(t, []twin{
		{"not carried over", "after iteration 0: the delay of d", func(s *sketch) {
			head, tail := s.delay("d", 4, 0)
			s.on(0, s.run(s.call("a", reads(head), writes(tail)), 0, 4), s.needed(move(plan.Copy, 4, 0, 4)))
		}},
		{"never filled", "the delay of d is never filled", func(s *sketch) {
			head, tail := s.delay("d", 4, 0)
			s.Setup = either(s, s.Setup, nil)
			s.on(0, s.run(s.call("b", reads(head)), 0), s.run(s.call("a", writes(tail)), 0))
		}},
		{"rotation that does not come round", "after iteration 1: the delay of d", func(s *sketch) {
			head, tail := s.delay("d", 4, 0)
			a := s.call("a", reads(head), writes(tail))
			s.on(0, s.run(a, 0, 4))
			s.nextIteration()
			s.on(0, s.run(a, 4, either[int64](s, 0, 8)))
		}},
		{"two delays in one place, with other initial tokens", "setup: the delay of d", func(s *sketch) {
			d, dTail := s.delay("d", 4, 0)
			e, eTail := s.delay("e", 4, 0)
			s.fifo(e).Initial = either(s, graph.Initial{}, graph.Initial{C: "uint8_t", Values: []string{"7"}, Size: 1})
			x := s.buffer("x", 4)
			s.on(0, s.run(s.call("b", reads(d), reads(e)), 0, 0), s.run(s.call("a", writes(x)), 0))
			s.special(graph.Broadcast, reads(x), writes(dTail), writes(eTail))
			s.match(dTail, 0, x, 0, 4)
			s.match(eTail, 0, x, 0, 4)
		}},
		{"not reset", "bytes that nothing has written", func(s *sketch) {
			x := s.buffer("x", 4)
			fill := plan.Step{Op: plan.Fill, Firing: s.special(graph.Fill, writes(x)), To: region(0, 4)}
			s.on(0, s.needed(fill), s.run(s.call("b", reads(x)), 0))
		}},
		{"init after the fill of its port", "setup: the delay of d", func(s *sketch) {
			head, tail := s.delay("d", 4, 0)
			b := s.call("b", spoils(head))
			s.on(0, s.run(b, 0), s.run(s.call("a", writes(tail)), 0))
			s.actor(b).Init = &graph.Init{Args: []graph.Arg{{Kind: graph.InputArg}}}
			init := plan.SetupStep{Step: s.run(b, 0)}
			init.Op = plan.Init
			s.Setup = either(s, []plan.SetupStep{init, s.Setup[0]}, []plan.SetupStep{s.Setup[0], init})
		}},
	})
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if err := Plan(ctx, &chain(10).Plan); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// BenchmarkGrowth reports how many times longer ten times the firings take.
func BenchmarkGrowth(b *testing.B) {
	for name, shape := range map[string]func(int64) *sketch{"wide": gatherAndBroadcast, "long": chain} {
		b.Run(name, func(b *testing.B) {
			plans := [2]*sketch{shape(20_000), shape(200_000)}
			var spent [2]time.Duration
			for b.Loop() {
				for i, s := range plans {
					start := time.Now()
					if err := Plan(b.Context(), &s.Plan); err != nil {
						b.Fatal(err)
					}
					spent[i] += time.Since(start)
				}
			}
			b.ReportMetric(float64(spent[1])/float64(spent[0]), "growth")
		})
	}
}
