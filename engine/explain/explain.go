// Package explain tells where a layout's bytes go, why copies remain, and which changes would save most.
//
// No saving is estimated. Each change is made to a copy of the app and the engine is run again, so the
// figures are those that the user gets by making the same edit.
package explain

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Explanation is a summary, and the changes that improve on it.
type Explanation struct {
	Summary
	// Changes are best first. Each was measured alone.
	Changes []Change `json:"changes"`
	// Together is the best combination that was found, if it is better than any one change.
	Together *Change `json:"together,omitempty"`
	// Larger is the memory sizes that make the app fit as it is, if it does not.
	Larger *Change `json:"larger,omitempty"`
	// Tried and Untried count the changes that were measured, and those past the budget.
	Tried   int `json:"tried"`
	Untried int `json:"untried"`
}

// Change is some edits, and what the engine gave with them.
type Change struct {
	Title string `json:"title"`
	Edits []Edit `json:"edits"`
	// Promise is true if the edits are right only if the actors' C keeps to them.
	Promise bool `json:"promise"`
	Figures
	// Saved is the bytes by which the footprint falls.
	Saved int64 `json:"saved"`
}

// Options bound the search.
type Options struct {
	// Tries is the most changes to measure alone. Combining them takes a few more runs.
	Tries int
	// Progress, if set, is called as each run starts, from any goroutine.
	Progress func(run int, title string)
}

// DefaultTries gives a large graph fewer tries than a small one.
func DefaultTries(p *plan.Plan) int { return min(max(100_000/max(len(p.Graph.Firings), 1), 4), 32) }

// Explain explains p, which engine.Plan gave for the app and the board, whether or not it fits.
func Explain(ctx context.Context, app spec.App, board spec.Board, p *plan.Plan, options Options) (*Explanation, error) {
	e := &Explanation{Summary: Summarise(p), Changes: []Change{}}
	b := &bench{app: app, board: board, before: e.Figures, progress: options.Progress}
	proposals := propose(app, p)
	e.Tried = min(len(proposals), options.Tries)
	e.Untried = len(proposals) - e.Tried

	measured, err := b.measureAll(ctx, proposals[:e.Tried], p)
	if err != nil {
		return nil, err
	}
	e.Changes = worthwhile(measured, e.Figures)
	if e.Together, err = b.combine(ctx, e.Changes); err == nil && e.Excess > 0 {
		e.Larger, err = b.enlarge(ctx, p)
	}
	return e, err
}

// compare puts first what is nearer to fitting, then what is smaller, then what copies less.
func (f Figures) compare(g Figures) int {
	return cmp.Or(cmp.Compare(f.Excess, g.Excess), cmp.Compare(f.Footprint, g.Footprint), cmp.Compare(f.CopiedBytes, g.CopiedBytes))
}

// worthwhile keeps the changes that help, except those that ask for more than another and give no more.
func worthwhile(measured []*Change, before Figures) []Change {
	measured = slices.DeleteFunc(measured, func(c *Change) bool { return c == nil || c.compare(before) >= 0 })
	slices.SortStableFunc(measured, func(a, b *Change) int {
		return cmp.Or(a.compare(b.Figures), cmp.Compare(a.Makespan, b.Makespan), cmp.Compare(len(a.Edits), len(b.Edits)))
	})
	kept := []Change{}
	for _, c := range measured {
		if !slices.ContainsFunc(kept, func(k Change) bool { return k.Makespan <= c.Makespan && shared(k.Edits, c.Edits) == len(k.Edits) }) {
			kept = append(kept, *c)
		}
	}
	return kept
}

// shared counts the fields that both lists set.
func shared(a, b []Edit) int {
	n := 0
	for _, e := range a {
		if slices.ContainsFunc(b, func(other Edit) bool { return other.Path == e.Path }) {
			n++
		}
	}
	return n
}

// bench measures changes to one app.
type bench struct {
	app      spec.App
	board    spec.Board
	before   Figures
	progress func(int, string)
	runs     atomic.Int32
}

// measureAll measures changes side by side, as far as the size of the plan allows.
func (b *bench) measureAll(ctx context.Context, changes []proposal, p *plan.Plan) ([]*Change, error) {
	const firingsAtOnce = 400_000
	measured := make([]*Change, len(changes))
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(min(runtime.GOMAXPROCS(0), 1+firingsAtOnce/(1+len(p.Graph.Firings))))
	for i := range changes {
		group.Go(func() (err error) {
			measured[i], err = b.measure(ctx, changes[i])
			return err
		})
	}
	return measured, group.Wait()
}

// measure returns nil for a change that the engine refuses.
func (b *bench) measure(ctx context.Context, change proposal) (*Change, error) {
	if b.progress != nil {
		b.progress(int(b.runs.Add(1)), change.title)
	}
	app, board := b.app.DeepCopy(), b.board.DeepCopy()
	for _, e := range change.edits {
		e.apply(app, board)
	}
	p, err := engine.Plan(ctx, *app, *board, engine.Options{})
	if _, wrong := errors.AsType[diag.List](err); err != nil && !wrong {
		return nil, fmt.Errorf("trying to %s: %w", change.title, err)
	}
	if p == nil {
		return nil, nil
	}
	after := figures(p)
	return &Change{Title: change.title, Edits: change.edits, Promise: change.promise, Figures: after, Saved: b.before.Footprint - after.Footprint}, nil
}

// combine adds the next best changes to the best, and keeps each that helps further.
func (b *bench) combine(ctx context.Context, changes []Change) (*Change, error) {
	const most = 5
	if len(changes) < 2 {
		return nil, nil
	}
	var together *Change
	best := &changes[0]
	for _, next := range changes[1:min(len(changes), most)] {
		if shared(best.Edits, next.Edits) > 0 {
			continue
		}
		both, err := b.measure(ctx, proposal{best.Title + "; " + next.Title, slices.Concat(best.Edits, next.Edits), best.Promise || next.Promise})
		if err != nil {
			return nil, err
		}
		if both != nil && both.compare(best.Figures) < 0 {
			together, best = both, both
		}
	}
	return together, nil
}

// enlarge grows each memory by what it lacks. It returns nil if the board cannot grow so, or the app still does not fit.
func (b *bench) enlarge(ctx context.Context, p *plan.Plan) (*Change, error) {
	var change proposal
	var titles []string
	memories := slices.Clone(b.board.Memories)
	for i, usage := range p.Memories {
		bank := &p.Board.Memories[i]
		if usage.Used <= bank.Capacity() {
			continue
		}
		// A memory of a model may not be listed, and then an entry of its name overrides it.
		j := slices.IndexFunc(memories, func(m spec.Memory) bool { return m.Name == bank.Name })
		path, size := diag.Spec.Field("memories"), spec.Size(spec.Int(usage.Used+bank.Reserved))
		value, _ := json.Marshal(size) // every field of a spec can be written
		if j >= 0 {
			path = path.Index(j).Field("size")
		} else {
			j, memories = len(memories), append(memories, spec.Memory{Name: bank.Name})
			path = path.Index(j)
			value, _ = json.Marshal(spec.Memory{Name: bank.Name, Size: size})
		}
		memories[j].Size = size
		titles = append(titles, bank.Name+" "+exact(usage.Used+bank.Reserved))
		change.edits = append(change.edits, Edit{diag.Board, path, value, func(_ *spec.App, board *spec.Board) { board.Memories = memories }})
	}
	change.title = "make " + strings.Join(titles, " and ")
	larger, err := b.measure(ctx, change)
	if larger == nil || larger.Excess > 0 {
		return nil, err
	}
	return larger, nil
}
