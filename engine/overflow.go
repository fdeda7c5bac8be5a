package engine

import (
	"fmt"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// maxPeakNames is how many buffers a message lists.
const maxPeakNames = 8

// overflows says of each overfull memory by how much it is, and what is in it at the peak.
func overflows(p *plan.Plan, options spec.MemoryOptions) diag.List {
	var problems diag.List
	for m, usage := range p.Memories {
		memory := &p.Board.Memories[m]
		if usage.Used <= memory.Capacity() {
			continue
		}
		cause := fmt.Sprintf("the app does not fit in memory %s: it needs %d B of the %d B there, which is %d B too many",
			memory.Name, usage.Used, memory.Capacity(), usage.Used-memory.Capacity())
		var names []string
		for _, b := range usage.Peak[:min(len(usage.Peak), maxPeakNames)] {
			names = append(names, fmt.Sprintf("%s (%d B)", p.Graph.BufferName(b), p.Graph.Buffers[b].Size))
		}
		if more := len(usage.Peak) - len(names); more > 0 {
			names = append(names, fmt.Sprintf("and %d more", more))
		}
		if len(names) > 0 {
			cause += "; live at the peak: " + strings.Join(names, ", ")
		}
		for _, pool := range p.Pools() {
			if int(pool.Memory) == m {
				cause += fmt.Sprintf("; the pool of %s takes %d B for %d slots", p.Graph.Types[pool.Type].Name, pool.Size, pool.Slots)
			}
		}
		problems.Add(diag.App, diag.Spec.Field("memory"), cause, overflowFix(p, options))
	}
	return problems
}

func overflowFix(p *plan.Plan, options spec.MemoryOptions) string {
	ways := []string{"make these buffers smaller or the memory larger"}
	if options.Merge == spec.MergeNone {
		ways = append(ways, "set memory.merge to All")
	}
	if options.Reuse == spec.ReuseNone || options.Reuse == spec.ReuseAnySchedule {
		ways = append(ways, "set memory.reuse to Schedule")
	} else if p.Cores.Len() > 1 {
		ways = append(ways, "raise schedule.slackPercent")
	}
	if options.Distribution != spec.Private && p.Cores.Len() > 1 &&
		slices.ContainsFunc(p.Board.Memories, func(m board.Memory) bool { return m.Cores.Len() == 1 }) {
		ways = append(ways, "set memory.distribution to Private")
	}
	return strings.Join(ways, ", or ") + "; inlay explain measures what each change would save"
}
