package property

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// A machine runs a plan on real bytes, in one interleaving, and holds each call to a trace.
// It takes microseconds where compiled C takes a second, and it can stop a core in the middle of a call.
type machine struct {
	*plan.Plan
	trace *trace
	dice  *rand.Rand
	banks []*bank
	// fault is the first thing that went wrong.
	fault     error
	iteration int
	// ended marks, by actor, the firings of the trace that are over.
	ended map[string][]bool
}

// simulate runs a plan in so many interleavings.
func simulate(p *plan.Plan, tr *trace, runs int) error {
	for seed := range uint64(runs) {
		m := &machine{Plan: p, trace: tr, dice: rand.New(rand.NewPCG(seed, 0)), ended: map[string][]bool{}}
		if err := m.run(); err != nil {
			return fmt.Errorf("interleaving %d, iteration %d: %w", seed, m.iteration, err)
		}
	}
	return nil
}

func (m *machine) fail(format string, args ...any) {
	if m.fault == nil {
		m.fault = fmt.Errorf(format, args...)
	}
}

func (m *machine) run() error {
	for i, usage := range m.Memories {
		m.banks = append(m.banks, newBank(usage.Used, m.Board.Memories[i].Line, len(m.Board.Cores)))
	}
	for name, firings := range m.trace.firings {
		m.ended[name] = make([]bool, len(firings))
	}
	for i := range m.Setup {
		m.step(m.Setup[i].Core, &m.Setup[i].Step)
	}
	for ; m.iteration < m.trace.iterations; m.iteration++ {
		if m.iterate(m.Iterations[m.iteration%len(m.Iterations)]); m.fault != nil {
			return m.fault
		}
	}
	for name, ended := range m.ended {
		if i := slices.Index(ended, false); i >= 0 {
			return fmt.Errorf("firing %d of %s never ran", i, name)
		}
	}
	return nil
}

// A thread is a core in the course of an iteration.
type thread struct {
	core    board.CoreID
	steps   []plan.Step
	signals int32
	// call is the one that has begun and not ended.
	call *call
}

// iterate always runs the first thread that can go on, and now and then changes their order.
// So a core gets far ahead of another, which is when a missing wait shows.
func (m *machine) iterate(iteration plan.Iteration) {
	threads := make([]*thread, len(iteration))
	for core, steps := range iteration {
		threads[core] = &thread{core: board.CoreID(core), steps: steps}
	}
	order, calm, evictions := slices.Clone(threads), 1<<m.dice.IntN(7), m.dice.IntN(3)
	for first := true; m.fault == nil; first = false {
		if first || m.dice.IntN(calm) == 0 {
			m.dice.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
		}
		i := slices.IndexFunc(order, func(t *thread) bool {
			return len(t.steps) > 0 && (t.steps[0].Op != plan.Wait || threads[t.steps[0].Peer].signals >= t.steps[0].Count)
		})
		if i < 0 {
			break
		}
		m.advance(order[i])
		for range evictions {
			m.banks[m.dice.IntN(len(m.banks))].evict(m.dice)
		}
	}
	if slices.ContainsFunc(threads, func(t *thread) bool { return len(t.steps) > 0 }) {
		m.fail("the cores wait for one another")
	}
}

func (m *machine) advance(t *thread) {
	switch step := &t.steps[0]; {
	case step.Op == plan.Signal:
		t.signals++
	case step.Op != plan.Call:
		m.step(t.core, step)
	case t.call == nil:
		t.call = m.begin(t.core, step)
		return
	default:
		t.call.end()
		t.call = nil
	}
	t.steps = t.steps[1:]
}

// dma stands for the core of a transfer, which reaches every memory and has no cache.
const dma board.CoreID = -1

func (m *machine) step(core board.CoreID, step *plan.Step) {
	switch step.Op {
	case plan.Init:
		firing := &m.Graph.Firings[step.Firing]
		for _, arg := range m.Graph.Actors[firing.Actor].Init.Args {
			if arg.Kind == graph.OutputArg && step.Ports[len(firing.In)+arg.Port].Memory != plan.Divided {
				m.scribble(core, step.Ports[len(firing.In)+arg.Port])
			}
		}
	case plan.Copy:
		m.write(core, step.To, m.read(core, step.From))
	case plan.Transfer:
		m.write(dma, step.To, m.read(dma, step.From))
	case plan.Fill:
		m.write(core, step.To, m.initial(&m.Graph.Fifos[step.Fifo].Initial, step.To.Size))
	case plan.WriteBack, plan.Invalidate:
		if step.To.Size > 0 {
			m.banks[step.To.Memory].maintain(core, step.To, step.Op)
		}
	}
}

