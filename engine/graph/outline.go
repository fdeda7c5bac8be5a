package graph

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// outline is the top graph or a subgraph as it is written, with its names resolved and nothing evaluated.
type outline struct {
	*spec.Subgraph
	path diag.Path
	// boundary has the interfaces as its ports, which come first in sockets.
	boundary member
	members  []member
	byName   map[string]*member
	sockets  []socket
	links    []link

	// depth counts the levels from here down, and elements the actors, ports and expressions in them.
	depth, elements  int64
	measuring, sized bool
}

// member is an actor of an outline.
type member struct {
	*spec.Actor
	path diag.Path
	// id indexes outline.members.
	id   int
	kind Kind
	body *outline
	// Its inputs are the sockets from first to firstOutput, and its outputs go on to end.
	first, firstOutput, end socketID
	byName                  map[string]socketID
	// opaque means that its ports are not known, for a reason that has been reported.
	opaque bool
}

// socketID indexes outline.sockets.
type socketID int

const noSocket socketID = -1

// socket is a port of an actor, or an interface as seen from inside.
type socket struct {
	owner    *member
	name     string
	path     diag.Path
	produces bool
	link     *link
}

func (o *outline) isInterface(s socketID) bool { return s < o.boundary.end }

// socketName returns what a FIFO would call the socket.
func (o *outline) socketName(s socketID) string {
	if o.isInterface(s) {
		return o.sockets[s].name
	}
	return o.sockets[s].owner.Name + "." + o.sockets[s].name
}

// outlineApp returns the top graph, or nil if the hierarchy has no end or is too large to go through.
func (c *compiler) outlineApp() *outline {
	top := &outline{Subgraph: &spec.Subgraph{Actors: c.app.Actors, Fifos: c.app.Fifos}, path: diag.Spec}
	if len(top.Actors) == 0 {
		c.reject(site{path: diag.Spec.Field("actors")}, "the app has no actor", "list at least one")
	}
	all, subgraphs := []*outline{top}, map[string]*outline{}
	for i := range c.app.Subgraphs {
		o := &outline{Subgraph: &c.app.Subgraphs[i], path: diag.Spec.Field("subgraphs").Index(i)}
		if c.checkName(o.path, "subgraph", o.Name, subgraphs[o.Name] != nil) {
			subgraphs[o.Name] = o
		}
		all = append(all, o)
	}
	for _, o := range all {
		c.addMembers(o, subgraphs)
		c.addLinks(o)
	}
	var written int64
	for _, o := range all {
		if c.stopped() || !c.measure(o, nil) {
			return nil
		}
		written += o.ownElements()
	}
	if top.elements-written > maxRepeated {
		c.add(diag.Spec.Field("subgraphs"), fmt.Sprintf("the uses of subgraphs add %s actors, ports and expressions to the app, and the limit is %d",
			amount(top.elements-written), maxRepeated), "fire one actor many times, by its rates, instead of listing many")
		return nil
	}
	return top
}

// checkName reports whether the name is new. Its form keeps paths and buffer names unambiguous.
func (c *compiler) checkName(owner diag.Path, what, name string, taken bool) bool {
	foreign := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '-' }
	switch {
	case taken:
		c.reject(site{path: owner.Field("name")}, fmt.Sprintf("%s %q is declared twice", what, name), "rename or remove one")
	case name == "" || len(name) > maxName || strings.ContainsFunc(name, foreign):
		c.add(owner.Field("name"), fmt.Sprintf("%.80q is not a valid %s name", name, what), fmt.Sprintf("use 1 to %d letters, digits, '_' and '-'", maxName))
	}
	return !taken
}

func (c *compiler) addMembers(o *outline, subgraphs map[string]*outline) {
	c.addInterfaces(o, &o.boundary, o, true)
	o.members, o.byName = make([]member, len(o.Actors)), make(map[string]*member, len(o.Actors))
	for i := range o.Actors {
		if c.stopped() {
			return
		}
		m := &o.members[i]
		*m = member{Actor: &o.Actors[i], path: o.path.Field("actors").Index(i), id: i}
		isNew := c.checkName(m.path, "actor", m.Name, o.byName[m.Name] != nil)
		if isNew {
			o.byName[m.Name] = m
		}
		c.checkFields(m)
		if m.Subgraph == "" {
			c.addPorts(o, m)
		} else if m.body = subgraphs[m.Subgraph]; m.body != nil {
			c.addInterfaces(o, m, m.body, false)
			c.checkOverrides(m)
		} else {
			m.opaque = true
			c.reject(site{path: m.path.Field("subgraph")}, fmt.Sprintf("unknown subgraph %.80q", m.Subgraph), diag.Suggest(m.Subgraph, sortedKeys(subgraphs)))
		}
		m.opaque = m.opaque || !isNew
	}
}

// addInterfaces gives m the interfaces of a subgraph, from inside or outside.
func (c *compiler) addInterfaces(o *outline, m *member, of *outline, inside bool) {
	m.first, m.byName = socketID(len(o.sockets)), map[string]socketID{}
	for i, p := range of.Inputs {
		c.addSocket(o, socket{owner: m, name: p.Name, path: of.path.Field("inputs").Index(i), produces: inside})
	}
	m.firstOutput = socketID(len(o.sockets))
	for i, p := range of.Outputs {
		c.addSocket(o, socket{owner: m, name: p.Name, path: of.path.Field("outputs").Index(i), produces: !inside})
	}
	m.end = socketID(len(o.sockets))
}

func (c *compiler) addPorts(o *outline, m *member) {
	m.first, m.byName = socketID(len(o.sockets)), map[string]socketID{}
	for i, p := range m.Inputs {
		path := m.path.Field("inputs").Index(i)
		c.addSocket(o, socket{owner: m, name: p.Name, path: path})
		oneOf(c, path.Field("access"), p.Access, spec.ReadWrite, spec.ReadOnly, spec.Unused)
	}
	m.firstOutput = socketID(len(o.sockets))
	for i, p := range m.Outputs {
		path := m.path.Field("outputs").Index(i)
		c.addSocket(o, socket{owner: m, name: p.Name, path: path, produces: true})
		oneOf(c, path.Field("access"), p.Access, spec.ReadWrite, spec.WriteOnly)
	}
	m.end = socketID(len(o.sockets))
}

// port returns the declaration of a socket of an actor that is not a subgraph.
func (m *member) port(s socketID) *spec.Port {
	if s < m.firstOutput {
		return &m.Inputs[s-m.first]
	}
	return &m.Outputs[s-m.firstOutput]
}

func (c *compiler) addSocket(o *outline, s socket) {
	_, taken := s.owner.byName[s.name]
	if c.checkName(s.path, "port", s.name, taken) {
		s.owner.byName[s.name] = socketID(len(o.sockets))
	}
	if s.name == workingMemory || s.name != "" && strings.Trim(s.name, "-0123456789") == "" {
		c.add(s.path.Field("name"), fmt.Sprintf("a port cannot be called %.80q, which means something else in args", s.name), "rename the port")
	}
	o.sockets = append(o.sockets, s)
}

func (c *compiler) checkOverrides(m *member) {
	for _, name := range sortedKeys(m.Parameters) {
		if _, ok := m.body.Parameters[name]; !ok && !c.stopped() {
			c.add(m.path.Field("parameters").Field(name), fmt.Sprintf("subgraph %q has no parameter %.80q", m.Subgraph, name),
				diag.Suggest(name, sortedKeys(m.body.Parameters)))
		}
	}
}
