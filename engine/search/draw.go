package search

import (
	"math/rand/v2"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/schedule"
)

// Most changes are impossible or too slow. They are cheap, but only drawsPerTrial are drawn for each trial.
const drawsPerTrial = 8

// A drawer draws changes at random, each once.
type drawer struct {
	graph  *graph.Graph
	random *rand.Rand
	tried  map[schedule.Change]bool
}

// draw returns a changed schedule for each worker, or fewer.
func (d *drawer) draw(t *trial) (batch []*schedule.Schedule) {
	var peaks [][]graph.BufferID
	for _, m := range t.layout.Memories {
		if len(m.Peak) > 1 {
			peaks = append(peaks, m.Peak)
		}
	}
	for draws := 0; draws < drawsPerTrial*workers && len(batch) < workers && len(peaks) > 0; draws++ {
		peak := peaks[d.random.IntN(len(peaks))]
		c := schedule.Change{
			First: d.consumer(d.large(peak)), Second: d.producer(d.large(peak)),
			Postpone: d.random.IntN(2) == 0, Join: d.random.IntN(4) > 0, Redeal: d.random.IntN(3) == 0,
		}
		if !d.graph.IsCall(c.First) || !d.graph.IsCall(c.Second) || d.tried[c] {
			continue
		}
		d.tried[c] = true
		if changed := t.schedule.Changed(c); changed != nil {
			batch = append(batch, changed)
		}
	}
	return batch
}

// large draws one of a peak's buffers, and more often one of the first, which are the largest.
func (d *drawer) large(peak []graph.BufferID) graph.BufferID {
	return peak[d.random.IntN(1+d.random.IntN(len(peak)))]
}

// consumer follows some tokens of a buffer through special firings to a call, if there is one.
func (d *drawer) consumer(b graph.BufferID) graph.FiringID {
	if b == graph.NoBuffer {
		return graph.NoFiring
	}
	f := d.graph.Buffers[b].Consumer
	if f == graph.NoFiring || d.graph.IsCall(f) {
		return f
	}
	return d.consumer(d.one(d.graph.Firings[f].Out))
}

// producer is consumer, backwards.
func (d *drawer) producer(b graph.BufferID) graph.FiringID {
	if b == graph.NoBuffer {
		return graph.NoFiring
	}
	f := d.graph.Buffers[b].Producer
	if f == graph.NoFiring || d.graph.IsCall(f) {
		return f
	}
	return d.producer(d.one(d.graph.Firings[f].In))
}

func (d *drawer) one(ports []graph.BufferID) graph.BufferID {
	if len(ports) == 0 {
		return graph.NoBuffer
	}
	return ports[d.random.IntN(len(ports))]
}
