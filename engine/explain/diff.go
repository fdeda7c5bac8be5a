package explain

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/layout"
)

// Difference is what moved from one layout to another.
type Difference struct {
	// Figures are the totals, then the use of each memory.
	Figures []Shift `json:"figures"`
	// Moves are the buffers that are not where they were, or not as large, largest first.
	Moves []Move `json:"moves"`
	// Unmoved counts the others.
	Unmoved int `json:"unmoved"`
	// Cores are those whose calls, or the order of them, differ.
	Cores []Reorder `json:"cores"`
	// Declined are the matches that only the second layout declines, and Applied those that only the first does.
	Declined []layout.Declined `json:"declined"`
	Applied  []layout.Declined `json:"applied"`
}

// Shift is one figure of both layouts.
type Shift struct {
	Name   string `json:"name"`
	Before int64  `json:"before"`
	After  int64  `json:"after"`

	unit string
}

// Move is where a buffer's parts were and are. A list is empty if that layout has no such buffer.
type Move struct {
	Name   string          `json:"name"`
	Before []layout.Region `json:"before"`
	After  []layout.Region `json:"after"`
}

// Reorder is the schedule of a core in both layouts.
type Reorder struct {
	Core   string `json:"core"`
	Before string `json:"before"`
	After  string `json:"after"`
}

// Compare pairs the buffers, memories and cores of two layouts by name.
func Compare(before, after *layout.Layout) *Difference {
	d := &Difference{Moves: []Move{}, Cores: []Reorder{}, Figures: []Shift{
		{"footprint", before.Footprint, after.Footprint, " B"},
		{"lower bound", before.LowerBound, after.LowerBound, " B"},
		{"copied", before.CopiedBytes, after.CopiedBytes, " B"},
		{"makespan", before.Makespan, after.Makespan, ""},
	}}
	pair(before.Memories, after.Memories, func(m layout.Memory) string { return m.Name }, func(name string, was, is layout.Memory) {
		d.Figures = append(d.Figures, Shift{"memory " + name, was.Used, is.Used, " B"})
	})
	pair(before.Buffers, after.Buffers, func(b layout.Buffer) string { return b.Name }, func(name string, was, is layout.Buffer) {
		if move := (Move{name, parts(was), parts(is)}); slices.Equal(move.Before, move.After) {
			d.Unmoved++
		} else {
			d.Moves = append(d.Moves, move)
		}
	})
	slices.SortStableFunc(d.Moves, func(a, b Move) int { return cmp.Compare(b.size(), a.size()) })
	pair(before.Schedule, after.Schedule, func(s layout.Schedule) string { return s.Core }, func(core string, was, is layout.Schedule) {
		if was.Loops != is.Loops {
			d.Cores = append(d.Cores, Reorder{core, was.Loops, is.Loops})
		}
	})
	d.Declined, d.Applied = without(after.Declined, before.Declined), without(before.Declined, after.Declined)
	return d
}

// pair visits each name of either list once, with the zero value for the side that lacks it.
func pair[T any](before, after []T, name func(T) string, visit func(name string, was, is T)) {
	left := make(map[string]T, len(before))
	for _, was := range before {
		left[name(was)] = was
	}
	for _, is := range after {
		visit(name(is), left[name(is)], is)
		delete(left, name(is))
	}
	for _, was := range before {
		if _, gone := left[name(was)]; gone {
			visit(name(was), was, *new(T))
		}
	}
}

func parts(b layout.Buffer) []layout.Region {
	switch {
	case b.Name == "":
		return []layout.Region{}
	case len(b.Parts) > 0:
		return b.Parts
	}
	return []layout.Region{b.Region}
}

func without(all, others []layout.Declined) []layout.Declined {
	key := func(d layout.Declined) [3]string { return [3]string{d.Firing, d.Input, d.Output} }
	known := make(map[[3]string]bool, len(others))
	for _, d := range others {
		known[key(d)] = true
	}
	return slices.DeleteFunc(append([]layout.Declined{}, all...), func(d layout.Declined) bool { return known[key(d)] })
}

func (m Move) size() int64 { return max(total(m.Before), total(m.After)) }

func total(regions []layout.Region) (bytes int64) {
	for _, r := range regions {
		bytes += r.Size
	}
	return bytes
}

// Text lays the difference out for a terminal. Lists are cut to most rows, unless that is 0.
func (d *Difference) Text(most int) string {
	p := newPage(most)
	for _, f := range d.Figures {
		if f.Before == f.After {
			p.line("%s\t%s%s", f.Name, Grouped(f.After), f.unit)
		} else {
			p.line("%s\t%s%s -> %s%[3]s (%[5]s%[3]s)", f.Name, Grouped(f.Before), f.unit, Grouped(f.After), signed(f.After-f.Before))
		}
	}
	if len(d.Moves) == 0 {
		p.line("\nNo buffer moved.")
	} else {
		p.line("\nMoved: %s; %s stayed", Count(len(d.Moves), "buffer"), Grouped(int64(d.Unmoved)))
		p.rows(len(d.Moves), func(i int) {
			p.line("  %s\t%s\t-> %s", d.Moves[i].Name, place(d.Moves[i].Before), place(d.Moves[i].After))
		})
	}
	for _, c := range d.Cores {
		p.line("\nSchedule of %s\n  was  %s\n  is   %s", c.Core, p.short(cmp.Or(c.Before, "idle")), p.short(cmp.Or(c.After, "idle")))
	}
	p.matches("Matches that are now declined", d.Declined)
	p.matches("Matches that are no longer declined", d.Applied)
	return p.String()
}

func (p *page) matches(title string, all []layout.Declined) {
	if len(all) > 0 {
		p.line("\n%s", title)
		p.rows(len(all), func(i int) {
			p.line("  %s\t%s: %s -> %s (%s)", exact(all[i].Size), cmp.Or(all[i].Firing, "delay"), all[i].Input, all[i].Output, all[i].Reason)
		})
	}
}

func place(regions []layout.Region) string {
	if len(regions) == 0 {
		return "absent"
	}
	if regions[0].Memory == "" {
		return exact(total(regions)) + ", not stored"
	}
	starts := make([]string, len(regions))
	for i, r := range regions {
		starts[i] = fmt.Sprintf("%s+%d", r.Memory, r.Offset)
	}
	return exact(total(regions)) + " at " + listed(starts)
}
