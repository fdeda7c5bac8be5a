package builder

import (
	"context"
	"errors"
	"io"
	"log"
	"os"
	"os/exec"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"k8s.io/apimachinery/pkg/types"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
)

// children are the ways in which the test binary can be a child.
var children = map[string]func(){
	"hang":  func() { time.Sleep(time.Hour) },
	"crash": func() { panic("index out of range") },
	"creep": func() {
		go watchMemory(64 << 20)
		var kept []string
		for range 1000 {
			kept = append(kept, strings.Repeat("x", 1<<20))
			time.Sleep(time.Millisecond)
		}
		log.Fatalf("kept %d MiB", len(kept))
	},
	"killed": func() {
		self, _ := os.FindProcess(os.Getpid())
		log.Fatal(self.Kill())
	},
	// It serves into a pipe that nobody reads, so only the end of its input can end it.
	"stuck": func() {
		_, unread := io.Pipe()
		log.Fatal(Serve(context.Background(), os.Stdin, unread))
	},
}

func TestMain(m *testing.M) {
	if len(os.Args) > 1 && children[os.Args[1]] != nil {
		children[os.Args[1]]()
	}
	m.Run()
}

func TestAChildThatGivesNoAnswer(t *testing.T) {
	for child, want := range map[string]struct {
		timeout time.Duration
		reason  v1alpha1.Reason
		text    string
	}{
		"hang":  {100 * time.Millisecond, v1alpha1.ReasonLimitExceeded, "--engine-timeout"},
		"creep": {time.Minute, v1alpha1.ReasonLimitExceeded, "more than 64Mi"},
		"crash": {time.Minute, v1alpha1.ReasonInternalError, "index out of range"},
	} {
		result, err := Engine{Command: []string{os.Args[0], child}, Memory: 64 << 20, Timeout: want.timeout}.Run(t.Context(), Request{})
		if err != nil || result.Reason != want.reason || !strings.Contains(result.Problems.Error(), want.text) {
			t.Errorf("%s: got %+v and %v, want %+v", child, result, err, want)
		}
	}
	if result, err := (Engine{Command: []string{os.Args[0], "killed"}, Timeout: time.Minute}).Run(t.Context(), Request{}); err == nil {
		t.Errorf("a child that is killed from outside is blamed on the app: %+v", result)
	}
}

func TestAChildEndsWithItsParent(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	child := exec.CommandContext(ctx, os.Args[0], "stuck")
	child.Stdin = strings.NewReader(`{"Memory": 1000000000}`)
	if output, _ := child.CombinedOutput(); ctx.Err() != nil || len(output) > 0 {
		t.Errorf("the child did not end quietly: %v: %s", ctx.Err(), output)
	}
}

func TestPool(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		slow, quick := types.NamespacedName{Name: "slow"}, types.NamespacedName{Name: "quick"}
		outcomes, done, running := make(chan error), make(chan types.NamespacedName, 9), make(chan struct{}, 9)
		pool := NewPool(2, func(ctx context.Context, _ Request) (*Result, error) {
			running <- struct{}{}
			defer func() { <-running }()
			select {
			case err := <-outcomes:
				if err != nil {
					return nil, err
				}
				return &Result{}, nil
			case <-ctx.Done():
				return nil, ctx.Err()
			}
		}, func(app types.NamespacedName) { done <- app })
		ask := func(app types.NamespacedName, id string, answered, failed bool, busy int) {
			t.Helper()
			patience, cancel := context.WithTimeout(t.Context(), time.Second)
			defer cancel()
			result, err := pool.Result(patience, app, id, Request{})
			synctest.Wait()
			if (result != nil) != answered || (err != nil) != failed || len(running) != busy {
				t.Fatalf("%s %s: got %v and %v, with %d running", app, id, result, err, len(running))
			}
		}

		ask(slow, "a", false, false, 1)
		ask(slow, "b", false, false, 1)
		ask(quick, "a", false, false, 2)
		pool.Retain(slow)
		synctest.Wait()

		outcomes <- errors.New("no more processes")
		<-done
		ask(quick, "a", false, true, 0)
		ask(quick, "a", false, false, 1)
		outcomes <- nil
		<-done
		pool.Retain(quick, "a")
		ask(quick, "a", true, false, 0)
		go func() { outcomes <- nil }()
		ask(quick, "b", true, false, 0)
		if pool.Retain(quick); len(pool.apps) != 0 || len(done) != 0 {
			t.Errorf("%d apps are remembered, and %d outcomes were reported that nobody waits for", len(pool.apps), len(done))
		}
	})
}
