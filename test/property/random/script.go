package random

import (
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/spec"
)

const phasedScript = `size = min([rate(p)*token_size(p) for p in (inputs[0], outputs[0])])
if size > 0:
    match_bytes(outputs[0], 0, inputs[0], 0, size)
`

// A buffer is a port as a script sees it.
type buffer struct {
	*spec.Port
	size, token int
}

func buffers(declared []spec.Port, ports []port, firings int) (sized []buffer) {
	for i, p := range ports {
		if p.size > 0 && p.total > 0 {
			sized = append(sized, buffer{&declared[i], p.total / firings * p.size, p.size})
		}
	}
	return sized
}

// drawScript gives each output, or none, matches that keep rules R1 to R5.
func (gr *graph) drawScript(a *actor) {
	inputs, outputs := buffers(a.Inputs, a.inputs, a.firings), buffers(a.Outputs, a.outputs, a.firings)
	if len(inputs) == 0 || gr.oneIn(4) {
		return
	}
	for i, out := range outputs {
		in := inputs[(i+gr.between(0, len(inputs)-1))%len(inputs)]
		switch gr.between(1, 8) {
		case 1, 2:
			a.match(out, 0, out.size, in, 0)
		case 3: // in place with a shift, which may pad either buffer
			before, after, right, left := gr.offset(out, in), gr.offset(out, in), gr.offset(out, in), gr.offset(out, in)
			a.match(out, -before, out.size+after, in, right-left)
		case 4:
			gr.matchSlices(a, out, in)
		case 5:
			gr.matchSwapped(a, out, in)
		case 6: // the inputs end to end
			at := 0
			for _, in := range inputs {
				a.match(out, at, min(at+in.size, out.size), in, -at)
				at += in.size
			}
		case 7:
			gr.matchAnyhow(a, out, inputs)
		}
	}
	for _, b := range slices.Concat(inputs, outputs) {
		b.Divisible = b.Divisible || a.Script != "" && gr.oneIn(5)
	}
}

// offset returns a few tokens, or now and then a few bytes.
func (gr *graph) offset(out, in buffer) int {
	return gr.between(0, 3) * pick(gr.generator, max(out.token, in.token), out.token, in.token, 1)
}

// matchSlices cuts the output into slices that overlap in the input, and reach into its padding.
func (gr *graph) matchSlices(a *actor, out, in buffer) {
	size, halo := max(1, out.size/out.token/gr.between(2, 4))*out.token, gr.between(0, 1)*out.token
	for i := 0; i*size < out.size; i++ {
		a.match(out, i*size, min((i+1)*size, out.size), in, -halo*(1+i))
	}
	out.Divisible = !gr.oneIn(6)
}

// matchSwapped exchanges two parts, which needs one of the buffers divided.
func (gr *graph) matchSwapped(a *actor, out, in buffer) {
	size := min(out.size, in.size)
	cut := gr.between(0, size/out.token) * out.token
	a.match(out, 0, cut, in, size-cut)
	a.match(out, cut, size, in, -cut)
	pick(gr.generator, out, in).Divisible = true
}

func (gr *graph) matchAnyhow(a *actor, out buffer, inputs []buffer) {
	for at, left := 0, 4; at < out.size && left > 0; left-- {
		in, end := pick(gr.generator, inputs...), at+gr.between(1, (out.size-at)/out.token)*out.token
		if !gr.oneIn(5) {
			a.match(out, at, end, in, gr.between(0, in.size/in.token-1)*in.token-at)
		}
		at = end
	}
}

// match pairs bytes [lo,hi) of the output with those that are shift further on in the input, as far as the rules allow.
func (a *actor) match(out buffer, lo, hi int, in buffer, shift int) {
	lo, hi = max(lo, min(0, -shift)), min(hi, max(out.size, in.size-shift))
	if max(lo, 0, -shift) < min(hi, out.size, in.size-shift) {
		a.Script += fmt.Sprintf("match_bytes(%q, %d, %q, %d, %d)\n", out.Name, lo, in.Name, lo+shift, hi-lo)
	}
}
