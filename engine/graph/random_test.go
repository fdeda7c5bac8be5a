package graph_test

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/inlay-dsp/inlay/engine/spec"
)

// randomApp returns a consistent app, which may deadlock. Its tokens have two bytes.
func randomApp(seed uint64) spec.App {
	var app spec.App
	m := maker{Rand: rand.New(rand.NewPCG(seed, 1)), app: &app, depth: int(seed % 3)}
	m.fill(nil)
	app.Actors, app.Fifos = m.graph.Actors, m.graph.Fifos
	return app
}

// maker grows one graph, by feeding loose outputs to new actors.
type maker struct {
	*rand.Rand
	app   *spec.App
	depth int
	graph spec.Subgraph
	loose []flow
}

// flow is a port and its tokens in one run.
type flow struct {
	port  string
	total int
}

func (m *maker) upTo(n int) int { return 1 + m.IntN(n) }

func (m *maker) fill(inputs []int) {
	for i, rate := range inputs {
		name := fmt.Sprint("i", i)
		m.graph.Inputs = append(m.graph.Inputs, spec.Interface{Name: name, Rate: spec.Int(int64(rate))})
		m.loose = append(m.loose, flow{name, rate*m.upTo(2) + m.IntN(4)/3})
	}
	var feedback []flow
	for range m.upTo(6) {
		if back := m.grow(); back.total > 0 {
			feedback = append(feedback, back)
		}
	}
	for _, back := range feedback {
		m.add(spec.Actor{}, 1, m.take(1), []int{back.total})
		m.graph.Fifos = append(m.graph.Fifos, spec.Fifo{
			From: m.loose[len(m.loose)-1].port, To: back.port, Type: "uint16_t", Delay: spec.Int(int64(m.upTo(3 * back.total))), Persistence: m.persistence(),
		})
		m.loose = m.loose[:len(m.loose)-1]
	}
	for len(m.loose) > 0 {
		from := m.take(1)
		if m.graph.Name == "" || m.IntN(4) == 0 {
			m.add(spec.Actor{}, m.divisor(from), from, nil)
			continue
		}
		name, rate := fmt.Sprint("o", len(m.graph.Outputs)), min(from[0].total, m.upTo(2*from[0].total))
		m.graph.Outputs = append(m.graph.Outputs, spec.Interface{Name: name, Rate: spec.Int(int64(rate))})
		m.connect(from[0], name)
	}
}

// grow adds an actor, and may leave an input of it for a FIFO that leads back.
func (m *maker) grow() (back flow) {
	ins := m.take(m.upTo(3))
	count := m.divisor(ins)
	var rates []int
	read := 0
	for _, in := range ins {
		rates, read = append(rates, in.total/count), read+in.total/count
	}
	switch choice := m.IntN(7); {
	case choice == 0 && len(ins) > 0:
		m.add(spec.Actor{Kind: spec.Join}, count, ins, []int{read})
	case choice == 1 && len(ins) > 0:
		m.add(spec.Actor{Kind: spec.Roundbuffer}, count, ins, []int{m.upTo(read)})
	case choice == 2 && len(ins) > 0:
		m.loose = append(m.loose, ins[1:]...)
		m.add(spec.Actor{Kind: spec.Fork}, count, ins[:1], slices.DeleteFunc(m.cut(rates[0], 3), func(n int) bool { return n == 0 }))
	case choice == 3 && len(ins) > 0:
		m.loose = append(m.loose, ins[1:]...)
		m.add(spec.Actor{Kind: spec.Broadcast}, count, ins[:1], []int{rates[0], m.upTo(7), m.upTo(3)}[m.IntN(2):])
	case choice >= 5 && m.depth > 0:
		m.addSubgraph(count, ins, rates)
	default:
		a := m.add(spec.Actor{}, count, ins, []int{m.upTo(6), m.upTo(4)}[m.IntN(2):])
		if m.IntN(3) == 0 {
			rate := m.upTo(2)
			a.Inputs, back = append(a.Inputs, spec.Port{Name: "back", Rate: spec.Int(int64(rate))}), flow{a.Name + ".back", rate * count}
		} else if m.IntN(3) == 0 {
			m.addPhases(a)
		}
	}
	return back
}

func (m *maker) cut(total, parts int) []int {
	if parts == 1 {
		return []int{total}
	}
	first := m.IntN(total + 1)
	return append(m.cut(total-first, parts-1), first)
}

