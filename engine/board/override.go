package board

import (
	"cmp"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// bank is a memory and the field to blame for it.
type bank struct {
	spec.Memory
	path diag.Path
	// inherited is true if it is the model's and the user did not mention it.
	inherited bool
}

// override lays the user's memories over the model's. New ones come last, as the slowest.
func override(model, own []spec.Memory, cores []spec.Core) []bank {
	var banks []bank
	for _, m := range model {
		// Fewer cores than the model's leave some private memories out of reach.
		private := len(m.Cores) > 0
		m.Cores = slices.DeleteFunc(m.Cores, func(name string) bool { return coreIndex(cores, name) < 0 })
		if !private || len(m.Cores) > 0 || slices.ContainsFunc(own, func(o spec.Memory) bool { return o.Name == m.Name && len(o.Cores) > 0 }) {
			banks = append(banks, bank{m, diag.Spec.Field("model"), true})
		}
	}
	for i, m := range own {
		path := diag.Spec.Field("memories").Index(i)
		if at := slices.IndexFunc(banks, func(b bank) bool { return b.inherited && b.Name == m.Name }); at >= 0 {
			banks[at] = bank{Memory: overrideFields(banks[at].Memory, m), path: path}
		} else {
			banks = append(banks, bank{Memory: m, path: path})
		}
	}
	return banks
}

func overrideFields(model, own spec.Memory) spec.Memory {
	own.Size = cmp.Or(own.Size, model.Size)
	own.Reserved = cmp.Or(own.Reserved, model.Reserved)
	own.Origin = cmp.Or(own.Origin, model.Origin)
	own.Alignment = cmp.Or(own.Alignment, model.Alignment)
	if len(own.Cores) == 0 {
		own.Cores = model.Cores
	}
	if own.Cache != nil && model.Cache != nil {
		own.Cache = &spec.Cache{Line: cmp.Or(own.Cache.Line, model.Cache.Line), Coherent: cmp.Or(own.Cache.Coherent, model.Cache.Coherent)}
	}
	own.Cache = cmp.Or(own.Cache, model.Cache)
	return own
}

// coreIndex ignores letter case where that leaves no doubt, so that a mapping from PREESM, which says Core0, suits a model.
func coreIndex(cores []spec.Core, name string) int {
	if exact := slices.IndexFunc(cores, func(c spec.Core) bool { return c.Name == name }); exact >= 0 {
		return exact
	}
	alike := func(c spec.Core) bool { return strings.EqualFold(c.Name, name) }
	first := slices.IndexFunc(cores, alike)
	if slices.ContainsFunc(cores[first+1:], alike) {
		return -1
	}
	return first
}
