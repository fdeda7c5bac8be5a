package preesm

import (
	"cmp"
	"fmt"
	"path"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/importer/internal/source"
	"github.com/inlay-dsp/inlay/engine/spec"
)

type scenario struct {
	*source.Element
	// inBytes marks a scenario from before PREESM counted bits.
	inBytes bool
	sizes   map[string]typeSize
	// overrides holds those that no parameter has taken yet.
	overrides []*source.Element

	// What follows is set by bind. Actors go by their paths.
	allowed map[string]board.CoreSet
	special board.CoreSet
	timings map[timed]*source.Element
}

type timed struct{ actor, coreType string }

var (
	usedSections    = []string{"flags", "files", "constraints", "timings", "simuParams", "parameterValues"}
	ignoredSections = []string{"papifyConfigs", "energyConfigs", "variables", "relativeconstraints"}
	// ignoredSettings tune PREESM's own scheduler and output.
	ignoredSettings = []string{
		"files/codegenDirectory", "timings/memcpyspeed",
		"simuParams/mainCore", "simuParams/mainComNode", "simuParams/averageDataSize", "simuParams/numberOfTopExecutions",
	}
)

func readScenario(root *source.Element, log *source.Log) *scenario {
	var ignored []string
	for _, setting := range ignoredSettings {
		if root.First(strings.Split(setting, "/")...) != nil {
			ignored = append(ignored, path.Base(setting))
		}
	}
	for _, e := range root.Children {
		switch {
		case slices.Contains(usedSections, e.Name):
		case !slices.Contains(ignoredSections, e.Name):
			log.Error(e.Place, fmt.Sprintf("a scenario has no element <%.80s>", e.Name), diag.Suggest(e.Name, usedSections))
		case len(e.Children) > 0 && !slices.Contains(ignored, e.Name):
			ignored = append(ignored, e.Name)
		}
	}
	if len(ignored) > 0 {
		log.Warn(source.Place{File: root.File}, "these settings are ignored: "+strings.Join(ignored, ", "), "")
	}
	s := &scenario{Element: root, inBytes: countsBytes(root), sizes: readSizes(root, log), overrides: root.All("parameterValues", "parameter")}
	if s.inBytes {
		log.Warn(source.Place{File: root.File}, "sizes are read as bytes, since the scenario does not say <sizesAreInBit/>", "")
	}
	return s
}

func countsBytes(scenario *source.Element) bool {
	return scenario.First("flags", "sizesAreInBit") == nil
}

// override returns the scenario's last value for a parameter, or nil. Only the first graph of a name gets it.
func (s *scenario) override(in *instance, n *node) (last *source.Element) {
	if s == nil {
		return nil
	}
	parent := in.name
	if in.actor != nil {
		parent = in.actor.id
	}
	s.overrides = slices.DeleteFunc(s.overrides, func(e *source.Element) bool {
		mine := e.Attr("parent") == parent && e.Attr("name") == n.id
		if mine {
			last = e
		}
		return mine
	})
	return last
}

// binder looks up the scenario's names, and notes those that match nothing.
type binder struct {
	*scenario
	top   *instance
	cores []spec.Core
	// nodes holds every node by its path, and byID the paths of the actors of each id.
	nodes map[string]*node
	byID  map[string][]string

	stale, futile notes
}

// notes gathers names for one warning, which is placed at the first.
type notes struct {
	at    source.Place
	names []string
	seen  map[string]bool
}

func (n *notes) add(at source.Place, name string) {
	if n.seen == nil {
		n.at, n.seen = at, map[string]bool{}
	}
	if !n.seen[name] {
		n.seen[name], n.names = true, append(n.names, name)
	}
}

func (n *notes) warn(log *source.Log, cause, fix string) {
	if len(n.names) > 0 {
		log.Warn(n.at, cause+": "+some(n.names), fix)
	}
}

// bind ties the constraints and timings to actors and cores.
func (s *scenario) bind(top *instance, a *Architecture, log *source.Log) {
	b := &binder{scenario: s, top: top, cores: a.written, nodes: map[string]*node{}, byID: map[string][]string{}}
	top.walk(func(in *instance, n *node) {
		b.nodes[in.pathOf(n)] = n
		if n.kind == actorKind {
			b.byID[n.id] = append(b.byID[n.id], in.pathOf(n))
		}
	})
	b.bindConstraints()
	b.bindTimings()
	b.stale.warn(log, "entries that match no actor, core or type of core are ignored", "")
	b.futile.warn(log, "timings that are not an actor's execution time are ignored", "")
	for _, e := range s.overrides {
		log.Warn(e.Place, fmt.Sprintf("the value for %.80q is ignored, since no graph %.80q has that parameter", e.Attr("name"), e.Attr("parent")), "")
	}
}

// find returns the path of the node that is named, with or without the top graph's name before it.
func (b *binder) find(name string) (string, bool) {
	name = strings.Trim(name, "/")
	if inside, ok := strings.CutPrefix(name, b.top.name+"/"); ok && b.nodes[inside] != nil {
		return inside, true
	}
	return name, b.nodes[name] != nil || name == b.top.name
}

func (b *binder) core(e *source.Element, attribute string) board.CoreSet {
	i := slices.IndexFunc(b.cores, func(c spec.Core) bool { return c.Name == e.Attr(attribute) })
	if i < 0 {
		b.stale.add(e.Place, e.Attr(attribute))
		return 0
	}
	return 1 << i
}

func (b *binder) bindConstraints() {
	b.allowed = map[string]board.CoreSet{}
	for _, group := range b.All("constraints", "constraintGroup") {
		var cores board.CoreSet
		for _, operator := range group.All("operator") {
			cores |= b.core(operator, "name")
		}
		for _, task := range group.All("task") {
			if actor, ok := b.find(task.Attr("name")); ok {
				b.allowed[actor] |= cores
			} else {
				b.stale.add(task.Place, actor)
			}
		}
	}
	for _, operator := range b.All("simuParams", "specialVertexOperators", "specialVertexOperator") {
		b.special |= b.core(operator, "path")
	}
}

func (b *binder) bindTimings() {
	b.timings = map[timed]*source.Element{}
	for _, e := range b.All("timings", "timing") {
		name, coreType := e.Attr("vertexname"), e.Attr("opname")
		var actors []string
		if b.inBytes { // such scenarios give an id, at any depth
			actors = b.byID[name]
		}
		if actor, ok := b.find(name); ok && len(actors) == 0 {
			actors = []string{actor}
		}
		switch {
		case len(actors) == 0:
			b.stale.add(e.Place, name)
		case !slices.ContainsFunc(b.cores, func(c spec.Core) bool { return c.Type == coreType }):
			b.stale.add(e.Place, coreType)
		case cmp.Or(e.Attr("timingtype"), "EXECUTION_TIME") != "EXECUTION_TIME" || b.nodes[actors[0]] == nil || b.nodes[actors[0]].kind != actorKind:
			b.futile.add(e.Place, name)
		default:
			for _, actor := range actors {
				b.timings[timed{actor, coreType}] = e
			}
		}
	}
}
