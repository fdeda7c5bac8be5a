package explain

import (
	"cmp"
	"slices"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// Summary is what one plan takes, and what it copies.
type Summary struct {
	Figures
	LowerBound int64    `json:"lowerBound"`
	Unshared   int64    `json:"unshared"`
	Memories   []Memory `json:"memories"`
	// Copies are all that the generated code copies, largest first. They add up to CopiedBytes.
	Copies []Copy `json:"copies"`
	// Declined are the matches of scripts that were not applied, so that the actor moves the bytes itself.
	Declined []Copy `json:"declined"`
}

// Figures are what two plans are compared by.
type Figures struct {
	// Excess is the bytes by which the memories are too small. It is 0 if the app fits.
	Excess      int64 `json:"excess"`
	Footprint   int64 `json:"footprint"`
	CopiedBytes int64 `json:"copiedBytes"`
	Makespan    int64 `json:"makespan"`
}

// Memory is the use of one bank.
type Memory struct {
	Name       string `json:"name"`
	Capacity   int64  `json:"capacity"`
	Used       int64  `json:"used"`
	LowerBound int64  `json:"lowerBound"`
	// Peak is what is live when most bytes are, largest first. Merged buffers overlap, so it may add up to more than Used.
	Peak []Live `json:"peak"`
}

// Live is the buffers of one port that are live at the peak.
type Live struct {
	// Name is that of the buffer, or of the port if there are several.
	Name    string `json:"name"`
	To      string `json:"to,omitempty"`
	Buffers int    `json:"buffers"`
	Bytes   int64  `json:"bytes"`
}

// Copy is the copies that one actor makes for one FIFO in an iteration.
type Copy struct {
	// By is an actor, the kind of an inserted one, "delay" or "transfer".
	By string `json:"by"`
	// From and To are the ends of the FIFO, or the memories of a transfer.
	From  string `json:"from"`
	To    string `json:"to"`
	Count int    `json:"count"`
	Bytes int64  `json:"bytes"`
	// Why has one example of each reason.
	Why []Why `json:"why"`
}

// Why is a reason for a copy.
type Why struct {
	Reason plan.Reason `json:"reason"`
	Detail string      `json:"detail"`
}

// distributed is the reason for a copy that no declined match accounts for.
var distributed = Why{"Distribution", "the two ends are in different memories, since not every core reaches every memory"}

// Summarise reads a plan without running the engine.
func Summarise(p *plan.Plan) Summary {
	s := Summary{Figures: figures(p), LowerBound: p.LowerBound(), Unshared: p.Unshared(), Copies: copies(p), Declined: declined(p)}
	for i, usage := range p.Memories {
		bank := &p.Board.Memories[i]
		s.Memories = append(s.Memories, Memory{
			Name: bank.Name, Capacity: bank.Capacity(), Used: usage.Used, LowerBound: usage.LowerBound, Peak: live(p, i),
		})
	}
	return s
}

func figures(p *plan.Plan) Figures {
	f := Figures{Footprint: p.Footprint(), CopiedBytes: p.CopiedBytes(), Makespan: p.Makespan}
	for i, usage := range p.Memories {
		f.Excess += max(0, usage.Used-p.Board.Memories[i].Capacity())
	}
	return f
}

func live(p *plan.Plan, memory int) []Live {
	g, all, index := p.Graph, []Live{}, map[[2]string]int{}
	for _, pool := range p.Pools() {
		if int(pool.Memory) == memory {
			all = append(all, Live{Name: "the pool of " + g.Types[pool.Type].Name, Buffers: 1, Bytes: pool.Size})
		}
	}
	for _, b := range p.Memories[memory].Peak {
		from, to := ends(g, b)
		i, seen := index[[2]string{from, to}]
		if seen {
			all[i].Name = from
		} else {
			i, all = len(all), append(all, Live{Name: g.BufferName(b), To: to})
			index[[2]string{from, to}] = i
		}
		all[i].Buffers++
		all[i].Bytes += g.Buffers[b].Size
	}
	slices.SortStableFunc(all, func(a, b Live) int { return cmp.Compare(b.Bytes, a.Bytes) })
	return all
}

// ends returns the ports of a buffer's FIFO. Working memory has only the first.
func ends(g *graph.Graph, b graph.BufferID) (from, to string) {
	buffer := &g.Buffers[b]
	if buffer.Fifo == graph.NoFifo {
		return doer(g, buffer.Producer) + ".workingMemory", ""
	}
	return g.Fifos[buffer.Fifo].From, g.Fifos[buffer.Fifo].To
}

func doer(g *graph.Graph, f graph.FiringID) string {
	switch {
	case f == graph.NoFiring:
		return "delay"
	case g.Firings[f].Actor == graph.NoActor:
		return g.Firings[f].Kind.String()
	}
	return g.Actors[g.Firings[f].Actor].Name
}

// tally adds up copies by who makes them and between what.
type tally struct {
	all   []Copy
	index map[[3]string]int
}

func (t *tally) add(by, from, to string, bytes int64, why ...Why) {
	i, seen := t.index[[3]string{by, from, to}]
	if !seen {
		if t.index == nil {
			t.index = map[[3]string]int{}
		}
		i, t.all = len(t.all), append(t.all, Copy{By: by, From: from, To: to})
		t.index[[3]string{by, from, to}] = i
	}
	c := &t.all[i]
	c.Count++
	c.Bytes += bytes
	c.Why = withReasons(c.Why, why...)
}

func withReasons(known []Why, more ...Why) []Why {
	for _, w := range more {
		if !slices.ContainsFunc(known, func(k Why) bool { return k.Reason == w.Reason }) {
			known = append(known, w)
		}
	}
	return known
}

func (t *tally) sorted() []Copy {
	slices.SortStableFunc(t.all, func(a, b Copy) int { return cmp.Compare(b.Bytes, a.Bytes) })
	return append([]Copy{}, t.all...)
}

// copies lists those of the iteration that copies most.
func copies(p *plan.Plan) []Copy {
	type site struct {
		firing graph.FiringID
		fifo   graph.FifoID
	}
	reasons := map[site][]Why{}
	for _, d := range p.Declined {
		at := site{d.Firing, p.Graph.Buffers[d.Out].Fifo}
		reasons[at] = withReasons(reasons[at], Why{d.Reason, d.Detail})
	}
	most := p.CopiedBytes()
	for _, iteration := range p.Iterations {
		var t tally
		var total int64
		for _, steps := range iteration {
			for i := range steps {
				switch step := &steps[i]; step.Op {
				case plan.Transfer:
					t.add("transfer", p.Board.Memories[step.From.Memory].Name, p.Board.Memories[step.To.Memory].Name, step.To.Size, distributed)
				case plan.Copy:
					why, fifo := reasons[site{step.Firing, step.Fifo}], &p.Graph.Fifos[step.Fifo]
					if why == nil {
						why = []Why{distributed}
					}
					t.add(doer(p.Graph, step.Firing), fifo.From, fifo.To, step.To.Size, why...)
				default:
					continue
				}
				total += steps[i].To.Size
			}
		}
		if total == most {
			return t.sorted()
		}
	}
	return []Copy{}
}

func declined(p *plan.Plan) []Copy {
	var t tally
	for _, d := range p.Declined {
		if d.Firing != graph.NoFiring && p.Graph.Firings[d.Firing].Kind == graph.Call {
			_, in := ends(p.Graph, d.In)
			out, _ := ends(p.Graph, d.Out)
			t.add(doer(p.Graph, d.Firing), in, out, d.Size, Why{d.Reason, d.Detail})
		}
	}
	return t.sorted()
}
