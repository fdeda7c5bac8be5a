package codegen

import (
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// region is a range of addresses in a linker script.
type region struct {
	Name           string
	Origin, Length uint64
}

func (r *region) end() uint64 { return r.Origin + r.Length }

// divide cuts each memory into its reserved part, which comes first, and that of the buffers. The program needs a
// reserved part in a memory that its cores share, and divide returns those that have one, fastest first.
// If there is none, the program gets what the buffers leave of the first shared memory.
func (t *target) divide(isShared func(*bank) bool) (homes []*bank, problems diag.List) {
	var shared []*bank
	for _, b := range t.memories {
		switch {
		case b.HasOrigin && isShared(b):
			shared = append(shared, b)
		case !b.HasOrigin && b.Used > 0:
			problems.Add(diag.Board, b.path.Field("origin"), fmt.Sprintf("memory %q has no origin, which platform %s needs", b.Name, t.board.Platform),
				`set its first address, such as "0x80000000", or name a model`)
		}
	}
	if len(problems) > 0 {
		return nil, problems
	}
	if len(shared) == 0 {
		problems.Add(diag.Board, diag.Spec.Field("memories"), "no memory is reached by all the cores, so they have nowhere to signal to each other",
			"add one without `cores`; if all of it is `reserved`, no buffer goes there")
		return nil, problems
	}
	if !slices.ContainsFunc(shared, func(b *bank) bool { return b.Reserved > 0 }) {
		spare := shared[max(0, slices.IndexFunc(shared, func(b *bank) bool { return b.Used < b.Size }))]
		spare.Reserved = (spare.Size - spare.Used) / spare.Align * spare.Align
	}
	for _, b := range t.memories {
		if b.HasOrigin {
			problems = append(problems, b.divide()...)
		}
	}
	first := shared[0]
	homes = slices.DeleteFunc(shared, func(b *bank) bool { return b.Program == nil })
	if len(homes) == 0 && len(problems) == 0 {
		problems.Add(diag.Board, first.path.Field("reserved"), "the buffers leave no room for the program", "set `reserved` to what code, globals and stacks need")
	}
	return homes, problems
}

// divide aligns the buffers upwards if there is room, and otherwise takes a few bytes of the reserved part.
func (b *bank) divide() (problems diag.List) {
	reserved, size, align := uint64(b.Reserved), uint64(b.Size), uint64(b.Align)
	offset := reserved
	if b.Used > 0 {
		offset += -(b.Origin + offset) % align
		// A buffer at address 0 would look like NULL.
		if b.Origin+offset == 0 {
			offset = align
		}
		if offset+uint64(b.Used) > size {
			if offset < align || b.Origin+offset == align {
				problems.Add(diag.Board, b.path.Field("origin"),
					fmt.Sprintf("the %d bytes of buffers fit in memory %q only from %#x, but need an address that is a multiple of %d and not 0", b.Used, b.Name, b.Origin+reserved, align),
					fmt.Sprintf("set `reserved` to %d", offset))
				return problems
			}
			offset -= align
		}
		b.Start = b.Origin + offset
	}
	if length := min(reserved, offset); length > 0 {
		b.Program = &region{"reserved_" + b.ID, b.Origin, length}
	}
	if offset < size {
		b.Buffers = &region{"buffers_" + b.ID, b.Origin + offset, size - offset}
	}
	return nil
}

// alias returns another memory that has some of the addresses of b: private memories may, on different cores.
func (t *target) alias(b *bank) *bank {
	for _, other := range t.memories {
		if other != b && other.HasOrigin && (other.Origin-b.Origin < uint64(b.Size) || b.Origin-other.Origin < uint64(other.Size)) {
			return other
		}
	}
	return nil
}

// refuseAliases reports the memories that need an address of their own and have none.
func (t *target) refuseAliases(banks []*bank, because string) (problems diag.List) {
	for _, b := range banks {
		if other := t.alias(b); other != nil {
			problems.Add(diag.Board, b.path.Field("origin"), fmt.Sprintf("memories %q and %q have the same addresses, %s", b.Name, other.Name, because),
				"give each the address at which the other cores see it")
		}
	}
	return problems
}

// transferred returns the memories that are at either end of a transfer.
func (t *target) transferred() []*bank {
	ends := map[*bank]bool{}
	note := func(s *plan.Step) {
		if s.Op == plan.Transfer && s.To.Size > 0 {
			ends[t.memories[s.From.Memory]], ends[t.memories[s.To.Memory]] = true, true
		}
	}
	for i := range t.plan.Setup {
		note(&t.plan.Setup[i].Step)
	}
	for _, iteration := range t.plan.Iterations {
		for _, steps := range iteration {
			for i := range steps {
				note(&steps[i])
			}
		}
	}
	return slices.DeleteFunc(slices.Clone(t.Banks), func(b *bank) bool { return !ends[b] })
}
