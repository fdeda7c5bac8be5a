package synchronise

import (
	"cmp"
	"slices"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/internal/spans"
	"github.com/inlay-dsp/inlay/engine/lower"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// A lineSet maps cache lines to the cores that ever touch them. A transfer counts as every core.
type lineSet = spans.Map[board.CoreSet]

// findContested keeps the lines that are not one core's alone: a cache is always in step with its own core.
func (p *program) findContested() {
	p.contested = make([]lineSet, len(p.Board.Memories))
	if !slices.ContainsFunc(p.Layout.Lines, func(line int64) bool { return line > 0 }) {
		return
	}
	var runs []spans.Run[board.CoreSet]
	note := func(step *lower.Step, iteration int) {
		cores := board.Only(step.Core)
		if step.Op == plan.Transfer {
			cores = ^board.CoreSet(0)
		}
		for _, t := range step.Touches {
			r := p.lines(p.region(t.Place, iteration))
			if p.Layout.Lines[r.Memory] == 0 {
				continue
			}
			set := &p.contested[r.Memory]
			runs = set.Cover(runs[:0], r.Offset, r.Offset+r.Size, 0)
			for i, run := range runs {
				if run.Value |= cores; run.Value.Len() > 1 {
					run.Value = ^board.CoreSet(0)
				}
				if i > 0 && runs[i-1].Value == run.Value {
					run.Lo = runs[i-1].Lo
				}
				runs[i] = run
				set.Set(run.Lo, run.Hi, run.Value)
			}
		}
	}
	for i := range p.Program.Setup {
		note(&p.Program.Setup[i], 0)
	}
	for iteration := range p.Program.Period {
		for _, step := range p.steps {
			note(step, iteration)
		}
	}
}

// lines widens a region to whole cache lines, if its memory has any that matter.
func (p *program) lines(r plan.Region) plan.Region {
	line := max(1, p.Layout.Lines[r.Memory])
	lo, hi := r.Offset&-line, (r.Offset+r.Size+line-1)&-line
	return plan.Region{Memory: r.Memory, Offset: lo, Size: hi - lo}
}

// partialLines returns the lines at the ends of a region that it does not fill.
func (p *program) partialLines(r plan.Region) []plan.Region {
	var partial []plan.Region
	line := p.Layout.Lines[r.Memory]
	for _, edge := range [...]int64{r.Offset, r.Offset + r.Size} {
		if edge&(line-1) != 0 {
			partial = append(partial, plan.Region{Memory: r.Memory, Offset: edge & -line, Size: line})
		}
	}
	return partial
}

// appendCacheSteps covers the contested lines of the regions with as few steps as it can.
func (p *program) appendCacheSteps(steps []plan.Step, op plan.Op, regions []plan.Region) []plan.Step {
	slices.SortFunc(regions, func(a, b plan.Region) int {
		return cmp.Or(cmp.Compare(a.Memory, b.Memory), cmp.Compare(a.Offset, b.Offset))
	})
	first := len(steps)
	for _, r := range regions {
		p.contested[r.Memory].Visit(r.Offset, r.Offset+r.Size, func(run *spans.Run[board.CoreSet]) bool {
			lo, hi := max(run.Lo, r.Offset), min(run.Hi, r.Offset+r.Size)
			switch n := len(steps) - 1; {
			case run.Value.Len() < 2:
			case n >= first && steps[n].To.Memory == r.Memory && steps[n].To.Offset+steps[n].To.Size >= lo:
				steps[n].To.Size = max(steps[n].To.Size, hi-steps[n].To.Offset)
			default:
				step := bare(op)
				step.To = plan.Region{Memory: r.Memory, Offset: lo, Size: hi - lo}
				steps = append(steps, step)
			}
			return true
		})
	}
	return steps
}
