package graph

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// link is a FIFO of an outline. An end that is wrong or absent is noSocket.
type link struct {
	*spec.Fifo
	path                     diag.Path
	id                       int
	typ                      TypeID
	memory                   board.MemoryID
	from, to, setter, getter socketID
}

func (c *compiler) addLinks(o *outline) {
	o.links = make([]link, len(o.Fifos))
	// A misspelt end leaves a port open, which is no second mistake.
	misspelt := map[bool]bool{}
	for i := range o.Fifos {
		if c.stopped() {
			return
		}
		l := &o.links[i]
		*l = link{Fifo: &o.Fifos[i], path: o.path.Field("fifos").Index(i), id: i, setter: noSocket, getter: noSocket}
		plug := func(field, name string, produces bool) socketID {
			s := c.plug(o, l, site{path: l.path.Field(field)}, name, produces)
			misspelt[produces] = misspelt[produces] || s == noSocket
			return s
		}
		l.from, l.to = plug("from", l.From, true), plug("to", l.To, false)
		if l.Setter != "" {
			l.setter = plug("setter", l.Setter, true)
		}
		if l.Getter != "" {
			l.getter = plug("getter", l.Getter, false)
		}
		l.typ = c.typeNamed(l.Type, l.path.Field("type"))
		l.memory = c.memoryNamed(l.Memory, l.path.Field("memory"))
		c.checkPersistence(l)
	}
	for i, s := range o.sockets {
		if s.link != nil || s.owner.opaque || misspelt[s.produces] || s.owner.byName[s.name] != socketID(i) {
			continue
		}
		at, direction := site{path: s.path}, "to"
		if s.owner.body != nil {
			at.path = s.owner.path
		}
		if s.produces {
			direction = "from"
		}
		name := o.socketName(socketID(i))
		c.reject(at, fmt.Sprintf("port %s is not connected", name), fmt.Sprintf("add a FIFO %s %s, or remove the port", direction, name))
	}
}

// plug connects one end of a FIFO.
func (c *compiler) plug(o *outline, l *link, at site, name string, produces bool) socketID {
	actor, port, qualified := strings.Cut(name, ".")
	owner := o.byName[actor]
	if !qualified {
		owner, port = &o.boundary, name
	}
	if owner == nil {
		fix := diag.Suggest(actor, sortedKeys(o.byName))
		if _, own := o.boundary.byName[port]; own && actor == o.Name {
			fix = fmt.Sprintf("write the subgraph's own port by its bare name: %q", port)
		}
		c.reject(at, fmt.Sprintf("unknown actor %.80q in %.160q", actor, name), fix)
		return noSocket
	}
	s, ok := owner.byName[port]
	switch {
	case owner.opaque:
	case !ok && !qualified && o.byName[name] != nil:
		c.reject(at, fmt.Sprintf("%q is an actor, not a port", name), o.suggestPort(o.byName[name], name, produces))
	case !ok && !qualified && len(owner.byName) == 0:
		c.reject(at, fmt.Sprintf("%.80q is not a port", name), "write actor.port")
	case !ok:
		c.reject(at, fmt.Sprintf("unknown port %.160q", name), o.suggestPort(owner, name, produces))
	case o.sockets[s].produces != produces:
		c.reject(at, fmt.Sprintf("tokens cannot flow this way through %s", name), "a FIFO goes from an output to an input; "+o.suggestPort(owner, "", produces))
	case o.sockets[s].link != nil:
		fix := "a port has one FIFO; to merge streams, use a Join"
		if produces {
			fix = "a port has one FIFO; to feed several consumers, use a Broadcast"
		}
		c.reject(at, fmt.Sprintf("port %s is already connected by %s", name, o.sockets[s].link.path), fix)
	default:
		o.sockets[s].link = l
		return s
	}
	return noSocket
}

func (o *outline) suggestPort(owner *member, name string, produces bool) string {
	var known []string
	for s := owner.first; s < owner.end; s++ {
		if o.sockets[s].produces == produces {
			known = append(known, o.socketName(s))
		}
	}
	if len(known) == 0 {
		return "declare such a port first"
	}
	return diag.Suggest(name, known)
}

func (c *compiler) memoryNamed(name string, path diag.Path) board.MemoryID {
	if name == "" || c.board == nil {
		return board.AnyMemory
	}
	var known []string
	for i, m := range c.board.Memories {
		if m.Name == name {
			return board.MemoryID(i)
		}
		known = append(known, m.Name)
	}
	c.add(path, fmt.Sprintf("unknown memory %.80q", name), diag.Suggest(name, known))
	return board.AnyMemory
}

func (c *compiler) checkPersistence(l *link) {
	at := site{path: l.path.Field("persistence")}
	if !oneOf(c, at.path, l.Persistence, spec.PersistPermanent, spec.PersistLocal, spec.PersistNone) {
		c.unsound = true
	} else if (l.Setter != "" || l.Getter != "") && l.Persistence != spec.PersistNone {
		c.reject(at, fmt.Sprintf("a delay of persistence %s has no setter or getter", cmp.Or(l.Persistence, spec.PersistPermanent)), "set persistence to None")
	}
	c.refuseField(l.Setter != "" && len(l.Initial) > 0, l.path, "initial", "a delay with a setter")
	c.refuseField(l.Delay == "" && len(l.Initial) > 0, l.path, "initial", "a FIFO without a delay")
}