func (m *maker) addPhases(a *spec.Actor) {
	phases := 1 + m.upTo(2)
	for _, ports := range [][]spec.Port{a.Inputs, a.Outputs} {
		for i := range ports {
			for _, n := range m.cut(number(ports[i].Rate), phases) {
				ports[i].RateByPhase = append(ports[i].RateByPhase, spec.Int(int64(n)))
			}
			ports[i].Rate = ""
		}
	}
}

func (m *maker) take(most int) (taken []flow) {
	for len(taken) < most && len(m.loose) > 0 {
		i := m.IntN(len(m.loose))
		taken, m.loose = append(taken, m.loose[i]), slices.Delete(m.loose, i, i+1)
	}
	return taken
}

func (m *maker) divisor(flows []flow) int {
	for {
		if d := m.upTo(4); !slices.ContainsFunc(flows, func(f flow) bool { return f.total%d != 0 }) {
			return d
		}
	}
}

func (m *maker) add(a spec.Actor, count int, ins []flow, outs []int) *spec.Actor {
	a.Name = fmt.Sprint("a", len(m.graph.Actors))
	for i, in := range ins {
		name := fmt.Sprint("i", i)
		a.Inputs = append(a.Inputs, spec.Port{Name: name, Rate: spec.Int(int64(in.total / count))})
		m.connect(in, a.Name+"."+name)
	}
	for i, rate := range outs {
		name := fmt.Sprint("o", i)
		a.Outputs = append(a.Outputs, spec.Port{Name: name, Rate: spec.Int(int64(rate))})
		m.loose = append(m.loose, flow{a.Name + "." + name, rate * count})
	}
	m.graph.Actors = append(m.graph.Actors, a)
	return &m.graph.Actors[len(m.graph.Actors)-1]
}

func (m *maker) addSubgraph(count int, ins []flow, rates []int) {
	inner := maker{Rand: m.Rand, app: m.app, depth: m.depth - 1, graph: spec.Subgraph{Name: fmt.Sprint("s", m.Uint64())}}
	inner.fill(rates)
	m.app.Subgraphs = append(m.app.Subgraphs, inner.graph)
	var outs []int
	for _, out := range inner.graph.Outputs {
		outs = append(outs, number(out.Rate))
	}
	a := m.add(spec.Actor{Subgraph: inner.graph.Name}, count, ins, outs)
	a.Inputs, a.Outputs = nil, nil
}

func (m *maker) persistence() spec.Persistence {
	return []spec.Persistence{"", spec.PersistPermanent, spec.PersistLocal, spec.PersistNone}[m.IntN(4)]
}

func (m *maker) connect(from flow, to string) {
	fifo := spec.Fifo{From: from.port, To: to, Type: "uint16_t"}
	if len(m.graph.Name) == 0 && m.depth == 0 && m.IntN(8) == 0 {
		fifo.Memory = "sram"
	}
	if m.IntN(3) == 0 {
		delay := m.upTo(min(2*from.total+1, 12))
		if fifo.Persistence = m.persistence(); fifo.Persistence == spec.PersistNone {
			for _, setter := range m.take(m.IntN(2)) {
				fifo.Setter, delay = setter.port, setter.total
			}
		}
		for i := 0; i < delay && fifo.Setter == "" && delay%2 == 1; i++ {
			fifo.Initial = append(fifo.Initial, spec.Int(int64(m.IntN(1000))))
		}
		if fifo.Delay = spec.Int(int64(delay)); fifo.Persistence == spec.PersistNone && m.IntN(2) == 0 {
			fifo.Getter = m.addGetter(delay)
		}
	}
	m.graph.Fifos = append(m.graph.Fifos, fifo)
}

func (m *maker) addGetter(delay int) string {
	if m.graph.Name != "" && m.IntN(2) == 0 {
		name := fmt.Sprint("o", len(m.graph.Outputs))
		m.graph.Outputs = append(m.graph.Outputs, spec.Interface{Name: name, Rate: spec.Int(int64(m.upTo(delay)))})
		return name
	}
	name, rate := fmt.Sprint("g", m.Uint32()), delay/m.divisor([]flow{{total: delay}})
	m.graph.Actors = append(m.graph.Actors, spec.Actor{Name: name, Inputs: []spec.Port{{Name: "i", Rate: spec.Int(int64(rate))}}})
	return name + ".i"
}
