package graph_test

import (
	"fmt"
	"hash/fnv"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/spec"
)

func number(e spec.Expr) int {
	n, _ := strconv.Atoi(string(e))
	return n
}

// trace holds a digest of what each firing of each actor has read.
type trace map[string][]uint64

// call stands in for a C function: its tokens depend on all that it reads, and on how often it has been called.
func (t trace) call(actor string, inputs [][]uint64, rates []int) [][]uint64 {
	digest := fnv.New64a()
	_, _ = fmt.Fprint(digest, actor, len(t[actor]), inputs)
	t[actor] = append(t[actor], digest.Sum64())
	outputs := make([][]uint64, len(rates))
	for port, n := range rates {
		for i := range n {
			outputs[port] = append(outputs[port], digest.Sum64()+uint64(port<<32+i))
		}
	}
	return outputs
}

// queues runs a graph of randomApp as docs/graphs.md tells it, with a queue for each FIFO and a subgraph as one firing.
type queues struct {
	spec.Subgraph
	prefix string
	trace  trace
	inner  map[string]*queues
	// rates are by port and phase, and counts by actor.
	rates  map[string][]int
	counts map[string]int
	held   [][]uint64
}

func newQueues(app *spec.App, graph spec.Subgraph, prefix string, t trace) *queues {
	q := &queues{Subgraph: graph, prefix: prefix, trace: t, inner: map[string]*queues{}, rates: map[string][]int{}, held: make([][]uint64, len(graph.Fifos))}
	q.Actors = slices.Clone(q.Actors)
	for _, p := range slices.Concat(graph.Inputs, graph.Outputs) {
		q.rates[p.Name] = []int{number(p.Rate)}
	}
	for i := range q.Actors {
		a := &q.Actors[i]
		if at := slices.IndexFunc(app.Subgraphs, func(s spec.Subgraph) bool { return s.Name == a.Subgraph }); at >= 0 {
			q.inner[a.Name] = newQueues(app, app.Subgraphs[at], prefix+a.Name+"/", t)
			for _, p := range app.Subgraphs[at].Inputs {
				a.Inputs = append(a.Inputs, spec.Port{Name: p.Name, Rate: p.Rate})
			}
			for _, p := range app.Subgraphs[at].Outputs {
				a.Outputs = append(a.Outputs, spec.Port{Name: p.Name, Rate: p.Rate})
			}
		}
		for _, p := range slices.Concat(a.Inputs, a.Outputs) {
			for _, e := range append(slices.Clone(p.RateByPhase), p.Rate)[:max(len(p.RateByPhase), 1)] {
				q.rates[a.Name+"."+p.Name] = append(q.rates[a.Name+"."+p.Name], number(e))
			}
		}
	}
	q.balance()
	q.reset(spec.PersistPermanent, spec.PersistLocal, "")
	return q
}

func owner(port string) string { return port[:max(strings.Index(port, "."), 0)] }

// moved returns the tokens that pass a port in so many firings.
func (q *queues) moved(port string, firings int) (total int) {
	for k := range firings {
		total += q.rates[port][k%len(q.rates[port])]
	}
	return total
}

func (q *queues) perRun(port string) int { return q.moved(port, max(q.counts[owner(port)], 1)) }

func (q *queues) balance() {
	q.counts = map[string]int{}
	phases := map[string]int{}
	for port, rates := range q.rates {
		phases[owner(port)] = len(rates)
	}
	for _, a := range q.Actors {
		if q.counts[a.Name] > 0 {
			continue
		}
		turns := map[string]*big.Rat{a.Name: big.NewRat(1, 1)}
		for range q.Actors {
			for _, f := range q.Fifos {
				for _, ends := range [][2]string{{f.From, f.To}, {f.To, f.From}} {
					if here, there := owner(ends[0]), owner(ends[1]); turns[here] != nil && there != "" {
						turns[there] = new(big.Rat).Mul(turns[here], big.NewRat(int64(q.moved(ends[0], phases[here])), int64(q.moved(ends[1], phases[there]))))
					}
				}
			}
		}
		for scale := int64(1); !q.scale(turns, phases, scale); scale++ {
		}
	}
}

// scale reports whether the counts are whole, and enough for the interfaces, setters and getters.
func (q *queues) scale(turns map[string]*big.Rat, phases map[string]int, by int64) bool {
	for name, r := range turns {
		if by%r.Denom().Int64() != 0 {
			return false
		}
		q.counts[name] = int(by/r.Denom().Int64()*r.Num().Int64()) * max(phases[name], 1)
	}
	short := func(port string, wanted int) bool { return turns[owner(port)] != nil && q.perRun(port) < wanted }
	return !slices.ContainsFunc(q.Fifos, func(f spec.Fifo) bool {
		return owner(f.From) == "" && short(f.To, q.perRun(f.From)) || owner(f.To) == "" && short(f.From, q.perRun(f.To)) ||
			short(f.Setter, number(f.Delay)) || short(f.Getter, number(f.Delay))
	})
}

