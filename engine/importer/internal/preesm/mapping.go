package preesm

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// defaultTiming is what PREESM charges an actor that has no timing.
const defaultTiming = "100"

func (c *converter) allCores() board.CoreSet { return 1<<len(c.architecture.Cores) - 1 }

// cores returns where the scenario lets an actor run.
func (c *converter) cores(in *instance, n *node) board.CoreSet {
	if n.isSpecial() {
		return cmp.Or(c.scenario.special, c.allCores())
	}
	return cmp.Or(c.scenario.allowed[in.pathOf(n)], c.allCores())
}

// mapping lists the actors that may not run everywhere.
func (c *converter) mapping(top *instance) []spec.Mapping {
	free := notes{}
	top.walk(func(in *instance, n *node) {
		if n.kind == actorKind && in.children[n] == nil && c.scenario.allowed[in.pathOf(n)] == 0 {
			free.add(c.scenario.Place, in.pathOf(n))
		}
	})
	free.warn(c.log, "actors that no constraint names may run on any core", "")
	entries, _ := c.restrictions(top)
	return entries
}

// restrictions returns the entries for an instance, and the sets of cores that its actors have.
func (c *converter) restrictions(in *instance) (entries []spec.Mapping, sets map[board.CoreSet]bool) {
	sets = map[board.CoreSet]bool{}
	for _, n := range in.nodes {
		var cores board.CoreSet
		if child := in.children[n]; child != nil {
			inner, innerSets := c.restrictions(child)
			maps.Copy(sets, innerSets)
			if len(innerSets) != 1 {
				entries = append(entries, inner...)
				continue
			}
			cores = slices.Collect(maps.Keys(innerSets))[0]
		} else if n.kind == actorKind || n.isSpecial() {
			cores = c.cores(in, n)
		} else {
			continue
		}
		if sets[cores] = true; cores != c.allCores() {
			entry := spec.Mapping{Actor: in.pathOf(n)}
			for i, core := range c.architecture.Cores {
				if cores>>i&1 != 0 {
					entry.Cores = append(entry.Cores, core.Name)
				}
			}
			entries = append(entries, entry)
		}
	}
	return entries, sets
}

// setTime gives an actor its time on the first type of core, and names the types on which that differs.
func (c *converter) setTime(in *instance, n *node, actor *spec.Actor) {
	if c.scenario == nil {
		return
	}
	for i, core := range c.architecture.Cores {
		time := spec.Expr(defaultTiming)
		if e := c.scenario.timings[timed{in.pathOf(n), c.architecture.written[i].Type}]; e != nil {
			f := formula{e.Place, e.Attr("time"), n.sees, "the timing of " + in.pathOf(n)}
			t, ok := c.translate(in, f)
			if t = t.Truncated(); ok && t.Value < 0 {
				c.log.Error(e.Place, fmt.Sprintf("%s is %g", f.of, t.Value), "give a time from 0 up")
			}
			time = code(t)
		}
		if i == 0 {
			actor.Time = time
		} else if time != actor.Time {
			if actor.TimeByCoreType == nil {
				actor.TimeByCoreType = map[string]spec.Expr{}
			}
			actor.TimeByCoreType[core.Type] = time
		}
	}
}
