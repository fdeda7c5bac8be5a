package property

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/verify"
	"github.com/inlay-dsp/inlay/test/property/random"
)

// A damage changes one thing in a plan, if the plan has such a thing. Some changes do no harm.
type damage struct {
	name  string
	apply func(*vandal)
}

var damages = []damage{
	{"a port at another offset", func(v *vandal) {
		v.editPort(func(r *plan.Region) { r.Offset = v.elsewhere(*r) })
	}},
	{"a buffer at another offset for all who use it", func(v *vandal) {
		v.editPort(func(r *plan.Region) { v.relocate(*r, v.elsewhere(*r)) })
	}},
	{"an output merged with an input", func(v *vandal) {
		v.edit(plan.Call, func(s *plan.Step) {
			if in, out := len(v.Graph.Firings[s.Firing].In), len(v.Graph.Firings[s.Firing].Out); in > 0 && out > 0 {
				if from, to := s.Ports[in+v.IntN(out)], s.Ports[v.IntN(in)]; from.Memory == to.Memory {
					v.relocate(from, to.Offset)
				}
			}
		})
	}},
	{"a port that gets NULL", func(v *vandal) { v.editPort(func(r *plan.Region) { r.Memory = plan.Divided }) }},
	{"a port in another memory", func(v *vandal) {
		v.editPort(func(r *plan.Region) { r.Memory = board.MemoryID(v.IntN(len(v.Memories))) })
	}},
	{"a missing wait", func(v *vandal) { v.remove(plan.Wait) }},
	{"a wait that ends early", func(v *vandal) { v.edit(plan.Wait, func(s *plan.Step) { s.Count-- }) }},
	{"a missing signal", func(v *vandal) { v.remove(plan.Signal) }},
	{"a signal that comes early", func(v *vandal) { v.hoist(plan.Signal) }},
	{"a call that comes early", func(v *vandal) { v.hoist(plan.Call) }},
	{"a missing call", func(v *vandal) { v.remove(plan.Call) }},
	{"a missing copy", func(v *vandal) { v.remove(plan.Copy) }},
	{"a copy that comes early", func(v *vandal) { v.hoist(plan.Copy) }},
	{"a short copy", func(v *vandal) { v.edit(plan.Copy, func(s *plan.Step) { s.From.Size--; s.To.Size-- }) }},
	{"a copy from elsewhere", func(v *vandal) { v.edit(plan.Copy, func(s *plan.Step) { s.From.Offset = v.elsewhere(s.From) }) }},
	{"a missing transfer", func(v *vandal) { v.remove(plan.Transfer) }},
	{"a missing reset of a delay", func(v *vandal) { v.remove(plan.Fill) }},
	{"a missing step of the setup", func(v *vandal) {
		if len(v.Setup) > 0 {
			i := v.IntN(len(v.Setup))
			v.Setup = slices.Delete(v.Setup, i, i+1)
		}
	}},
	{"a missing write-back", func(v *vandal) { v.remove(plan.WriteBack) }},
	{"a missing invalidation", func(v *vandal) { v.remove(plan.Invalidate) }},
	{"an invalidation that comes early", func(v *vandal) { v.hoist(plan.Invalidate) }},
	{"an invalidation for a write-back", func(v *vandal) { v.edit(plan.WriteBack, func(s *plan.Step) { s.Op = plan.Invalidate }) }},
	{"longer cache lines", func(v *vandal) { v.doubleLines() }},
}

// The verifier may refuse a plan that happens to run well, since it answers for every interleaving. The reverse is a fault.
func TestVerifierRefusesWhatRunsWrong(t *testing.T) {
	harmful := map[string]int{}
	rapid.Check(t, func(t *rapid.T) {
		c := random.Cases(boards[rapid.IntRange(0, len(boards)-1).Draw(t, "board")].hardware).Draw(t, "case")
		seed := rapid.Uint64().Draw(t, "seed")
		sound := planned(t, c)
		if sound == nil {
			return
		}
		tr, err := traceFor(sound, c.App)
		if err != nil {
			t.Fatal(err)
		}
		for i, d := range damages {
			v := newVandal(sound, seed+uint64(i))
			d.apply(v)
			refused := verify.Plan(t.Context(), v.Plan) != nil
			if refused && harmful[d.name] > 0 || v.changedNothing(sound) {
				continue
			}
			if err := simulate(v.Plan, tr, 6); err != nil && !refused {
				t.Fatalf("the verifier accepts %s: %v", d.name, err)
			} else if err != nil {
				harmful[d.name]++
			}
		}
	})
	for _, d := range damages {
		if harmful[d.name] == 0 && !t.Failed() {
			t.Errorf("%s never broke a run, so it tests nothing", d.name)
		}
	}
}

