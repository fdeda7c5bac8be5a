// Package schedule decides which core runs each firing and in which order, and tells what happens before what.
//
// Calls are placed by a list scheduler. Special firings take no time, so unless they are mapped they float,
// and are anchored to a neighbour afterwards. What a schedule costs in memory depends on the merges that it
// allows, so this package offers several that are fast enough, and the engine measures them.
package schedule

import (
	"cmp"
	"context"
	"math"
	"math/big"
	"slices"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

const defaultSlackPercent = 5

// Schedule is one iteration on the cores of a board.
type Schedule struct {
	// Order is every firing by its start. It respects the graph, and each core runs its own firings in this order.
	Order []graph.FiringID
	// Slots line up with Graph.Firings.
	Slots    []plan.Slot
	Makespan int64

	maker *scheduler
}

type scheduler struct {
	graph *graph.Graph
	board *board.Board
	dag   *dag
	// hosts has the cores that each actor may run on.
	hosts []board.CoreSet

	slack, fastest int64
	found          []*Schedule
}

// Candidates returns different schedules whose makespans are within the slack of the best one found. The first
// gives the shortest code, and those that most often take least memory follow.
func Candidates(ctx context.Context, g *graph.Graph, b *board.Board, options spec.Schedule) ([]*Schedule, error) {
	s := &scheduler{graph: g, board: b, dag: newDAG(g, append(turnEdges(g), g.Order...)), slack: defaultSlackPercent, fastest: math.MaxInt64}
	s.hosts = actorCores(g, b)
	if options.SlackPercent != nil {
		s.slack = int64(*options.SlackPercent)
	}
	plain := s.byActor()
	demand := s.byDemand(plain)
	thrifty := distinct(demand, s.byRelief(demand), s.byFreshness(demand))
	if slices.ContainsFunc(g.Actors, func(a graph.Actor) bool { return a.Kind == graph.Broadcast }) {
		thrifty = distinct(append(thrifty, s.byCourtesy(demand))...)
	}
	all, cores := s.usable()
	tactics := []tactic{{priority: plain, window: inTurn, cores: all}}
	for _, priority := range thrifty {
		tactics = append(tactics, tactic{priority: priority, window: inChains, cores: all})
	}
	if cores > 1 {
		for _, window := range []int{inTurn, 4 * cores, math.MaxInt, 2 * cores} {
			for _, priority := range thrifty {
				tactics = append(tactics, tactic{priority: priority, window: window, cores: all})
			}
		}
		tactics = append(tactics, tactic{priority: plain, window: math.MaxInt, cores: all}, tactic{priority: s.byCriticalPath(plain), window: math.MaxInt, cores: all})
	}
	if err := s.try(ctx, tactics); err != nil {
		return nil, err
	}
	// Fewer cores hold fewer buffers, so the slack is spent on leaving some out.
	for few := s.fewestCores(); few < cores; few += 1 + few/4 {
		tactics = tactics[:0]
		for _, priority := range thrifty {
			tactics = append(tactics, tactic{priority: priority, window: inChains, cores: firstCores(all, few)}, tactic{priority: priority, window: inTurn, cores: firstCores(all, few)})
		}
		known := len(s.found)
		if err := s.try(ctx, tactics); err != nil {
			return nil, err
		}
		if len(s.found) > known {
			break
		}
	}
	return s.found, nil
}

func distinct(all ...sequence) (kept []sequence) {
	for _, next := range all {
		if !slices.ContainsFunc(kept, func(other sequence) bool { return slices.Equal(other, next) }) {
			kept = append(kept, next)
		}
	}
	return kept
}

// try keeps the schedules of some tactics that are new and fast enough.
func (s *scheduler) try(ctx context.Context, tactics []tactic) error {
	for _, t := range tactics {
		if err := ctx.Err(); err != nil {
			return err
		}
		if next := s.list(t); !slices.ContainsFunc(s.found, next.equal) {
			s.fastest = min(s.fastest, next.Makespan)
			limit := s.limit()
			s.found = slices.DeleteFunc(append(s.found, next), func(old *Schedule) bool { return old.Makespan > limit })
		}
	}
	return nil
}

// limit returns the longest makespan that the slack allows.
func (s *scheduler) limit() int64 {
	limit := big.NewInt(s.fastest)
	if limit.Mul(limit, big.NewInt(100+s.slack)).Div(limit, big.NewInt(100)); limit.IsInt64() {
		return limit.Int64()
	}
	return math.MaxInt64
}

// usable returns the cores that some call may run on, and their number.
func (s *scheduler) usable() (board.CoreSet, int) {
	var cores board.CoreSet
	for i := range s.graph.Actors {
		if s.graph.Actors[i].Kind == graph.Call {
			cores |= s.hosts[i]
		}
	}
	return cores, cores.Len()
}

// fewestCores returns how many cores the work needs to be done within the limit.
func (s *scheduler) fewestCores() int {
	var work float64
	for f := range s.graph.Firings {
		work += float64(s.leastTime(graph.FiringID(f)))
	}
	return max(1, int(math.Ceil(work/float64(max(1, s.limit())))))
}

func firstCores(of board.CoreSet, n int) (cores board.CoreSet) {
	for c := range of.All {
		if cores.Len() < n {
			cores |= board.Only(c)
		}
	}
	return cores
}

func (s *Schedule) equal(t *Schedule) bool {
	return slices.Equal(s.Order, t.Order) && slices.Equal(s.Slots, t.Slots)
}

// placed reports whether the list scheduler chooses the firing's slot.
func (s *scheduler) placed(f graph.FiringID) bool {
	firing := &s.graph.Firings[f]
	return firing.Kind == graph.Call || firing.Actor != graph.NoActor && s.allowed(f) != s.board.AllCores()
}

func (s *scheduler) allowed(f graph.FiringID) board.CoreSet {
	return s.hosts[s.graph.Firings[f].Actor]
}

// actorCores narrows the mapping to the cores that reach the memories that an actor's FIFOs are pinned to.
// If none of them does, the mapping stands, and the allocator says which FIFO is out of reach.
func actorCores(g *graph.Graph, b *board.Board) []board.CoreSet {
	cores := slices.Repeat([]board.CoreSet{b.AllCores()}, len(g.Actors))
	for i := range g.Buffers {
		buffer := &g.Buffers[i]
		if buffer.Size == 0 || buffer.Fifo == graph.NoFifo || g.Fifos[buffer.Fifo].Memory == board.AnyMemory {
			continue
		}
		for _, f := range [...]graph.FiringID{buffer.Producer, buffer.Consumer} {
			if f != graph.NoFiring && g.Firings[f].Kind == graph.Call {
				cores[g.Firings[f].Actor] &= b.Memories[g.Fifos[buffer.Fifo].Memory].Cores
			}
		}
	}
	for i := range cores {
		cores[i] = cmp.Or(cores[i]&g.Actors[i].Cores, g.Actors[i].Cores)
	}
	return cores
}

func (s *scheduler) leastTime(f graph.FiringID) int64 {
	if s.graph.Firings[f].Kind != graph.Call {
		return 0
	}
	least := int64(math.MaxInt64)
	for c := range s.allowed(f).All {
		least = min(least, s.graph.Time(f, c))
	}
	return least
}
