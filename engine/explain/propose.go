package explain

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Edit sets one field of the app or the board.
type Edit struct {
	Subject diag.Subject `json:"kind"`
	Path    diag.Path    `json:"path"`
	// Value is JSON. It is null for a field to remove.
	Value json.RawMessage `json:"value"`

	apply func(*spec.App, *spec.Board)
}

func edit[Value any](path diag.Path, value Value, field func(*spec.App) *Value) Edit {
	text, _ := json.Marshal(value) // every field of a spec can be written
	return Edit{Subject: diag.App, Path: path, Value: text, apply: func(app *spec.App, _ *spec.Board) { *field(app) = value }}
}

// text is the value as it would be typed into YAML.
func (e Edit) text() string {
	var plain string
	switch err := json.Unmarshal(e.Value, &plain); {
	case err != nil || plain == "" || strings.ContainsAny(plain, "'\n"):
		return string(e.Value)
	case strings.ContainsAny(plain, ":#"):
		return "'" + plain + "'"
	}
	return plain
}

// proposal is a change that is yet to be measured.
type proposal struct {
	title string
	edits []Edit
	// promise is true if the change is right only if the actors' C keeps to it.
	promise bool
}

// propose lists the changes worth trying. Options and annotations take turns, so that a short budget has some of each.
func propose(app spec.App, p *plan.Plan) []proposal {
	options, annotations := slices.Concat(policies(app, p), schedules(app, p), pins(app, p)), annotate(app, p)
	var all []proposal
	for i := range max(len(options), len(annotations)) {
		for _, list := range [][]proposal{options, annotations} {
			if i < len(list) {
				all = append(all, list[i])
			}
		}
	}
	return all
}

func policies(app spec.App, p *plan.Plan) []proposal {
	options, parallel := app.Memory, p.Cores.Len() > 1
	var all []proposal
	if options.Merge != spec.MergeSmallest {
		all = append(all, policy("merge", spec.MergeSmallest, func(a *spec.App) *spec.Merge { return &a.Memory.Merge }))
	}
	if cmp.Or(options.Merge, spec.MergeAll) != spec.MergeAll {
		all = append(all, policy("merge", spec.MergeAll, func(a *spec.App) *spec.Merge { return &a.Memory.Merge }))
	}
	reuse := func(a *spec.App) *spec.Reuse { return &a.Memory.Reuse }
	if options.Reuse == spec.ReuseNone || options.Reuse == spec.ReuseAnySchedule {
		all = append(all, policy("reuse", spec.ReuseSchedule, reuse))
	}
	if options.Reuse != spec.ReuseTimed && parallel {
		all = append(all, policy("reuse", spec.ReuseTimed, reuse))
	}
	for _, distribution := range []spec.Distribution{spec.Shared, spec.Mixed} {
		if len(p.Memories) > 1 && cmp.Or(options.Distribution, spec.Mixed) != distribution {
			all = append(all, policy("distribution", distribution, func(a *spec.App) *spec.Distribution { return &a.Memory.Distribution }))
		}
	}
	if cmp.Or(options.Allocator, spec.AllocateBest) != spec.AllocateBest {
		all = append(all, policy("allocator", spec.AllocateBest, func(a *spec.App) *spec.Allocator { return &a.Memory.Allocator }))
	}
	return all
}

func policy[Value ~string](name string, value Value, field func(*spec.App) *Value) proposal {
	return proposal{title: fmt.Sprintf("set memory.%s to %s", name, value), edits: []Edit{edit(diag.Spec.Field("memory").Field(name), value, field)}}
}

func schedules(app spec.App, p *plan.Plan) []proposal {
	if len(p.Board.Cores) == 1 {
		return nil
	}
	var all []proposal
	for _, slack := range []int32{25, 100} {
		if set := app.Schedule.SlackPercent; p.Cores.Len() > 1 && (set == nil || *set < slack) {
			all = append(all, proposal{
				title: fmt.Sprintf("let an iteration take up to %d%% longer than the fastest", slack),
				edits: []Edit{edit(diag.Spec.Field("schedule").Field("slackPercent"), &slack, func(a *spec.App) **int32 { return &a.Schedule.SlackPercent })},
			})
		}
	}
	remap := func(title string, mapping []spec.Mapping) {
		all = append(all, proposal{title: title, edits: []Edit{edit(diag.Spec.Field("mapping"), mapping, func(a *spec.App) *[]spec.Mapping { return &a.Mapping })}})
	}
	// An actor that is mapped to one core may have state that relies on it.
	kept := slices.DeleteFunc(slices.Clone(app.Mapping), func(m spec.Mapping) bool { return len(m.Cores) > 1 })
	if len(kept) < len(app.Mapping) {
		remap("let the scheduler choose among all cores, except for actors mapped to one", append([]spec.Mapping(nil), kept...))
	}
	if p.Cores.Len() > 1 {
		core := p.Board.Cores[p.Cores.First()].Name
		var mapping []spec.Mapping
		for _, actor := range app.Actors {
			mapping = append(mapping, spec.Mapping{Actor: actor.Name, Cores: []string{core}})
		}
		remap("run every actor on "+core, mapping)
	}
	return all
}

func pins(app spec.App, p *plan.Plan) []proposal {
	if len(p.Memories) == 1 {
		return nil
	}
	var all []proposal
	for _, s := range scopes(app) {
		for i, fifo := range s.fifos(&app) {
			if fifo.Memory != "" {
				unpin := edit(s.path.Field("fifos").Index(i).Field("memory"), "", func(a *spec.App) *string { return &s.fifos(a)[i].Memory })
				unpin.Value = json.RawMessage("null")
				all = append(all, proposal{title: fmt.Sprintf("unpin %s -> %s from %s", fifo.From, fifo.To, fifo.Memory), edits: []Edit{unpin}})
			}
		}
	}
	return all
}

// scope is the top graph or a subgraph, in any copy of an app.
type scope struct {
	path   diag.Path
	actors func(*spec.App) []spec.Actor
	fifos  func(*spec.App) []spec.Fifo
}

func scopes(app spec.App) []scope {
	all := []scope{{diag.Spec, func(a *spec.App) []spec.Actor { return a.Actors }, func(a *spec.App) []spec.Fifo { return a.Fifos }}}
	for i := range app.Subgraphs {
		all = append(all, scope{
			diag.Spec.Field("subgraphs").Index(i),
			func(a *spec.App) []spec.Actor { return a.Subgraphs[i].Actors },
			func(a *spec.App) []spec.Fifo { return a.Subgraphs[i].Fifos },
		})
	}
	return all
}

// listed joins a few names.
func listed(names []string) string {
	const most = 4
	switch n := len(names); {
	case n > most:
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most-1], ", "), n-most+1)
	case n > 1:
		return strings.Join(names[:n-1], ", ") + " and " + names[n-1]
	}
	return strings.Join(names, "")
}