func (q *queues) reset(which ...spec.Persistence) {
	for i, f := range q.Fifos {
		if slices.Contains(which, f.Persistence) {
			q.held[i] = make([]uint64, number(f.Delay))
			for j, e := range f.Initial {
				q.held[i][j] = uint64(number(e))
			}
		}
	}
}

// cycled returns n tokens of an endless repetition, from a place on.
func cycled(tokens []uint64, from, n int) (out []uint64) {
	for i := range n {
		out = append(out, tokens[(from+i)%len(tokens)])
	}
	return out
}

// run is the state of one run: all that each port has written, and how far each has read.
type run struct {
	*queues
	written map[string][]uint64
	read    map[string]int
}

// stream returns all that has come through a FIFO so far, its delay first.
func (r *run) stream(i int) []uint64 {
	f, first := r.Fifos[i], r.held[i]
	if f.Setter != "" {
		if first = r.written[f.Setter]; len(first) < number(f.Delay) {
			return first
		}
	}
	return slices.Concat(first, r.written[f.From])
}

func (r *run) waiting(port string) []uint64 {
	i := slices.IndexFunc(r.Fifos, func(f spec.Fifo) bool { return f.To == port || f.Getter == port })
	f, stream := r.Fifos[i], r.stream(i)
	end := min(len(stream), max(r.perRun(f.From), r.perRun(f.To)))
	if f.To == port {
		return stream[r.read[port]:end]
	}
	return stream[end+r.read[port]:]
}

// run returns false at a deadlock.
func (q *queues) run(inputs [][]uint64) (outputs [][]uint64, live bool) {
	q.reset(spec.PersistNone)
	for _, inner := range q.inner {
		inner.reset(spec.PersistLocal)
	}
	r := run{q, map[string][]uint64{}, map[string]int{}}
	for i, p := range q.Inputs {
		for _, f := range q.Fifos {
			if f.From == p.Name {
				r.written[p.Name] = cycled(inputs[i], 0, max(len(inputs[i]), q.perRun(f.To)))
			} else if f.Setter == p.Name {
				r.written[p.Name] = cycled(inputs[i], 0, number(f.Delay))
			}
		}
	}
	fired := map[string]int{}
	for progress := true; progress; {
		progress = false
		for _, a := range q.Actors {
			for fired[a.Name] < q.counts[a.Name] && r.fire(&a, fired[a.Name]) {
				fired[a.Name], progress = fired[a.Name]+1, true
			}
		}
	}
	if slices.ContainsFunc(q.Actors, func(a spec.Actor) bool { return fired[a.Name] < q.counts[a.Name] }) {
		return nil, false
	}
	for _, p := range q.Outputs {
		all := r.waiting(p.Name)
		outputs = append(outputs, all[len(all)-number(p.Rate):])
	}
	for i := range q.Fifos {
		stream := r.stream(i)
		q.held[i] = stream[len(stream)-number(q.Fifos[i].Delay):]
	}
	return outputs, true
}

func (r *run) fire(a *spec.Actor, k int) bool {
	rate := func(p spec.Port) int { return r.moved(a.Name+"."+p.Name, k+1) - r.moved(a.Name+"."+p.Name, k) }
	var inputs, outputs [][]uint64
	for _, p := range a.Inputs {
		waiting := r.waiting(a.Name + "." + p.Name)
		if len(waiting) < rate(p) {
			return false
		}
		inputs = append(inputs, waiting[:rate(p)])
	}
	var rates []int
	for _, p := range a.Outputs {
		rates = append(rates, rate(p))
	}
	switch all := slices.Concat(inputs...); {
	case a.Subgraph != "":
		var live bool
		if outputs, live = r.inner[a.Name].run(inputs); !live {
			return false
		}
	case a.Kind == spec.Join, a.Kind == spec.Roundbuffer:
		outputs = [][]uint64{all[len(all)-rates[0]:]}
	case a.Kind == spec.Fork, a.Kind == spec.Broadcast:
		cursor := 0
		for _, n := range rates {
			outputs, cursor = append(outputs, cycled(all, cursor, n)), cursor+n
		}
	default:
		outputs = r.trace.call(r.prefix+a.Name, inputs, rates)
	}
	for _, p := range a.Inputs {
		r.read[a.Name+"."+p.Name] += rate(p)
	}
	for i, p := range a.Outputs {
		r.written[a.Name+"."+p.Name] = append(r.written[a.Name+"."+p.Name], outputs[i]...)
	}
	return true
}
