package pool

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/schedule"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Safe returns the schedules in which the board can count. If there is none, the error is a diag.List that says why.
func (f *Flow) Safe(b *board.Board, schedules []*schedule.Schedule) ([]*schedule.Schedule, error) {
	var safe []*schedule.Schedule
	var reason error
	for _, s := range schedules {
		if err := f.check(b, s); err != nil {
			reason = cmp.Or(reason, err)
		} else {
			safe = append(safe, s)
		}
	}
	if len(safe) == 0 {
		return nil, reason
	}
	return safe, nil
}

func (f *Flow) check(b *board.Board, s *schedule.Schedule) error {
	cores := f.cores(s)
	if cores.Len() < 2 {
		return nil
	}
	why := lacksAtomics(b)
	if why == "" && !slices.ContainsFunc(b.Memories, func(m board.Memory) bool { return m.Cores.Covers(cores) && m.Line == 0 }) {
		why = "they share no memory that is coherent or has no cache"
	}
	if why == "" {
		return nil
	}
	var names []string
	for core := range cores.All {
		names = append(names, b.Cores[core].Name)
	}
	fifo := slices.IndexFunc(f.graph.Fifos, func(fifo graph.Fifo) bool { return f.graph.Types[fifo.Type].Pooled() })
	return refusal(diag.Spec.Field("types").Field(f.graph.Types[f.graph.Fifos[fifo].Type].Name).Field("array"),
		fmt.Sprintf("references to arrays cannot be counted safely on %s: %s", strings.Join(names, ", "), why),
		"map all actors with such arrays to one core, or declare the arrays with extents in place of max")
}

// withExclusives are the Cortex-M cores that have LDREX and STREX.
var withExclusives = regexp.MustCompile(`^cortex-m(3|4|7|23|33|35p|55|85)$`)

// lacksAtomics says why the cores have no atomic read-modify-write, if they have none.
func lacksAtomics(b *board.Board) string {
	switch b.Platform {
	case spec.C6678:
		return "the C66x has no atomic instruction that other cores respect"
	case spec.CortexM:
		for _, core := range b.Cores {
			if !withExclusives.MatchString(core.Type) {
				return fmt.Sprintf("%s has the type %.80q, which is not that of a Cortex-M with atomic instructions, such as cortex-m3", core.Name, core.Type)
			}
		}
	}
	return ""
}
