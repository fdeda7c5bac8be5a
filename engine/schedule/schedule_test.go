package schedule

import (
	"math/rand"
	"testing"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// randomGraph has calls, some of them mapped or of no time, and special firings between them.
func randomGraph(random *rand.Rand) (*graph.Graph, *board.Board) {
	b := &board.Board{Cores: make([]spec.Core, 1+random.Intn(4)), Transfer: spec.Transfer{Setup: random.Int63n(2)}}
	g := &graph.Graph{Fifos: []graph.Fifo{{Memory: board.AnyMemory}}}
	for f := range graph.FiringID(2 + random.Intn(30)) {
		firing := graph.Firing{Kind: graph.Join, Actor: graph.NoActor, Work: graph.NoBuffer}
		if f == 0 || random.Intn(4) > 0 {
			actor := graph.Actor{Cores: b.AllCores(), Phases: make([]graph.Phase, 1), Inputs: make([]graph.Port, 3)}
			if random.Intn(4) == 0 {
				actor.Cores, actor.Mapped = board.Only(board.CoreID(random.Intn(len(b.Cores)))), true
			}
			for range b.Cores {
				actor.Phases[0].Times = append(actor.Phases[0].Times, random.Int63n(5))
			}
			firing.Kind, firing.Actor, g.Actors = graph.Call, graph.ActorID(len(g.Actors)), append(g.Actors, actor)
		}
		for port := range min(int(f), random.Intn(4)) {
			from, id := graph.FiringID(random.Intn(int(f))), graph.BufferID(len(g.Buffers))
			g.Buffers = append(g.Buffers, graph.Buffer{Size: random.Int63n(9), Producer: from, Consumer: f, ConsumerPort: int32(port)})
			g.Firings[from].Out, firing.In = append(g.Firings[from].Out, id), append(firing.In, id)
		}
		g.Firings = append(g.Firings, firing)
	}
	return g, b
}

// closure returns which firings lead to which, by buffers and, given a schedule, by the order on each core.
func closure(g *graph.Graph, s *Schedule) [][]bool {
	n := len(g.Firings)
	leads := make([][]bool, n)
	for f := range leads {
		leads[f] = make([]bool, n)
	}
	for _, b := range g.Buffers {
		leads[b.Producer][b.Consumer] = true
	}
	for i := 0; s != nil && i < n; i++ {
		for _, later := range s.Order[i+1:] {
			leads[s.Order[i]][later] = leads[s.Order[i]][later] || s.Slots[s.Order[i]].Core == s.Slots[later].Core
		}
	}
	for via := range n {
		for a := range n {
			for b := range n {
				leads[a][b] = leads[a][b] || leads[a][via] && leads[via][b]
			}
		}
	}
	return leads
}

func randomChange(random *rand.Rand, g *graph.Graph) Change {
	call := func() graph.FiringID {
		for {
			if f := graph.FiringID(random.Intn(len(g.Firings))); g.IsCall(f) {
				return f
			}
		}
	}
	return Change{First: call(), Second: call(), Postpone: random.Intn(2) == 0, Join: random.Intn(2) == 0, Redeal: random.Intn(2) == 0}
}

func eachSchedule(t *testing.T, check func(g *graph.Graph, s *Schedule, fastest int64)) {
	random := rand.New(rand.NewSource(1))
	for range 200 {
		g, b := randomGraph(random)
		schedules, err := Candidates(t.Context(), g, b, spec.Schedule{})
		if err != nil || len(schedules) == 0 {
			t.Fatal("no schedule:", err)
		}
		fastest := schedules[0].Makespan
		for _, s := range schedules {
			fastest = min(fastest, s.Makespan)
		}
		for _, s := range schedules {
			check(g, s, fastest)
		}
		now := schedules[0]
		for range 20 {
			if next := now.Changed(randomChange(random, g)); next != nil {
				check(g, next, fastest)
				now = next
			}
		}
	}
}

func TestSchedulesKeepToTheGraphTheMappingAndTheSlack(t *testing.T) {
	eachSchedule(t, func(g *graph.Graph, s *Schedule, fastest int64) {
		if len(s.Order) != len(g.Firings) || s.Makespan*100 > fastest*105 {
			t.Fatalf("%d of %d firings, in %d against %d", len(s.Order), len(g.Firings), s.Makespan, fastest)
		}
		for a, row := range closure(g, s) {
			slot, firing := s.Slots[a], g.Firings[a]
			if slot.End-slot.Start != g.Time(graph.FiringID(a), slot.Core) || slot.End > s.Makespan ||
				firing.Kind == graph.Call && !g.Actors[firing.Actor].Cores.Has(slot.Core) {
				t.Fatalf("firing %d has the slot %v", a, slot)
			}
			for b, before := range row {
				if before && (a == b || slot.End > s.Slots[b].Start) {
					t.Fatalf("firing %d at %v is not before %d at %v", a, slot, b, s.Slots[b])
				}
			}
		}
	})
}

func TestClocksKnowTheOrderOfTheirStageAndNoMore(t *testing.T) {
	eachSchedule(t, func(g *graph.Graph, s *Schedule, _ int64) {
		byGraph, byCores := closure(g, nil), closure(g, s)
		free, narrow := s.Clocks(g, spec.ReuseAnySchedule), graphClocks(g, 2)
		cores, timed := s.Clocks(g, spec.ReuseSchedule), s.Clocks(g, spec.ReuseTimed)
		for a := range graph.FiringID(len(g.Firings)) {
			for b := range graph.FiringID(len(g.Firings)) {
				switch {
				case free.Before(a, b) != byGraph[a][b], narrow.Before(a, b) && !byGraph[a][b]:
					t.Fatalf("the graph's clocks are wrong about %d and %d", a, b)
				case cores.Before(a, b) != byCores[a][b]:
					t.Fatalf("the cores' clocks are wrong about %d and %d", a, b)
				case byCores[a][b] && !timed.Before(a, b),
					timed.Before(a, b) && (s.Slots[a].End > s.Slots[b].Start || timed.Rank(a) >= timed.Rank(b)):
					t.Fatalf("the timed clocks are wrong about %d and %d", a, b)
				}
			}
		}
	})
}

func TestAChangeThatJoinsTwoFreeCallsOrdersThem(t *testing.T) {
	random, changes := rand.New(rand.NewSource(2)), 0
	eachSchedule(t, func(g *graph.Graph, s *Schedule, _ int64) {
		c := randomChange(random, g)
		c.Join = !g.Actors[g.Firings[c.First].Actor].Mapped && !g.Actors[g.Firings[c.Second].Actor].Mapped
		next := s.Changed(c)
		if next == nil || !c.Join {
			return
		}
		if changes++; !closure(g, next)[c.First][c.Second] {
			t.Fatalf("%+v leaves the calls at %v and %v", c, next.Slots[c.First], next.Slots[c.Second])
		}
	})
	if changes < 100 {
		t.Errorf("only %d changes were possible", changes)
	}
}
