package allocate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/lower"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// incoherent explains why a pool, or a delay of descriptors, has no memory.
func (a *allocator) incoherent(id lower.ObjectID) diag.List {
	o := &a.Program.Objects[id]
	var names []string
	for c := range o.Cores.All {
		names = append(names, a.Board.Cores[c].Name)
	}
	path, what := diag.Spec.Field("fifos"), "a delay of arrays"
	if pool := slices.Index(a.Program.Pools, id); pool >= 0 {
		name := a.Graph.Types[a.Program.Arrays().Pools[pool].Type].Name
		path, what = diag.Spec.Field("types").Field(name).Field("array"), "the pool of "+name
	}
	but, fix := "the board has none", "give the board such a memory, or map all actors to one core"
	switch {
	case o.Pin != board.AnyMemory:
		but, fix = "it is pinned to "+a.Board.Memories[o.Pin].Name, "pin it to such a memory, or to none"
	case a.Options.Distribution == spec.Shared:
		but, fix = "the board has none that every core reaches", "use distribution Mixed with reuse Schedule, or give the board such a memory"
	}
	return diag.List{{Subject: diag.App, Path: path, Fix: fix, Cause: fmt.Sprintf(
		"to be counted safely, %s needs a memory that is coherent or has no cache, and is reached by %s, but %s", what, strings.Join(names, ", "), but)}}
}
