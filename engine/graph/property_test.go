package graph_test

import (
	"flag"
	"reflect"
	"regexp"
	"strconv"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/spec"
)

var seeds = flag.Uint64("seeds", 900, "how many random apps each property is tried on")

const iterations = 3

func onQueues(app spec.App) (trace, bool) {
	t := trace{}
	q := newQueues(&app, spec.Subgraph{Actors: app.Actors, Fifos: app.Fifos}, "", t)
	for range iterations {
		if _, live := q.run(nil); !live {
			return nil, false
		}
	}
	return t, true
}

// onBuffers runs a single-rate graph whose tokens have two bytes.
func onBuffers(g *graph.Graph) trace {
	const size = 2
	t, content := trace{}, make([][]uint64, len(g.Buffers))
	initial := func(fifo graph.FifoID, b graph.BufferID) []uint64 {
		tokens, values := make([]uint64, g.Buffers[b].Size/size), g.Fifos[fifo].Initial.Values
		for i := 0; i < len(tokens) && len(values) > 0; i++ {
			tokens[i], _ = strconv.ParseUint(values[i%len(values)], 10, 64)
		}
		return tokens
	}
	for _, d := range g.Delays {
		content[d.Tail] = initial(d.Fifo, d.Tail)
	}
	for range iterations {
		for _, d := range g.Delays {
			content[d.Head] = content[d.Tail]
		}
		for _, f := range g.Firings {
			inputs, rates := make([][]uint64, len(f.In)), make([]int, len(f.Out))
			for i, b := range f.In {
				if b != graph.NoBuffer {
					inputs[i] = content[b]
				}
			}
			for i, b := range f.Out {
				if b != graph.NoBuffer {
					rates[i] = int(g.Buffers[b].Size / size)
				}
			}
			outputs := make([][]uint64, len(f.Out))
			switch f.Kind {
			case graph.Call:
				outputs = t.call(g.Actors[f.Actor].Name, inputs, rates)
			case graph.Fill:
				outputs[0] = initial(g.Buffers[f.Out[0]].Fifo, f.Out[0])
			default:
				for _, m := range f.Matches {
					outputs[m.Out] = append(outputs[m.Out], inputs[m.In][m.InOffset/size:][:m.Size/size]...)
				}
			}
			for i, b := range f.Out {
				if b != graph.NoBuffer {
					content[b] = outputs[i]
				}
			}
		}
	}
	return t
}

func show(app spec.App) []byte {
	text, _ := yaml.Marshal(app)
	return text
}

func TestFiringsReadWhatQueuesWouldGiveThem(t *testing.T) {
	var compared uint64
	for seed := range *seeds {
		app := randomApp(seed)
		want, live := onQueues(app)
		g, err := graph.Build(t.Context(), app, twoCores())
		if problems := graph.Check(t.Context(), app, twoCores()); !reflect.DeepEqual(problems.Err(), err) {
			t.Fatalf("seed %d: Check says %v, but Build %v", seed, problems, err)
		}
		if err == nil {
			err = wellFormed(g)
		}
		switch {
		case !live && err == nil && len(app.Subgraphs) == 0: // a subgraph need not wait for all its inputs
			t.Fatalf("seed %d: a deadlock went unnoticed\n%s", seed, show(app))
		case !live || len(want) == 0:
			continue
		case err != nil:
			t.Fatalf("seed %d: %v\n%s", seed, err, show(app))
		case !reflect.DeepEqual(onBuffers(g), want):
			t.Fatalf("seed %d: the tokens differ\n%s\n%s", seed, show(app), dump(g))
		}
		compared++
	}
	if compared < *seeds/2 {
		t.Errorf("only %d of %d apps were live", compared, *seeds)
	}
}

func TestTheAdviceOnADeadlockIsTheLeastDelayThatEndsIt(t *testing.T) {
	advice := regexp.MustCompile(`(?s)spec.fifos\[(\d+)].delay: deadlock.*raise this delay to (\d+)`)
	tried := 0
	for seed := uint64(0); seed < 3**seeds; seed += 3 { // these have no subgraphs
		app := randomApp(seed)
		problems := graph.Check(t.Context(), app, nil)
		if len(problems) != 1 {
			continue
		}
		parts := advice.FindStringSubmatch(problems.Error())
		if parts == nil {
			t.Fatalf("seed %d: %v", seed, problems)
		}
		fifo, delay := &app.Fifos[number(spec.Expr(parts[1]))], int64(number(spec.Expr(parts[2])))
		if fifo.Setter != "" || fifo.Getter != "" {
			continue // their rates would have to change too
		}
		for _, d := range []int64{delay - 1, delay} {
			fifo.Delay, fifo.Initial = spec.Int(d), nil
			if _, live := onQueues(app); live != (d == delay) {
				t.Fatalf("seed %d: with a delay of %d, live is %t after\n%v", seed, d, live, problems)
			}
		}
		tried++
	}
	if tried == 0 {
		t.Error("no app deadlocked")
	}
}
