package audit

import (
	"bytes"
	"cmp"
	"math/rand/v2"
	"slices"
)

// span is a range of the arena.
type span struct{ start, end int64 }

// piece is where some bytes of a port are.
type piece struct{ offset, at, size int64 }

// scene is where the ports of a call lie in an arena.
type scene struct {
	size int64
	// pointers has an offset or null for each port.
	pointers []int64
	pieces   [][]piece
	// guards are all that the actor must leave alone.
	guards []span
}

// apart returns the scene with no match applied.
func (c *call) apart() *scene { return c.overlap(nil, noPort) }

// overlap returns the scene with these matches applied and one port divided, or none.
// It is nil if there is no such scene: a buffer would be in two places, or a pointer would be misaligned.
//
// Matches tie ports into groups, in which each has a fixed place. Groups lie one after another between guards.
func (c *call) overlap(applied []match, divided int) *scene {
	group, shift, ok := tie(len(c.ports), applied, divided)
	if !ok {
		return nil
	}
	// What each group owns: its ports, and what is matched outside them.
	owned := make([][]span, len(c.ports))
	for i := range c.ports {
		if i != divided {
			owned[group[i]] = append(owned[group[i]], span{shift[i], shift[i] + c.ports[i].size})
		}
	}
	for _, m := range applied {
		anchor, start := m.in, shift[m.in]+m.inOffset
		if m.in == divided {
			anchor, start = m.out, shift[m.out]+m.outOffset
		}
		owned[group[anchor]] = append(owned[group[anchor]], span{start, start + m.size})
	}

	s := &scene{pointers: slices.Repeat([]int64{null}, len(c.ports))}
	var free int64
	for g, spans := range owned {
		if spans == nil {
			continue
		}
		slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
		length := slices.MaxFunc(spans, func(a, b span) int { return cmp.Compare(a.end, b.end) }).end - spans[0].start
		guard := min(max(length, 512), 1<<20)
		var members []int
		for i := g; i < len(c.ports) && (i == g || applied != nil); i++ {
			if group[i] == g {
				members = append(members, i)
			}
		}
		base, ok := c.alignGroup(s.size+guard-spans[0].start, members, shift)
		if !ok {
			return nil
		}
		for _, i := range members {
			s.pointers[i] = base + shift[i]
		}
		for _, own := range spans {
			if base+own.start > free {
				s.guards = append(s.guards, span{free, base + own.start})
			}
			free = max(free, base+own.end)
		}
		s.size = free + guard
	}
	s.guards = append(s.guards, span{free, s.size})
	s.pieces = c.locate(s.pointers, applied)
	return s
}

// tie returns the first port of the group of each port, and its distance from that one.
func tie(ports int, applied []match, divided int) (group []int, shift []int64, ok bool) {
	group, shift = make([]int, ports), make([]int64, ports)
	for i := range group {
		group[i] = i
	}
	for _, m := range applied {
		if m.in == divided || m.out == divided {
			continue
		}
		keep, move, by := group[m.in], group[m.out], shift[m.in]+m.inOffset-shift[m.out]-m.outOffset
		if keep == move && by != 0 {
			return nil, nil, false
		} else if keep > move {
			keep, move, by = move, keep, -by
		}
		for i := move; i < ports && keep != move; i++ {
			if group[i] == move {
				group[i], shift[i] = keep, shift[i]+by
			}
		}
	}
	return group, shift, true
}

// alignGroup returns the first base from least on that aligns every member. The strictest leaves no other choice.
func (c *call) alignGroup(least int64, members []int, shift []int64) (int64, bool) {
	align := func(i int) int64 { return max(c.ports[i].align, c.align) }
	strictest := slices.MaxFunc(members, func(a, b int) int { return cmp.Compare(align(a), align(b)) })
	base := roundUp(least+shift[strictest], align(strictest)) - shift[strictest]
	return base, !slices.ContainsFunc(members, func(i int) bool { return (base+shift[i])%align(i) != 0 })
}

// locate finds the bytes of each port: at its pointer, or for one that is null, where they are matched.
func (c *call) locate(pointers []int64, applied []match) [][]piece {
	pieces := make([][]piece, len(c.ports))
	for i, at := range pointers {
		if at != null {
			pieces[i] = []piece{{0, at, c.ports[i].size}}
		}
	}
	for _, m := range applied {
		if out := m.within(m.out, c.ports[m.out].size); pointers[m.out] == null && pointers[m.in] != null && out.size > 0 {
			pieces[m.out] = append(pieces[m.out], piece{out.outOffset, pointers[m.in] + out.inOffset, out.size})
		}
		if in := m.within(m.in, c.ports[m.in].size); pointers[m.in] == null && pointers[m.out] != null && in.size > 0 {
			pieces[m.in] = append(pieces[m.in], piece{in.inOffset, pointers[m.out] + in.outOffset, in.size})
		}
	}
	return pieces
}

// noise stands for whatever memory held before. Its length is prime, so that no stride of an actor meets it again.
var noise = random(1, 65521)

func random(seed byte, size int64) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data) // it never fails
	return data
}

// stage returns the arena before a call: noise, and the inputs.
func (s *scene) stage(c *call) []byte {
	image := make([]byte, s.size)
	for at := 0; at < len(image); at += len(noise) {
		copy(image[at:], noise)
	}
	for i, p := range c.each(input) {
		if p.tokens != nil {
			s.put(image, i, p.tokens)
		}
	}
	return image
}

func (s *scene) put(image []byte, port int, data []byte) {
	for _, p := range s.pieces[port] {
		copy(image[p.at:p.at+p.size], data[p.offset:])
	}
}

// get returns the bytes of a port.
func (s *scene) get(c *call, image []byte, port int) []byte {
	if at := s.pointers[port]; at != null {
		return image[at : at+c.ports[port].size]
	}
	data := make([]byte, c.ports[port].size)
	for _, p := range s.pieces[port] {
		copy(data[p.offset:], image[p.at:p.at+p.size])
	}
	return data
}

// nearest returns the port closest to an offset in the arena, and the offset counted from that port.
func (s *scene) nearest(c *call, at int64) (port int, offset int64) {
	least := int64(-1)
	for i, start := range s.pointers {
		if distance := max(start-at, at-start-c.ports[i].size+1, 0); start != null && (least < 0 || distance < least) {
			port, offset, least = i, at-start, distance
		}
	}
	return port, offset
}

// mismatch returns the first index at which two slices of one length differ, except those to ignore, or -1.
func mismatch(a, b []byte, ignore func(int) bool) int64 {
	if bytes.Equal(a, b) {
		return -1
	}
	for i := range a {
		if a[i] != b[i] && (ignore == nil || !ignore(i)) {
			return int64(i)
		}
	}
	return -1
}
