// Package schedule decides which core runs each firing and in which order, and tells what happens before what.
//
// Calls are placed by a list scheduler. Special firings take no time, so unless they are mapped they float,
// and are anchored to a neighbour afterwards. What a schedule costs in memory depends on the merges that it
// allows, so this package offers several that are fast enough, and the engine measures them.
package schedule

import (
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

	dag *dag
}

type scheduler struct {
	graph *graph.Graph
	board *board.Board
	dag   *dag
}

// Candidates returns different schedules whose makespans are within the slack of the best one found.
// Those that give shorter code come first.
func Candidates(ctx context.Context, g *graph.Graph, b *board.Board, options spec.Schedule) ([]*Schedule, error) {
	s := &scheduler{graph: g, board: b, dag: newDAG(g, append(turnEdges(g), g.Order...))}
	plain := s.byActor()
	demand := s.byDemand(plain)
	priorities := []sequence{plain, demand, s.byRelief(demand), s.byFreshness(demand)}
	windows := []int{math.MaxInt}
	if cores := len(b.Cores); cores > 1 {
		priorities = append(priorities, s.byCriticalPath(plain))
		windows = append(windows, 4*cores, cores)
	}
	var found []*Schedule
	for i, priority := range priorities {
		if slices.ContainsFunc(priorities[:i], func(other sequence) bool { return slices.Equal(other, priority) }) {
			continue
		}
		for _, window := range windows {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			if next := s.list(priority, window); !slices.ContainsFunc(found, next.equal) {
				next.dag = s.dag
				found = append(found, next)
			}
		}
	}
	return fastEnough(found, options), nil
}

func fastEnough(found []*Schedule, options spec.Schedule) []*Schedule {
	slack, best := int64(defaultSlackPercent), int64(math.MaxInt64)
	if options.SlackPercent != nil {
		slack = int64(*options.SlackPercent)
	}
	for _, s := range found {
		best = min(best, s.Makespan)
	}
	limit := big.NewInt(best)
	limit.Mul(limit, big.NewInt(100+slack)).Div(limit, big.NewInt(100))
	return slices.DeleteFunc(found, func(s *Schedule) bool { return limit.IsInt64() && s.Makespan > limit.Int64() })
}

func (s *Schedule) equal(t *Schedule) bool {
	return slices.Equal(s.Order, t.Order) && slices.Equal(s.Slots, t.Slots)
}

// placed reports whether the list scheduler chooses the firing's slot.
func (s *scheduler) placed(f graph.FiringID) bool {
	firing := &s.graph.Firings[f]
	return firing.Kind == graph.Call || firing.Actor != graph.NoActor && s.cores(f) != s.board.AllCores()
}

func (s *scheduler) cores(f graph.FiringID) board.CoreSet {
	return s.graph.Actors[s.graph.Firings[f].Actor].Cores
}

func (s *scheduler) leastTime(f graph.FiringID) int64 {
	if s.graph.Firings[f].Kind != graph.Call {
		return 0
	}
	least := int64(math.MaxInt64)
	for c := range s.cores(f).All {
		least = min(least, s.graph.Time(f, c))
	}
	return least
}