func (m *machine) initial(tokens *graph.Initial, size int64) []byte {
	if len(tokens.Values) == 0 {
		return make([]byte, size)
	}
	var pattern []byte
	for _, literal := range tokens.Values {
		value, err := strconv.ParseFloat(strings.TrimRight(literal, "fFuUlL"), 64)
		if n, whole := strconv.ParseInt(strings.TrimRight(literal, "uUlL"), 0, 64); whole == nil {
			value, err = float64(n), nil
		}
		if err != nil {
			m.fault = errors.Join(m.fault, err)
		}
		bits := uint64(int64(value))
		switch tokens.C {
		case "float":
			bits = uint64(math.Float32bits(float32(value)))
		case "double":
			bits = math.Float64bits(value)
		}
		pattern = append(pattern, binary.LittleEndian.AppendUint64(nil, bits)[:tokens.Size]...)
	}
	return bytes.Repeat(pattern, int(size)/len(pattern)+1)[:size]
}

// at returns the bytes of a region as a core sees them.
func (m *machine) at(core board.CoreID, r plan.Region) []byte {
	switch {
	case r.Size == 0:
	case r.Memory < 0 || r.Offset < 0 || r.Offset+r.Size > m.Memories[r.Memory].Used:
		m.fail("%v is out of bounds", r)
	case core != dma && !m.Board.Memories[r.Memory].Cores.Has(core):
		m.fail("core %d does not reach %v", core, r)
	default:
		return m.banks[r.Memory].view(core)[r.Offset:][:r.Size]
	}
	return make([]byte, r.Size)
}

func (m *machine) read(core board.CoreID, r plan.Region) []byte { return bytes.Clone(m.at(core, r)) }

func (m *machine) write(core board.CoreID, r plan.Region, data []byte) {
	if copy(m.at(core, r), data) > 0 && core != dma && m.fault == nil {
		m.banks[r.Memory].soil(core, r)
	}
}

func (m *machine) scribble(core board.CoreID, r plan.Region) {
	m.write(core, r, bytes.Repeat([]byte{0xd0}, int(r.Size)))
}

// A bank is a memory. If it is not coherent, each core has a cache that holds all of it.
type bank struct {
	memory []byte
	line   int64
	caches [][]byte
	dirty  [][]bool
}

func newBank(used, line int64, cores int) *bank {
	b := &bank{memory: bytes.Repeat([]byte{0xa5}, int(used+line)), line: line}
	for ; line > 0 && cores > 0; cores-- {
		b.caches, b.dirty = append(b.caches, bytes.Clone(b.memory)), append(b.dirty, make([]bool, used/line+1))
	}
	return b
}

func (b *bank) view(core board.CoreID) []byte {
	if b.line == 0 || core == dma {
		return b.memory
	}
	return b.caches[core]
}

func (b *bank) soil(core board.CoreID, r plan.Region) {
	for line := r.Offset / max(b.line, 1); b.line > 0 && line*b.line < r.Offset+r.Size; line++ {
		b.dirty[core][line] = true
	}
}

func (b *bank) maintain(core board.CoreID, r plan.Region, op plan.Op) {
	for at := r.Offset; b.line > 0 && at < r.Offset+r.Size && at/b.line < int64(len(b.dirty[core])); at += b.line {
		memory, cached, dirty := b.memory[at:][:b.line], b.caches[core][at:][:b.line], &b.dirty[core][at/b.line]
		if op == plan.Invalidate {
			copy(cached, memory)
		} else if *dirty {
			copy(memory, cached)
		}
		*dirty = false
	}
}

func (b *bank) evict(dice *rand.Rand) {
	if b.line > 0 {
		core, r := board.CoreID(dice.IntN(len(b.caches))), plan.Region{Offset: int64(dice.IntN(len(b.dirty[0]))) * b.line, Size: b.line}
		b.maintain(core, r, plan.WriteBack)
		b.maintain(core, r, plan.Invalidate)
	}
}
