package loop

import (
	"cmp"
	"slices"
	"sort"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// Dynamic binding, after Oh and Ha, leaves it to the running program which slot of a ring has which role. Each core keeps
// the offset of the slot that is bound to each role, and a free list per ring. All cores do the same, so they share nothing.
//
//	iteration begins:  role 0 takes the free slot
//	iteration ends:    the last role frees its slot, and each other role hands its own to the next
//
// The steps are folded with the addresses that their roles have in the first iteration. That is a permutation of the
// addresses, so it suits any step, and it makes the turns of a period alike, so that their tables are kept once.

// maxRoles bounds what a core keeps on its stack, and ages in every iteration. Further rings are bound statically.
const maxRoles = 256

// Role is a place in a ring, and the slot that has it in the first iteration.
type Role struct {
	plan.Region
	// First and Last are the roles at the ends of its ring.
	First, Last int
}

// Binding is what the offset of a pointer counts from: one of these, or the slot of the role of that number.
type Binding int

const (
	// Fixed offsets count from the start of the memory.
	Fixed Binding = -1
	// Wandering offsets do too, but are those of the first iteration. They lie in a role on some trips and not on others.
	Wandering Binding = -2
)

// binder finds the role of an address.
type binder struct {
	roles []Role
	// sorted has the numbers of the roles, by address.
	sorted []int
}

// newBinder takes the rings whose slots are interchangeable: in one memory, of one size, and apart from all others.
func newBinder(rings []plan.Ring) *binder {
	b := &binder{}
	for _, ring := range rings {
		first := len(b.roles)
		if first+len(ring) > maxRoles {
			continue
		}
		for _, slot := range ring {
			if slot.Memory != ring[0].Memory || slot.Size != ring[0].Size || slices.ContainsFunc(b.roles, func(r Role) bool { return overlap(r.Region, slot) }) {
				b.roles = b.roles[:first]
				break
			}
			b.roles = append(b.roles, Role{slot, first, first + len(ring) - 1})
		}
	}
	for i := range b.roles {
		b.sorted = append(b.sorted, i)
	}
	slices.SortFunc(b.sorted, func(i, j int) int { return compareStarts(b.roles[i].Region, b.roles[j].Region) })
	return b
}

func overlap(a, b plan.Region) bool {
	return a.Memory == b.Memory && a.Offset < b.Offset+b.Size && b.Offset < a.Offset+a.Size
}

func compareStarts(a, b plan.Region) int {
	return cmp.Or(cmp.Compare(a.Memory, b.Memory), cmp.Compare(a.Offset, b.Offset))
}

// find returns the role that has an address in the first iteration, or Fixed.
func (b *binder) find(memory board.MemoryID, offset int64) Binding {
	at := plan.Region{Memory: memory, Offset: offset, Size: 1}
	after := sort.Search(len(b.sorted), func(i int) bool { return compareStarts(b.roles[b.sorted[i]].Region, at) > 0 })
	if after > 0 && overlap(b.roles[b.sorted[after-1]].Region, at) {
		return Binding(b.sorted[after-1])
	}
	return Fixed
}

// unturn gives the pointers of a trace of one turn the offsets that their roles have in the first iteration.
func (b *binder) unturn(t *trace, turn int) {
	if len(b.roles) == 0 {
		return
	}
	t.binder = b
	for step, form := range t.forms {
		offsets := t.turns[0][t.starts[step]:]
		for i, memory := range form.Pointers {
			if found := b.find(memory, offsets[i]); found != Fixed {
				slot := &b.roles[found]
				role := slot.First + (int(found)-slot.First+turn)%(slot.Last-slot.First+1)
				offsets[i] += b.roles[role].Offset - slot.Offset
			}
		}
	}
}

// bind sets the binding of a pointer that has the given offsets, and makes them count from there.
func (b *binder) bind(n *Node, pointer int, offsets []int64) {
	if b == nil || pointer >= len(n.Form.Pointers) {
		return
	}
	memory := n.Form.Pointers[pointer]
	binding := b.find(memory, offsets[0])
	if slices.ContainsFunc(offsets, func(offset int64) bool { return b.find(memory, offset) != binding }) {
		binding = Wandering
	}
	n.bindings = append(n.bindings, binding)
	for i := 0; binding >= 0 && i < len(offsets); i++ {
		offsets[i] -= b.roles[binding].Offset
	}
}

// Binding returns that of a pointer of a Statement.
func (n *Node) Binding(pointer int) Binding {
	if n.bindings == nil {
		return Fixed
	}
	return n.bindings[pointer]
}

// bound is the state of dynamic binding in a running program.
type bound struct {
	*binder
	// slots line up with the roles. So does free, of which each ring uses the entry of its first role.
	slots, free []int64
}

// boundAt runs the free lists up to the start of an iteration.
func (b *binder) boundAt(turn int) *bound {
	s := &bound{binder: b}
	for _, role := range b.roles {
		s.slots, s.free = append(s.slots, role.Offset), append(s.free, role.Offset)
	}
	for range turn {
		for i, role := range slices.Backward(b.roles) {
			if i == role.Last {
				s.free[role.First] = s.slots[i]
			}
			if i > role.First {
				s.slots[i] = s.slots[i-1]
			} else {
				s.slots[i] = s.free[i]
			}
		}
	}
	return s
}

// offset returns where a pointer of a statement points.
func (s *bound) offset(n *Node, pointer int, indexes []int64) int64 {
	offset, binding := n.Values[pointer].At(indexes), n.Binding(pointer)
	if binding == Wandering {
		if binding = s.find(n.Form.Pointers[pointer], offset); binding != Fixed {
			offset -= s.roles[binding].Offset
		}
	}
	if binding == Fixed {
		return offset
	}
	return s.slots[binding] + offset
}

// Roles are those of all the rings that are bound dynamically, ring after ring.
func (p *Program) Roles() []Role { return p.binder.roles }
