package pack

import (
	"math/rand/v2"
	"slices"
)

// history is a run of steps on lanes, each with its vector clock.
type history struct {
	lanes int
	steps []step
	now   [][]int32
}

type step struct {
	lane int
	// start counts the steps that are over when this one begins, and end is its own place on its lane.
	start, end []int32
}

func newHistory(lanes int) *history {
	h := &history{lanes: lanes}
	for range lanes {
		h.now = append(h.now, make([]int32, lanes))
	}
	return h
}

// add runs a step on a lane after some earlier steps, and returns its number.
func (h *history) add(lane int, after ...int) int {
	now := h.now[lane]
	for _, a := range after {
		for l := range now {
			now[l] = max(now[l], h.steps[a].start[l], h.steps[a].end[l])
		}
	}
	s := step{lane, slices.Clone(now), make([]int32, h.lanes)}
	now[lane]++
	s.end[lane] = now[lane]
	h.steps = append(h.steps, s)
	return len(h.steps) - 1
}

// life is that of bytes that the given steps use.
func (h *history) life(uses ...int) Life {
	life := Life{
		Start: slices.Clone(h.steps[uses[0]].start), End: make([]int32, h.lanes),
		First: int32(slices.Min(uses)), Last: int32(slices.Max(uses)),
	}
	for _, u := range uses {
		for l := range h.lanes {
			life.Start[l] = min(life.Start[l], h.steps[u].start[l])
			life.End[l] = max(life.End[l], h.steps[u].end[l])
		}
	}
	return life
}

func block(size int64, life Life) Object {
	return Object{Size: size, Align: 1, Pieces: []Piece{{Size: size, Life: life}}}
}

// interval is the life [first, last] on a single lane.
func interval(first, last int32) Life {
	return Life{Start: []int32{first}, End: []int32{last + 1}, First: first, Last: last}
}

// shape bounds a random problem.
type shape struct {
	objects, lanes, pieces int
	size                   int64
	alignBits              int
}

func randomShape(r *rand.Rand, objects int, size int64) shape {
	return shape{
		objects: 1 + r.IntN(objects), lanes: []int{1, 1, 2, 3, 8}[r.IntN(5)], pieces: []int{1, 1, 2, 5}[r.IntN(4)],
		size: 1 + r.Int64N(size), alignBits: []int{0, 0, 1, 3}[r.IntN(4)],
	}
}

func randomProblem(r *rand.Rand, s shape) *Problem {
	h := newHistory(s.lanes)
	steps, chatter := 2+r.IntN(2*s.objects), r.IntN(4)
	for i := range steps {
		var after []int
		for range r.IntN(chatter+1) * min(i, 1) {
			after = append(after, max(0, i-1-r.IntN(6)))
		}
		h.add(r.IntN(s.lanes), after...)
	}
	reach := 1 + r.IntN(steps)
	p := &Problem{Lanes: s.lanes}
	for range s.objects {
		o := Object{Align: 1 << r.IntN(s.alignBits+1)}
		if r.IntN(4) == 0 {
			o.Phase = r.Int64N(o.Align)
		}
		around := r.IntN(steps)
		for range 1 + r.IntN(s.pieces) {
			var uses []int
			for range 1 + r.IntN(3) {
				uses = append(uses, min(steps-1, around+r.IntN(reach)))
			}
			c := Piece{Offset: o.Size, Size: 1 + r.Int64N(s.size), Life: h.life(uses...)}
			if s.pieces > 1 && r.IntN(3) == 0 {
				c.Offset = r.Int64N(o.Size + 2)
			}
			if !slices.ContainsFunc(o.Pieces, func(d Piece) bool { return collide(&c, 0, &d, 0) }) {
				o.Pieces = append(o.Pieces, c)
				o.Size = max(o.Size, c.Offset+c.Size)
			}
		}
		p.Objects = append(p.Objects, o)
	}
	return p
}

// wideProblem is like an FFT: stages of independent steps, with a step that touches everything between them.
// If merged, what that step reads or writes is one object.
func wideProblem(pieces, lanes int, merged bool) *Problem {
	h := newHistory(lanes)
	p := &Problem{Lanes: lanes}
	width := pieces / 6
	gather := h.add(0)
	for range 2 {
		first, second := make([]int, width), make([]int, width)
		for i := range first {
			first[i] = h.add(i%lanes, gather)
		}
		for i := range second {
			second[i] = h.add(i%lanes, first[i])
		}
		next := h.add(0, second...)
		in, out := Object{Size: 64 * int64(width), Align: 4}, Object{Size: 64 * int64(width), Align: 4}
		for i := range width {
			in.Pieces = append(in.Pieces, Piece{64 * int64(i), 64, h.life(gather, first[i])})
			out.Pieces = append(out.Pieces, Piece{64 * int64(i), 64, h.life(second[i], next)})
			p.Objects = append(p.Objects, block(64, h.life(first[i], second[i])))
		}
		if gather = next; merged {
			p.Objects = append(p.Objects, in, out)
			continue
		}
		for _, c := range slices.Concat(in.Pieces, out.Pieces) {
			p.Objects = append(p.Objects, block(c.Size, c.Life))
		}
	}
	return p
}

// longProblem is a stream of short lives of a few sizes, among a few long ones.
func longProblem(pieces, lanes int) *Problem {
	r := rand.New(rand.NewPCG(1, 2))
	h := newHistory(lanes)
	p := &Problem{Lanes: lanes}
	h.add(0)
	for len(p.Objects) < pieces {
		now := len(h.steps)
		from := []int{max(0, now-1-r.IntN(8)), max(0, now-1-r.IntN(100))}
		if r.IntN(pieces) < 40 {
			from[1] = r.IntN(now)
		}
		h.add(r.IntN(lanes), from...)
		for _, f := range from {
			p.Objects = append(p.Objects, block([]int64{1, 4, 8, 24, 64, 100}[r.IntN(6)], h.life(f, now)))
		}
	}
	return p
}
