package synchronise

import (
	"slices"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/internal/spans"
	"github.com/inlay-dsp/inlay/engine/lower"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// A replay follows one iteration. Where caches matter it counts in whole lines, and keeps to these rules:
//
//   - a dirty line is written back, right after the write, if the next to touch it is another core or a transfer;
//   - a core invalidates a line that it may hold stale before it reads it, or writes only a part of it;
//   - an iteration starts with every line stale, and ends with none dirty.
type replay struct {
	*program
	cells  []spans.Map[cell]
	extras []extra
	runs   []spans.Run[cell]
	views  map[viewKey]*view

	// now is the step being replayed, and needs the last step of each core that must be over before it, or none.
	now   int32
	needs clock
	// known has what each core has waited for so far, and knew the same for each step. They are never written.
	known, knew []clock
	// calls has the step of each call, and orders what must be over before a special firing's tokens exist.
	calls  []int32
	orders map[graph.FiringID]clock
}

// A clock has a step of each core.
type clock []int32

const none = -1

func (p *program) newClock() clock { return slices.Repeat(clock{none}, len(p.Board.Cores)) }

// A cell is what has happened to some addresses.
type cell struct {
	writer int32
	dirty  bool
	// fresh are the cores whose caches cannot hold an old value.
	fresh board.CoreSet
	// readers has the last read of each core since the write. The list is never written.
	readers []*view
}

// A view is a read. While all its cells have it, the core's next read of the same lines only moves its step,
// so a thousand readers of what a thousand firings wrote cost two thousand, not a million.
type view struct {
	step    int32
	expired bool
}

type viewKey struct {
	lines  plan.Region
	core   board.CoreID
	direct bool
}

func (p *program) replay(iteration int) []extra {
	r := &replay{
		program: p, cells: make([]spans.Map[cell], len(p.Board.Memories)), extras: make([]extra, len(p.steps)),
		needs: p.newClock(), known: slices.Repeat([]clock{p.newClock()}, len(p.Board.Cores)), knew: make([]clock, len(p.steps)),
		calls: make([]int32, len(p.Graph.Firings)), orders: map[graph.FiringID]clock{}, views: map[viewKey]*view{},
	}
	for i, step := range p.steps {
		r.now = int32(i)
		for _, t := range step.Touches {
			r.touch(p.region(t.Place, iteration), t.Mode)
		}
		if step.Op == plan.Call {
			r.calls[step.Firing] = r.now
			r.needFirings(r.needs, step.Firing)
		}
		r.wait(step.Core)
	}
	for m := range r.cells {
		for run := range r.cells[m].All {
			r.clean(board.MemoryID(m), &run)
		}
	}
	return r.extras
}

func (r *replay) need(c clock, step int32) {
	if step != none {
		core := r.steps[step].Core
		c[core] = max(c[core], step)
	}
}

func (r *replay) touch(region plan.Region, mode lower.Mode) {
	step := r.steps[r.now]
	cached, direct := r.Layout.Lines[region.Memory] > 0, step.Op == plan.Transfer
	if mode == lower.Restore && !cached {
		return
	}
	lines, cells := r.lines(region), &r.cells[region.Memory]
	key := viewKey{lines, step.Core, direct}
	var read *view
	if mode == lower.Read {
		if read = r.views[key]; read != nil && !read.expired {
			read.step = r.now
			return
		}
		read = &view{step: r.now}
	}
	r.runs = cells.Cover(r.runs[:0], lines.Offset, lines.Offset+lines.Size, cell{writer: none})
	if read != nil && len(r.runs) >= spans.Wide {
		r.views[key] = read
	}
	for i := range r.runs {
		run := &r.runs[i]
		c := &run.Value
		r.need(r.needs, c.writer)
		if c.dirty && (direct || r.steps[c.writer].Core != step.Core) {
			r.clean(region.Memory, run)
		}
		if cached && !direct && !c.fresh.Has(step.Core) {
			r.refresh(region, run, mode)
			c.fresh |= board.Only(step.Core)
		}
		if mode == lower.Read {
			c.readers = r.withReader(c.readers, read)
			cells.Set(run.Lo, run.Hi, *c)
			continue
		}
		for _, reader := range c.readers {
			r.need(r.needs, reader.step)
			reader.expired = true
		}
	}
	if mode != lower.Read {
		written := cell{writer: r.now, dirty: cached && !direct}
		if !direct {
			written.fresh = board.Only(step.Core)
		}
		cells.Set(lines.Offset, lines.Offset+lines.Size, written)
	}
}

func (r *replay) withReader(readers []*view, read *view) []*view {
	next := make([]*view, 1, len(readers)+1)
	next[0] = read
	for _, reader := range readers {
		if r.steps[reader.step].Core != r.steps[r.now].Core {
			next = append(next, reader)
		} else {
			reader.expired = true
		}
	}
	return next
}

func (r *replay) clean(m board.MemoryID, run *spans.Run[cell]) {
	if c := &run.Value; c.dirty {
		after := &r.extras[c.writer].writeBack
		*after, c.dirty = append(*after, plan.Region{Memory: m, Offset: run.Lo, Size: run.Hi - run.Lo}), false
	}
}

// refresh invalidates those of the stale lines in run that an access to region would see or spoil.
func (r *replay) refresh(region plan.Region, run *spans.Run[cell], mode lower.Mode) {
	before := &r.extras[r.now].invalidate
	if mode != lower.Write {
		*before = append(*before, plan.Region{Memory: region.Memory, Offset: run.Lo, Size: run.Hi - run.Lo})
		return
	}
	for _, line := range r.partialLines(region) {
		if run.Lo <= line.Offset && line.Offset < run.Hi {
			*before = append(*before, line)
		}
	}
}

// needFirings adds the calls that f follows although it may not touch their bytes.
func (r *replay) needFirings(c clock, f graph.FiringID) {
	g := r.Graph
	follow := func(p graph.FiringID) {
		if g.Firings[p].Kind == graph.Call {
			r.need(c, r.calls[p])
			return
		}
		if r.orders[p] == nil {
			r.orders[p] = r.newClock()
			r.needFirings(r.orders[p], p)
		}
		for _, step := range r.orders[p] {
			r.need(c, step)
		}
	}
	for _, b := range g.Firings[f].In {
		if b == graph.NoBuffer {
			continue
		}
		if p := g.Buffers[b].Producer; p != graph.NoFiring {
			follow(p)
		}
	}
	first, _ := slices.BinarySearchFunc(g.Order, f, func(e graph.Edge, f graph.FiringID) int { return int(e.After - f) })
	for ; first < len(g.Order) && g.Order[first].After == f; first++ {
		follow(g.Order[first].Before)
	}
}

// wait turns the needs of the present step into waits. The latest goes first, since it may imply the others.
func (r *replay) wait(core board.CoreID) {
	known := r.known[core]
	for r.needs[core] = none; ; {
		step := slices.Max(r.needs)
		if step == none {
			break
		}
		peer := r.steps[step].Core
		if r.needs[peer] = none; known[peer] >= step {
			continue
		}
		known = slices.Clone(known)
		for c, n := range r.knew[step] {
			known[c] = max(known[c], n)
		}
		known[peer], r.extras[step].signals = step, true
		r.extras[r.now].waits = append(r.extras[r.now].waits, step)
	}
	slices.Reverse(r.extras[r.now].waits)
	r.known[core], r.knew[r.now] = known, known
}
