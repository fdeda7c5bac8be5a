package property

import (
	"bytes"

	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/test/standin"
	"github.com/inlay-dsp/inlay/test/standin/queues"
)

// A trace is what each firing takes and gives when an app runs on plain queues.
type trace struct {
	*queues.Network
	iterations int
	// firings are by actor, from the start of the run.
	firings map[string][]queues.Firing
}

func record(app spec.App, iterations int) (*trace, error) {
	network, err := queues.New(app)
	if err != nil {
		return nil, err
	}
	tr := &trace{Network: network, iterations: iterations, firings: map[string][]queues.Firing{}}
	var serial uint64
	for range iterations {
		if err := network.Iterate(func(f *queues.Firing) {
			serial++
			standin.Produce(f, standin.Pieces(f.Actor, &f.Actor.Phases[f.Phase()]), serial)
			for i := range f.Data {
				f.Data[i] = bytes.Clone(f.Data[i])
			}
			tr.firings[f.Actor.Name] = append(tr.firings[f.Actor.Name], *f)
		}); err != nil {
			return nil, err
		}
	}
	return tr, nil
}
