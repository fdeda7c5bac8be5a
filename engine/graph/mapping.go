package graph

import (
	"fmt"
	"strings"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/diag"
)

// placement is what the mapping says of an actor.
type placement struct {
	cores  board.CoreSet
	mapped bool
}

func (c *compiler) readMapping(top *outline) {
	c.mapping = map[string]board.CoreSet{}
	for i, entry := range c.app.Mapping {
		if c.stopped() {
			return
		}
		path := diag.Spec.Field("mapping").Index(i)
		c.checkActorPath(top, entry.Actor, path.Field("actor"))
		if _, twice := c.mapping[entry.Actor]; twice {
			c.add(path.Field("actor"), fmt.Sprintf("%.160q is mapped twice", entry.Actor), "list all its cores in one entry")
		}
		if len(entry.Cores) == 0 {
			c.add(path.Field("cores"), fmt.Sprintf("%.160q is mapped to no core", entry.Actor), "list a core, or remove the entry to allow all")
		}
		var cores board.CoreSet
		var problems diag.List
		if c.board != nil {
			cores, problems = c.board.CoresNamed(entry.Cores, diag.App, path.Field("cores"))
		}
		for _, p := range problems {
			c.add(p.Path, p.Cause, p.Fix)
		}
		c.mapping[entry.Actor] = cores
	}
}

func (c *compiler) checkActorPath(o *outline, actor string, path diag.Path) {
	prefix := ""
	for name := range strings.SplitSeq(actor, "/") {
		if o == nil {
			c.add(path, fmt.Sprintf("unknown actor %.160q: %s is not a subgraph", actor, strings.TrimSuffix(prefix, "/")), "end the path there")
			return
		}
		m := o.byName[name]
		if m == nil {
			c.add(path, fmt.Sprintf("unknown actor %.160q", prefix+name), o.suggestActor(prefix, name))
			return
		}
		if m.opaque {
			return
		}
		o, prefix = m.body, prefix+name+"/"
	}
}

// suggestActor is the fix for a name that the graph at prefix lacks. It may be that of an actor one level down.
func (o *outline) suggestActor(prefix, name string) string {
	known := sortedKeys(o.byName)
	for i, use := range known {
		if body := o.byName[use].body; body != nil && body.byName[name] != nil {
			return fmt.Sprintf("an actor of a subgraph is named by its path, such as %q", prefix+use+"/"+name)
		}
		known[i] = prefix + use
	}
	return diag.Suggest(prefix+name, known)
}

// place returns an actor's own entry in the mapping, or else what it inherits.
func (c *compiler) place(actor string, outer placement) placement {
	if cores, ok := c.mapping[actor]; ok {
		return placement{cores, true}
	}
	if !outer.mapped && c.board != nil {
		outer.cores = c.board.AllCores()
	}
	return outer
}
