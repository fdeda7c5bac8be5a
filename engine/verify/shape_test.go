package verify

import (
	"testing"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
)

func TestShape(t *testing.T) {
	// Each damage is done to: a writes ram[4,12) on core0, which has its init; b reads it on core1.
	first := func(s *sketch) *plan.Step { return &s.Iterations[0][0][0] }
	twins := []twin{
		{"past the bytes used", "ram[4,12) is out of bounds", func(s *sketch) { s.Memories[ram].Used = 11 }},
		{"past the capacity", "has room for 63", func(s *sketch) { s.Board.Memories[l2].Reserved = 1 }},
		{"unknown memory", "there is no memory 2", func(s *sketch) { first(s).Ports[0].Memory = 2 }},
		{"private memory of another core", "does not reach", func(s *sketch) { s.Board.Memories[ram].Cores = 0b001 }},
		{"misaligned for the type", "not aligned to 4", func(s *sketch) { s.fifo(0).Type, first(s).Ports[0].Offset = 1, 2 }},
		{"misaligned for the memory", "not aligned to 8", func(s *sketch) { s.Board.Memories[ram].Alignment = 8 }},
		{"misaligned base", "starts at a multiple of 2", func(s *sketch) { s.fifo(0).Type, s.Memories[ram].Align = 1, 2 }},
		{"pinned elsewhere", "pinned to l2", func(s *sketch) { s.fifo(0).Memory = l2 }},
		{"mapped elsewhere", "the mapping does not allow", func(s *sketch) { s.actor(0).Cores = 0b110 }},
		{"short port", "7 bytes in place of 8", func(s *sketch) { first(s).Ports[0].Size = 7 }},
		{"missing port", "0 buffers in place of 1", func(s *sketch) { first(s).Ports = nil }},
		{"NULL for an indivisible port", "not divisible", func(s *sketch) {
			s.actor(0).Outputs[0].Divisible, first(s).Ports[0].Memory = false, plan.Divided
		}},
		{"unknown firing", "firing 9 on core0", func(s *sketch) { first(s).Firing = 9 }},
		{"firing that never runs", "b[0] never runs", func(s *sketch) { s.Iterations[0][1] = nil }},
		{"firing that runs twice", "a[0] runs twice", func(s *sketch) { s.on(2, *first(s)) }},
		{"init that never runs", "the init of a never runs", func(s *sketch) { s.Setup = nil }},
		{"init that runs twice", "an init too many", func(s *sketch) { s.Setup = append(s.Setup, s.Setup...) }},
		{"init on another core", "not with the actor's first firing", func(s *sketch) { s.Setup[0].Core = 1 }},
		{"wait in the setup", "no place here", func(s *sketch) { s.Setup[0].Step = wait(0, 1) }},
		{"core that misses the barrier", "not among the plan's cores", func(s *sketch) { s.Cores = 0b001 }},
		{"wait for no core", "that core does not run", func(s *sketch) { s.on(0, wait(7, 1)) }},
		{"transfer onto itself", "its ends overlap", func(s *sketch) { s.on(0, move(plan.Transfer, 20, 22, 4)) }},
		{"copy out of reach", "does not reach l2", func(s *sketch) { s.on(1, move(plan.Copy, 4, inL2, 4)) }},
		{"no iteration", "no iteration", func(s *sketch) { s.Iterations = nil }},
	}
	for i, tw := range twins {
		twins[i].draw = func(s *sketch) {
			a, b, _ := s.pair()
			s.actor(a).Init = &graph.Init{}
			s.Setup = []plan.SetupStep{{Step: plan.Step{Op: plan.Init, Firing: a, Ports: s.run(a, 4).Ports}}}
			s.on(0, s.run(a, 4), signal)
			s.on(1, wait(0, 1), s.run(b, 4))
			if s.damaged {
				tw.draw(s)
			}
		}
	}
	checkTwins(t, twins)
}
