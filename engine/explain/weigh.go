package explain

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Promise is an annotation or an in-place match that an actor was seen to keep to.
type Promise struct {
	// Actor is the field that declares the actor.
	Actor diag.Path `json:"actor"`
	Port  string    `json:"port"`
	// Access is the annotation. Without it, Port is an output that may lie over the input Over:
	// from their starts, or if AtEnd, with their ends level.
	Access spec.Access `json:"access,omitempty"`
	Over   string      `json:"over,omitempty"`
	AtEnd  bool        `json:"atEnd,omitempty"`
	// Script, if set, places the output instead, and may need it to be Divisible. Its numbers hold for these parameters only.
	Script    string `json:"script,omitempty"`
	Divisible bool   `json:"divisible,omitempty"`
	// Firings is how many firings were seen to keep it.
	Firings int `json:"firings"`
}

// Advice is what some promises would save.
type Advice struct {
	// Footprint is the app's as it is.
	Footprint int64 `json:"footprint"`
	// Suggestions are best first.
	Suggestions []Suggestion `json:"suggestions"`
	// Together is the best set of them that was found, if it helps.
	Together *Change `json:"together,omitempty"`
}

// Suggestion is one promise, measured alone.
type Suggestion struct {
	Change
	Evidence Promise `json:"evidence"`
	// Chosen is true if it is part of Advice.Together. Then SavedTogether is the bytes that leaving it out would cost.
	Chosen        bool  `json:"chosen"`
	SavedTogether int64 `json:"savedTogether"`

	// claims are the fields that no other suggestion may set beside it.
	claims []Edit
}

// Weigh measures promises by running the engine on the app with each, and with the best set of them. The plan is the app's own.
func Weigh(ctx context.Context, app spec.App, board spec.Board, p *plan.Plan, promises []Promise, options Options) (*Advice, error) {
	a, b := newAnnotator(app, p), &bench{app: app, board: board, before: figures(p), progress: options.Progress}
	var proposals []proposal
	var suggestions []Suggestion
	for _, promise := range promises {
		if change, claims := a.promised(promise); len(change.edits) > 0 {
			proposals, suggestions = append(proposals, change), append(suggestions, Suggestion{Evidence: promise, claims: claims})
		}
	}
	measured, err := b.measureAll(ctx, proposals, p)
	if err != nil {
		return nil, err
	}
	advice := &Advice{Footprint: b.before.Footprint, Suggestions: []Suggestion{}}
	for i, s := range suggestions {
		if measured[i] != nil {
			s.Change = *measured[i]
			advice.Suggestions = append(advice.Suggestions, s)
		}
	}
	slices.SortStableFunc(advice.Suggestions, func(x, y Suggestion) int { return x.compare(y.Figures) })
	if advice.Together, err = b.choose(ctx, advice.Suggestions); err != nil {
		return nil, err
	}
	slices.SortStableFunc(advice.Suggestions, func(x, y Suggestion) int {
		return cmp.Compare(max(y.Saved, y.SavedTogether), max(x.Saved, x.SavedTogether))
	})
	return advice, nil
}

// promised returns the edits that make a promise, and the fields that it rules out for others.
func (a *annotator) promised(p Promise) (proposal, []Edit) {
	id := graph.ActorID(slices.IndexFunc(a.Actors, func(actor graph.Actor) bool { return actor.Path == p.Actor }))
	if id == graph.NoActor {
		return proposal{}, nil
	}
	ports := slices.Concat(a.Actors[id].Inputs, a.Actors[id].Outputs)
	named := func(name string) graph.Port {
		return ports[max(0, slices.IndexFunc(ports, func(port graph.Port) bool { return port.Name == name }))]
	}
	if p.Access != "" {
		change := lead{wording: "mark %s " + wording(p.Access), annotations: a.access(id, named(p.Port), p.Access)}.proposal()
		return change, change.edits
	}
	in, out := named(p.Over), named(p.Port)
	script, writable := a.script(id, cmp.Or(p.Script, a.overlay(id, in, out, p.AtEnd))), a.access(id, in, spec.ReadWrite)
	if script == nil {
		return proposal{}, nil
	}
	change := proposal{title: fmt.Sprintf("let %s write %s over %s", script[0].name, out.Name, in.Name), edits: []Edit{script[0].Edit}, promise: true}
	if p.Script != "" {
		change.title = fmt.Sprintf("let %s take %s from %s without a copy, for these parameters only", script[0].name, out.Name, in.Name)
	}
	if p.Divisible {
		change.edits = append(change.edits, a.divisible(id, out)[0].Edit)
	}
	claims := append(slices.Clone(change.edits), writable[0].Edit)
	if in.Access != spec.ReadWrite {
		change.edits = claims
	}
	return change, claims
}

// choose looks for the best set. An input is either read only or written over, so it starts from the better
// of two sets that favour one or the other, and then leaves out each suggestion in turn.
func (b *bench) choose(ctx context.Context, all []Suggestion) (*Change, error) {
	var best *Change
	var chosen []*Suggestion
	try := func(set []*Suggestion) (*Change, error) {
		change := proposal{title: "make " + Count(len(set), "suggested change"), promise: true}
		for _, s := range set {
			change.edits = append(change.edits, s.Edits...)
		}
		measured, err := b.measure(ctx, change)
		if measured != nil && (best == nil || measured.compare(best.Figures) < 0) {
			best, chosen = measured, set
		}
		return measured, err
	}
	for _, inPlaceFirst := range []bool{true, false} {
		var set []*Suggestion
		var claims []Edit
		for _, favoured := range []bool{true, false} {
			for i := range all {
				if s := &all[i]; (s.Evidence.Over != "" == inPlaceFirst) == favoured && shared(s.claims, claims) == 0 {
					set, claims = append(set, s), append(claims, s.claims...)
				}
			}
		}
		if _, err := try(set); err != nil {
			return nil, err
		}
	}
	if best == nil {
		return nil, nil
	}
	// What is measured before a suggestion is dropped is out of date, so a drop starts a new round.
	for round := (*Change)(nil); round != best; {
		round = best
		for _, s := range chosen {
			without, err := try(slices.DeleteFunc(slices.Clone(chosen), func(other *Suggestion) bool { return other == s }))
			if err != nil {
				return nil, err
			} else if without != nil {
				s.SavedTogether = without.Footprint - best.Footprint
			}
		}
	}
	helps := best.compare(b.before) < 0
	for i := range all {
		if all[i].Chosen = helps && slices.Contains(chosen, &all[i]); !all[i].Chosen {
			all[i].SavedTogether = 0
		}
	}
	if !helps {
		return nil, nil
	}
	return best, nil
}

// Text lays the advice out for a terminal.
func (a *Advice) Text() string {
	p := newPage(0)
	if len(a.Suggestions) == 0 {
		return "The runs support no further annotation or in-place match.\n"
	}
	p.line("Suggestions: evidence from these runs, not proof. Other tokens may take other paths through the C.")
	p.line("  saves alone\twith the others\t")
	for _, s := range a.Suggestions {
		together := "-"
		if s.Chosen {
			together = exact(s.SavedTogether)
		}
		p.line("  %s\t%s\t%s (held in %s)", exact(s.Saved), together, s.Title, Count(s.Evidence.Firings, "firing"))
		for _, edit := range s.Edits {
			p.line("  \t\t  %s: %s", edit.Path, edit.text())
		}
	}
	if a.Together != nil {
		p.line("\nAll that have a figure in the second column take the footprint from %s to %s.", exact(a.Footprint), exact(a.Together.Footprint))
	}
	return p.String()
}
