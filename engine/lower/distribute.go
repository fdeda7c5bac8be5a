package lower

import (
	"slices"
	"sort"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/internal/spans"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// An object that is cut has a replica on each core that touches it. A replay of the steps follows which replicas have
// the present value of each byte, and a step that reads where its core's has not gets a transfer before it.
// Each replica is then trimmed to the ranges that its core touches, which become objects of their own:
//
//	merged   [slice 0][slice 1][slice 2]
//	core 0   [slice 0]         [slice 2]     two objects
//	core 1            [slice 1]

// cuts reports whether an object that these cores touch is cut.
func (p *Program) cuts(cores board.CoreSet) bool {
	switch {
	case cores.Len() < 2 || p.in.Distribution == spec.Shared:
		return false
	case p.in.Distribution == spec.Private:
		return true
	default:
		return !slices.ContainsFunc(p.in.Board.Memories, func(m board.Memory) bool { return m.Cores.Covers(cores) && m.Capacity() > 0 })
	}
}

func (p *Program) mayCut() bool { return p.cuts(p.in.Board.AllCores()) }

type replica struct {
	of   ObjectID
	core board.CoreID
}

// replicas leads from the objects that are cut to the trimmed ones.
type replicas struct {
	cut []bool
	// ids numbers the replicas after the objects, and all lists them in that order.
	ids map[replica]ObjectID
	all []replica
	// ranges are sorted. Range i became the object firstTrimmed+i.
	ranges       []Place
	firstTrimmed ObjectID
}

// holders are the cores whose replicas have the present value, and the one that wrote it.
type holders struct {
	cores  board.CoreSet
	writer board.CoreID
}

type distributor struct {
	*Program
	held  []spans.Map[holders]
	runs  []spans.Run[holders]
	steps []Step
	// writes counts those to each object. fetched has that count from when a core last got a place of many runs.
	writes  []int
	fetched map[fetch]int
	// again is the place that was last copied from where its bytes lay.
	again Place
}

type fetch struct {
	Place
	core board.CoreID
}

// distribute cuts the objects that need it.
func (p *Program) distribute() {
	if !p.mayCut() {
		return
	}
	cut := make([]bool, len(p.Objects))
	for i, o := range p.Objects {
		cut[i] = o.Ring == nil && !o.Coherent && o.Pin == board.AnyMemory && p.cuts(o.Cores)
	}
	p.copies = replicas{cut: cut, ids: map[replica]ObjectID{}}
	d := &distributor{
		Program: p, held: make([]spans.Map[holders], len(cut)), steps: make([]Step, 0, len(p.Steps)),
		writes: make([]int, len(cut)), fetched: map[fetch]int{},
	}
	for _, step := range p.Steps {
		if step.Op == plan.Copy {
			d.copy(step)
		} else {
			d.run(step)
		}
	}
	p.Steps = d.steps
	p.trim()
	for i := range cut {
		if cut[i] {
			p.Objects[i].Cores, p.Objects[i].Cut = 0, true
		}
	}
}

// on returns a place in a core's replica.
func (d *distributor) on(core board.CoreID, place Place) Place {
	c := &d.copies
	if !c.cut[place.Object] {
		return place
	}
	key := replica{place.Object, core}
	id, ok := c.ids[key]
	if !ok {
		id = ObjectID(len(c.cut) + len(c.all))
		c.ids[key], c.all = id, append(c.all, key)
	}
	place.Object = id
	return place
}

// run gives a step its own core's replicas.
func (d *distributor) run(step Step) {
	for _, t := range step.Touches {
		switch {
		case !d.copies.cut[t.Object]:
		case t.Mode == Read:
			d.fetch(&step, t)
		case t.Mode == Write:
			d.wrote(step.Core, t.Place)
		}
	}
	for place := range step.places {
		*place = d.on(step.Core, *place)
	}
	d.steps = append(d.steps, step)
}

func (d *distributor) wrote(core board.CoreID, place Place) {
	d.held[place.Object].Set(place.At, place.End(), holders{board.Only(core), core})
	d.writes[place.Object]++
}

// has reports whether a core is known to have all of a place.
func (d *distributor) has(core board.CoreID, place Place) bool {
	writes, ok := d.fetched[fetch{place, core}]
	return ok && writes == d.writes[place.Object]
}

// sources returns from which cores' replicas a core gets a place, in as few runs as it can.
func (d *distributor) sources(place Place, core board.CoreID) (sources []spans.Run[board.CoreID]) {
	d.runs = d.held[place.Object].Within(d.runs[:0], place.At, place.End())
	for _, run := range d.runs {
		source := run.Value.writer
		if run.Value.cores.Has(core) {
			source = core
		}
		if n := len(sources) - 1; n >= 0 && sources[n].Value == source && sources[n].Hi == run.Lo {
			sources[n].Hi = run.Hi
		} else {
			sources = append(sources, spans.Run[board.CoreID]{Lo: run.Lo, Hi: run.Hi, Value: source})
		}
	}
	return sources
}

// fetch transfers what a step reads and its core lacks.
func (d *distributor) fetch(step *Step, t Touch) {
	if d.has(step.Core, t.Place) {
		return
	}
	held := &d.held[t.Object]
	if d.runs = held.Within(d.runs[:0], t.At, t.End()); len(d.runs) >= spans.Wide {
		d.fetched[fetch{t.Place, step.Core}] = d.writes[t.Object]
	}
	for i := 0; i < len(d.runs); i++ {
		run := d.runs[i]
		if run.Value.cores.Has(step.Core) {
			continue
		}
		for ; ; i++ {
			next := d.runs[i]
			held.Set(next.Lo, next.Hi, holders{next.Value.cores | board.Only(step.Core), next.Value.writer})
			if run.Hi = next.Hi; i+1 == len(d.runs) || d.runs[i+1].Value.writer != run.Value.writer || d.runs[i+1].Value.cores.Has(step.Core) {
				break
			}
		}
		place := Place{t.Object, run.Lo, run.Hi - run.Lo}
		d.transfer(step, Touch{d.on(run.Value.writer, place), Read, t.Buffer}, Touch{d.on(step.Core, place), Write, t.Buffer})
	}
}

func (d *distributor) transfer(during *Step, from, to Touch) {
	d.steps = append(d.steps, Step{
		Op: plan.Transfer, Core: during.Core, During: during.During, Firing: graph.NoFiring, Fifo: graph.NoFifo, Touches: []Touch{from, to},
	})
}

// copy moves bytes straight from the replica that has them to the one that wants them.
func (d *distributor) copy(step Step) {
	from, to := step.Touches[0], step.Touches[1]
	fromCut, toCut := d.copies.cut[from.Object], d.copies.cut[to.Object]
	if from.Object == to.Object && from.At < to.End() && to.At < from.End() {
		// Only a core can move bytes over themselves.
		if toCut {
			step.Core = step.home
		}
		d.run(step)
		return
	}
	sources := []spans.Run[board.CoreID]{{Lo: from.At, Hi: from.End(), Value: step.Core}}
	if fromCut && !d.has(step.Core, from.Place) {
		if scraps := d.sources(from.Place, step.Core); len(d.runs) >= spans.Wide && d.again == from.Place {
			// A broadcast gathers many scraps once, rather than for each output.
			d.fetch(&step, from)
		} else {
			sources, d.again = scraps, from.Place
		}
	}
	for _, run := range sources {
		source, read, written := run.Value, from, to
		read.Place = d.on(source, Place{from.Object, run.Lo, run.Hi - run.Lo})
		written.Place = d.on(step.home, Place{to.Object, to.At + run.Lo - from.At, run.Hi - run.Lo})
		if source != step.Core || toCut && step.home != step.Core {
			d.transfer(&step, read, written)
			continue
		}
		step.Touches = []Touch{read, written}
		d.steps = append(d.steps, step)
	}
	if toCut {
		d.wrote(step.home, to.Place)
	}
}

// trim replaces each replica by the ranges of it that are in use. What one call has in a replica stays together.
func (p *Program) trim() {
	c := &p.copies
	c.firstTrimmed = ObjectID(len(p.Objects))
	hulls := map[ObjectID]Place{}
	for i := range p.Steps {
		step := &p.Steps[i]
		for place := range step.places {
			if place.Object < c.firstTrimmed {
				continue
			}
			c.ranges = append(c.ranges, *place)
			if step.Op != plan.Call || len(p.in.Graph.Firings[step.Firing].Matches) == 0 {
				continue
			}
			if old, ok := hulls[place.Object]; ok {
				lo := min(old.At, place.At)
				c.ranges[len(c.ranges)-1] = Place{place.Object, lo, max(old.End(), place.End()) - lo}
			}
			hulls[place.Object] = c.ranges[len(c.ranges)-1]
		}
		clear(hulls)
	}
	c.ranges = coalesce(c.ranges)
	for _, r := range c.ranges {
		whose := c.all[r.Object-c.firstTrimmed]
		o := p.Objects[whose.of]
		o.Size, o.Phase, o.Cores = r.Size, o.Phase+r.At, board.Only(whose.core)
		p.Objects = append(p.Objects, o)
	}
	for i := range p.Steps {
		for place := range p.Steps[i].places {
			if place.Object >= c.firstTrimmed {
				*place, _ = c.trimmed(*place)
			}
		}
	}
}

// trimmed turns a place in a replica into one in the object that holds it.
func (c *replicas) trimmed(place Place) (Place, bool) {
	i := sort.Search(len(c.ranges), func(i int) bool {
		return c.ranges[i].Object > place.Object || c.ranges[i].Object == place.Object && c.ranges[i].End() > place.At
	})
	if i == len(c.ranges) || c.ranges[i].Object != place.Object || c.ranges[i].At > place.At || c.ranges[i].End() < place.End() {
		return Place{}, false
	}
	return Place{c.firstTrimmed + ObjectID(i), place.At - c.ranges[i].At, place.Size}, true
}

// find returns where the first of the cores that has all of a place has it.
func (c *replicas) find(place Place, cores ...board.CoreID) (Place, bool) {
	if c.cut == nil || !c.cut[place.Object] {
		return place, true
	}
	for _, core := range cores {
		if id, ok := c.ids[replica{place.Object, core}]; ok {
			if found, ok := c.trimmed(Place{id, place.At, place.Size}); ok {
				return found, true
			}
		}
	}
	return Place{}, false
}
