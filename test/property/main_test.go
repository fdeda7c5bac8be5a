// Package property holds the engine to plain FIFO queues, on random apps and boards.
//
// The runs are seeded and short. For a longer one with a new seed:
//
//	go test ./test/property -rapid.seed=0 -rapid.checks=20000 -timeout=0
package property

import (
	"context"
	"errors"
	"flag"
	"os"
	"testing"

	"pgregory.net/rapid"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/test/property/random"
	"github.com/inlay-dsp/inlay/test/standin/queues"
)

func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "100", "rapid.nofailfile": "true", "rapid.shrinktime": "10s"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

var boards = []struct {
	name     string
	hardware random.Hardware
}{
	{"OneMemory", 0},
	{"Banks", random.Banks},
	{"Caches", random.Caches},
	{"BanksAndCaches", random.Banks | random.Caches},
}

// onEachBoard checks a property on each kind of board in turn.
func onEachBoard(t *testing.T, property func(*rapid.T, random.Case)) {
	for _, b := range boards {
		t.Run(b.name, rapid.MakeCheck(func(t *rapid.T) { property(t, random.Cases(b.hardware).Draw(t, "case")) }))
	}
}

// planned returns the plan of a case, or nil if its app deadlocks.
func planned(t tester, c random.Case) *plan.Plan {
	t.Helper()
	if _, err := record(c.App, 1); errors.Is(err, queues.ErrDeadlock) {
		return nil
	}
	p, err := engine.Plan(t.Context(), c.App, c.Board, engine.Options{})
	if err != nil {
		t.Fatalf("%v", err)
	}
	return p
}

// tester is a test, or one case of a property.
type tester interface {
	rapid.TB
	Context() context.Context
}