// A vandal damages a copy of a plan.
type vandal struct {
	*plan.Plan
	*rand.Rand
}

func newVandal(sound *plan.Plan, seed uint64) *vandal {
	p := *sound
	p.Setup, p.Memories, p.Iterations = slices.Clone(p.Setup), slices.Clone(p.Memories), slices.Clone(p.Iterations)
	for i := range p.Iterations {
		p.Iterations[i] = slices.Clone(p.Iterations[i])
		for core, steps := range p.Iterations[i] {
			p.Iterations[i][core] = slices.Clone(steps)
		}
	}
	v := &vandal{&p, rand.New(rand.NewPCG(seed, 0))}
	for step := range v.steps {
		step.Ports = slices.Clone(step.Ports)
	}
	return v
}

func (v *vandal) changedNothing(sound *plan.Plan) bool {
	return v.Board == sound.Board && reflect.DeepEqual(v.Setup, sound.Setup) && reflect.DeepEqual(v.Iterations, sound.Iterations)
}

func (v *vandal) steps(yield func(*plan.Step) bool) {
	for i := range v.Setup {
		if !yield(&v.Setup[i].Step) {
			return
		}
	}
	for _, steps := range slices.Concat(v.Iterations...) {
		for i := range steps {
			if !yield(&steps[i]) {
				return
			}
		}
	}
}

// choose calls change with one step of that operation, if there is any.
func (v *vandal) choose(op plan.Op, change func(steps *[]plan.Step, i int)) {
	var choices []func()
	for _, iteration := range v.Iterations {
		for core, steps := range iteration {
			for i := range steps {
				if steps[i].Op == op {
					choices = append(choices, func() { change(&iteration[core], i) })
				}
			}
		}
	}
	if len(choices) > 0 {
		choices[v.IntN(len(choices))]()
	}
}

func (v *vandal) edit(op plan.Op, change func(*plan.Step)) {
	v.choose(op, func(steps *[]plan.Step, i int) { change(&(*steps)[i]) })
}

func (v *vandal) remove(op plan.Op) {
	v.choose(op, func(steps *[]plan.Step, i int) { *steps = slices.Delete(*steps, i, i+1) })
}

// hoist moves a step up by one to three places.
func (v *vandal) hoist(op plan.Op) {
	v.choose(op, func(steps *[]plan.Step, i int) {
		step := (*steps)[i]
		*steps = slices.Insert(slices.Delete(*steps, i, i+1), max(0, i-1-v.IntN(3)), step)
	})
}

func (v *vandal) editPort(change func(*plan.Region)) {
	v.edit(plan.Call, func(s *plan.Step) {
		if len(s.Ports) == 0 {
			return
		}
		if r := &s.Ports[v.IntN(len(s.Ports))]; r.Size > 0 && r.Memory != plan.Divided {
			change(r)
		}
	})
}

// elsewhere returns an offset that is in bounds and just as aligned, so that only the replay can object to it.
func (v *vandal) elsewhere(r plan.Region) int64 {
	if r.Size == 0 {
		return r.Offset
	}
	align := max(1, min(r.Size&-r.Size, v.Memories[r.Memory].Align))
	return v.Int64N(max(0, v.Memories[r.Memory].Used-r.Size)/align+1) * align
}

// relocate moves all that lies within a region, and makes room for it.
func (v *vandal) relocate(from plan.Region, offset int64) {
	if from.Size == 0 || from.Memory == plan.Divided {
		return
	}
	move := func(r *plan.Region) {
		if r.Memory == from.Memory && r.Offset >= from.Offset && r.Offset+r.Size <= from.Offset+from.Size {
			r.Offset += offset - from.Offset
		}
	}
	for step := range v.steps {
		if step.Op != plan.WriteBack && step.Op != plan.Invalidate {
			move(&step.From)
			move(&step.To)
		}
		for i := range step.Ports {
			move(&step.Ports[i])
		}
	}
	v.Memories[from.Memory].Used = max(v.Memories[from.Memory].Used, offset+from.Size)
}

// doubleLines keeps the layout and widens each cache step, so that neighbours come to share lines.
func (v *vandal) doubleLines() {
	wider := *v.Board
	wider.Memories, v.Board = slices.Clone(wider.Memories), &wider
	for m := range wider.Memories {
		wider.Memories[m].Line *= 2
		v.Memories[m].Align = max(v.Memories[m].Align, wider.Memories[m].Line)
	}
	for step := range v.steps {
		if r := &step.To; (step.Op == plan.WriteBack || step.Op == plan.Invalidate) && r.Size > 0 {
			line := wider.Memories[r.Memory].Line
			lo, hi := r.Offset&-line, (r.Offset+r.Size+line-1)&-line
			r.Offset, r.Size = lo, hi-lo
		}
	}
}
