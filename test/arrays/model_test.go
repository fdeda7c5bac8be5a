package arrays

import (
	"fmt"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/spec"
)

// The model runs a program on plain queues of arrays that are values: it shares nothing, and counts nothing.
// Its actors are those of testdata/random/actors.c. What they do depends on all that they read, and they add it up.

// An array has its elements row after row. One without any has no extents.
type array struct {
	extents  []int
	elements []uint16
}

func filled(extents []int, element func(indexes []int) uint16) array {
	if slices.Contains(extents, 0) {
		return array{}
	}
	a := array{extents: extents}
	for indexes, axis := make([]int, len(extents)), 0; axis >= 0; {
		a.elements = append(a.elements, element(indexes))
		for axis = len(extents) - 1; axis >= 0; axis-- {
			if indexes[axis] = (indexes[axis] + 1) % extents[axis]; indexes[axis] > 0 {
				break
			}
		}
	}
	return a
}

// dice give numbers that depend on all that has been mixed in.
type dice uint32

func (d *dice) mix(n int) { *d = (*d ^ dice(n) ^ *d>>15) * 2654435761 }

func (d *dice) roll(sides int) int {
	d.mix(1)
	return int(*d>>8) % sides
}

// extent is the most, the least, or in between.
func (d *dice) extent(most int) int { return min(most, (d.roll(4*most)+2)/3) }

func (d *dice) made(s *shape) array {
	extents := slices.Clone(s.max)
	for axis := 0; axis < len(extents) && !s.fixed; axis++ {
		extents[axis] = d.extent(extents[axis])
	}
	return filled(extents, func([]int) uint16 { return uint16(d.roll(60000)) })
}

func (d *dice) view(of array, s *shape) array {
	if of.extents == nil {
		return of
	}
	var offset int
	var extents, strides []int
	for axis, stride := 0, len(of.elements); axis < len(of.extents); axis++ {
		stride /= of.extents[axis]
		first := d.roll(of.extents[axis]) * d.roll(2)
		offset += first * stride
		if kept := axis - len(of.extents) + len(s.max); kept >= 0 {
			step := 1 + d.roll(4)/3
			extents, strides = append(extents, d.extent(min(s.max[kept], (of.extents[axis]-first+step-1)/step))), append(strides, stride*step)
		}
	}
	return filled(extents, func(indexes []int) uint16 {
		at := offset
		for axis, index := range indexes {
			at += index * strides[axis]
		}
		return of.elements[at]
	})
}

func (a *actor) call(inputs [][]array, serial int) dice {
	d := dice(a.id + 1)
	if len(inputs) == 0 {
		d.mix(serial)
	}
	for i, in := range a.inputs {
		for t := 0; t < in.rate && in.Access != spec.Unused; t++ {
			token := &inputs[i][t]
			token.elements = slices.Clone(token.elements)
			for _, extent := range token.extents {
				d.mix(extent)
			}
			for e, element := range token.elements {
				if d.mix(int(element)); in.Access == spec.ReadWrite {
					token.elements[e] = uint16(d.roll(60000))
				}
			}
		}
	}
	for _, out := range a.outputs {
		for range out.rate {
			switch {
			case !out.fixed && d.roll(12) == 0:
				out.queue = append(out.queue, array{})
			case out.views == nil || out.OrNew && d.roll(2) == 0:
				out.queue = append(out.queue, d.made(out.shape))
			default:
				tokens := inputs[out.views[d.roll(len(out.views))]]
				out.queue = append(out.queue, d.view(tokens[d.roll(len(tokens))], out.shape))
			}
		}
	}
	return d
}

func (a *actor) move(tokens []array) {
	at := 0
	if a.kind == spec.Roundbuffer {
		at = len(tokens) - a.outputs[0].rate
	}
	for _, out := range a.outputs {
		for end := at + out.rate; at < end; at++ {
			out.queue = append(out.queue, tokens[at%len(tokens)])
		}
	}
}

// repetitions divides the counts of each connected part by their common factor.
func (p *program) repetitions() []int {
	counts := make([]int, len(p.actors))
	for _, first := range p.actors {
		part, factor := []*actor{first}, 0
		for i := 0; i < len(part); i++ {
			for n := part[i].count; n > 0; {
				factor, n = n, factor%n
			}
			for _, port := range slices.Concat(part[i].inputs, part[i].outputs) {
				for _, other := range port.ends {
					if !slices.Contains(part, other) {
						part = append(part, other)
					}
				}
			}
		}
		counts[first.id] = first.count / factor
	}
	return counts
}

// expected returns what the program prints after some iterations.
func (p *program) expected(iterations int) string {
	counts, sums := p.repetitions(), make([]dice, len(p.actors))
	for iteration := range iterations {
		for _, f := range p.fifos {
			if iteration == 0 || f.resets {
				if f.queue = make([]array, f.delay); f.fixed {
					f.queue = slices.Repeat([]array{filled(f.max, func([]int) uint16 { return 0 })}, f.delay)
				}
			}
		}
		for _, a := range p.actors {
			for firing := range counts[a.id] {
				inputs := make([][]array, len(a.inputs))
				for i, in := range a.inputs {
					inputs[i], in.queue = slices.Clone(in.queue[:in.rate]), in.queue[in.rate:]
				}
				if a.kind == "" {
					sums[a.id] += a.call(inputs, iteration*counts[a.id]+firing)
				} else {
					a.move(slices.Concat(inputs...))
				}
			}
		}
	}
	var text strings.Builder
	for id, sum := range sums {
		if sum != 0 {
			fmt.Fprintf(&text, "a%d %d\n", id, sum)
		}
	}
	return text.String()
}

// actorsInC describes each actor to testdata/random/actors.c.
func (p *program) actorsInC() string {
	var text strings.Builder
	text.WriteString("#include \"actors.h\"\n")
	for _, a := range p.actors {
		var parameters, ports []string
		for _, port := range slices.Concat(a.inputs, a.outputs) {
			constant := ""
			if port.Access == spec.ReadOnly || port.Access == spec.Unused {
				constant = "const "
			}
			parameters = append(parameters, constant+"inlay_array *"+port.Name)
			ports = append(ports, fmt.Sprintf("{(inlay_array *)%s, %d, %t, %t, %t, %t, %d, %s, %d, %s},", port.Name, port.rate,
				port.Access == spec.Unused, port.Access == spec.ReadWrite, port.fixed, port.OrNew, len(port.max), braced(port.max), len(port.views), braced(port.views)))
		}
		if len(ports) == 0 {
			parameters = []string{"void"}
		}
		if a.kind == "" {
			fmt.Fprintf(&text, "void a%d(%s) { fire(%[1]d, %[3]d, %d, (struct port[]){%s {0}}); }\n",
				a.id, strings.Join(parameters, ", "), len(a.inputs), len(a.outputs), strings.Join(ports, " "))
		}
	}
	return text.String()
}

func braced(numbers []int) string {
	text := "{"
	for _, n := range numbers {
		text += fmt.Sprint(n, ", ")
	}
	return text + "0}"
}
