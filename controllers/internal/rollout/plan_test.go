package rollout_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"pgregory.net/rapid"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/flash"
	"github.com/inlay-dsp/inlay/controllers/internal/rollout"
)

// newFleet has a board for each letter, named a, b, c and so on. All ran "old", and should run "new".
// The letters say how far each has come: Due, Running, Current, Failed, Suspended, or Unclaimed as yet.
func newFleet(settings v1alpha1.Rollout, boards string) rollout.Fleet {
	app := &v1alpha1.DataflowApp{ObjectMeta: metav1.ObjectMeta{Name: "app"}, Spec: v1alpha1.DataflowAppSpec{Rollout: settings}}
	for _, hardware := range []string{"x", "y"} {
		key := v1alpha1.BuildKey{Hardware: hardware}
		app.Status.Artifacts = append(app.Status.Artifacts, v1alpha1.Artifact{BuildKey: key, Revision: "new"})
		app.Status.History = append(app.Status.History, v1alpha1.Artifact{BuildKey: key, Revision: "old"})
	}
	f := rollout.Fleet{App: app, Ready: map[string]bool{"x": true, "y": true}, Templates: map[string]bool{"probe": true}}
	for i, state := range boards {
		board := &v1alpha1.TargetBoard{
			ObjectMeta: metav1.ObjectMeta{Name: string(rune('a' + i))},
			Spec:       v1alpha1.TargetBoardSpec{Flash: &v1alpha1.Flash{PodTemplate: "probe"}, Suspend: state == 'S'},
			Status:     v1alpha1.TargetBoardStatus{App: "app", Hardware: "x", Revision: "old"},
		}
		switch state {
		case 'U':
			board.Status.App = ""
		case 'R', 'C', 'F':
			begin(app, rollout.Turn{Board: board, Revision: "new"})
			if state != 'R' {
				end(board, state == 'C')
			}
		}
		f.Boards = append(f.Boards, board)
	}
	return f
}

func begin(app *v1alpha1.DataflowApp, turn rollout.Turn) {
	flash.Begin(turn.Board, turn.Revision, turn.Rollback, rollout.RequestsOf(app, turn.Board))
	turn.Board.Status.Flash.Phase = v1alpha1.FlashRunning
}

func end(board *v1alpha1.TargetBoard, well bool) {
	if well {
		flash.Succeed(&board.Status)
	} else {
		flash.Fail(&board.Status, "no probe")
	}
}

func TestNext(t *testing.T) {
	wide := new(int32(9))
	annotate := func(key string) func(*rollout.Fleet) {
		return func(f *rollout.Fleet) { f.App.Annotations = map[string]string{key: "1"} }
	}
	back := v1alpha1.Rollout{MaxConcurrent: wide, RollbackOnFailure: true}
	for name, c := range map[string]struct {
		settings v1alpha1.Rollout
		boards   string
		change   func(*rollout.Fleet)
		want     string
	}{
		"one at a time by default":        {boards: "CDD", want: "b:new"},
		"up to the limit":                 {v1alpha1.Rollout{MaxConcurrent: new(int32(3))}, "RDDD", nil, "b:new c:new"},
		"a deleted board's flash counts":  {boards: "DD", change: func(f *rollout.Fleet) { f.Busy = 1 }},
		"a suspended board is passed":     {boards: "SD", want: "b:new"},
		"an unclaimed board is not":       {v1alpha1.Rollout{MaxConcurrent: wide}, "DUD", nil, "a:new"},
		"within the budget":               {v1alpha1.Rollout{MaxFailures: 1}, "FD", nil, "b:new"},
		"past the budget":                 {v1alpha1.Rollout{MaxFailures: 1}, "FFD", nil, "halted"},
		"the end, with a failure":         {v1alpha1.Rollout{MaxFailures: 1}, "FCS", nil, "finished"},
		"suspending a failure resumes":    {boards: "FD", change: func(f *rollout.Fleet) { f.Boards[0].Spec.Suspend = true }, want: "b:new"},
		"a retry":                         {boards: "CFD", change: annotate(v1alpha1.RetryAnnotation), want: "b:new"},
		"a reflash":                       {boards: "CFD", change: annotate(v1alpha1.ReflashAnnotation), want: "a:new"},
		"canaries go alone":               {v1alpha1.Rollout{MaxConcurrent: wide, Canary: 2}, "SDDD", nil, "b:new c:new"},
		"the rest wait for every canary":  {v1alpha1.Rollout{MaxConcurrent: wide, Canary: 2}, "CRD", nil, ""},
		"and then follow":                 {v1alpha1.Rollout{MaxConcurrent: wide, Canary: 1}, "CDD", nil, "b:new c:new"},
		"a canary has no budget":          {v1alpha1.Rollout{MaxFailures: 5, Canary: 1}, "FDD", nil, "halted"},
		"each hardware has its canary":    {v1alpha1.Rollout{MaxConcurrent: wide, Canary: 1}, "DDD", func(f *rollout.Fleet) { f.Boards[2].Status.Hardware = "y" }, "a:new c:new"},
		"no flash of an outdated build":   {boards: "D", change: func(f *rollout.Fleet) { f.Ready = nil }},
		"a rollback":                      {back, "CFD", nil, "a:old b:old halted"},
		"none after the rollout's end":    {back, "CF", func(f *rollout.Fleet) { f.App.Status.Artifacts[0].RolledOut = true }, "halted"},
		"none to other hardware's build":  {back, "CF", func(f *rollout.Fleet) { f.App.Status.History = f.App.Status.History[1:] }, "halted"},
		"a revert mends the failed board": {v1alpha1.Rollout{MaxConcurrent: wide}, "CFD", func(f *rollout.Fleet) { f.App.Status.Artifacts[0].Revision = "old" }, "a:old b:old"},
		"an assumed revision is flashed":  {boards: "D", change: func(f *rollout.Fleet) { flash.Assume(&f.Boards[0].Status, "new") }, want: "a:new"},
	} {
		t.Run(name, func(t *testing.T) {
			f := newFleet(c.settings, c.boards)
			if c.change != nil {
				c.change(&f)
			}
			plan := f.Next()
			var got []string
			for _, turn := range plan.Turns {
				got = append(got, turn.Board.Name+":"+turn.Revision)
			}
			if plan.Halted {
				got = append(got, "halted")
			}
			if plan.Finished {
				got = append(got, "finished")
			}
			if got := strings.Join(got, " "); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

// Whatever fails and in whatever order flashes end, a rollout keeps its limit, repeats nothing and comes to rest.
func TestRolloutsEnd(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		limit := rapid.Int32Range(1, 4).Draw(t, "limit")
		f := newFleet(v1alpha1.Rollout{
			MaxConcurrent:     &limit,
			MaxFailures:       rapid.Int32Range(0, 2).Draw(t, "budget"),
			Canary:            rapid.Int32Range(0, 2).Draw(t, "canary"),
			RollbackOnFailure: rapid.Bool().Draw(t, "rollback"),
		}, strings.Repeat("D", rapid.IntRange(1, 12).Draw(t, "boards")))
		var running []*v1alpha1.TargetBoard
		var plan rollout.Plan
		for seen, halted := map[string]bool{}, false; ; halted = plan.Halted {
			plan = f.Next()
			for _, turn := range plan.Turns {
				key := turn.Board.Name + ":" + turn.Revision
				if seen[key] || halted && !turn.Rollback || slices.Contains(running, turn.Board) || len(running) == int(limit) {
					t.Fatalf("%s starts, with %d running, after %v; halted: %t", key, len(running), seen, halted)
				}
				seen[key], running = true, append(running, turn.Board)
				begin(f.App, turn)
			}
			if len(running) == 0 {
				break
			}
			i := rapid.IntRange(0, len(running)-1).Draw(t, "ends")
			end(running[i], rapid.IntRange(0, 4).Draw(t, "luck") < 4)
			running = slices.Delete(running, i, i+1)
		}
		if plan.Halted == plan.Finished {
			t.Fatalf("at rest: %+v", plan)
		}
		for _, board := range f.Boards {
			if s := board.Status; plan.Halted && f.App.Spec.Rollout.RollbackOnFailure && (s.Revision != "old" || s.Dirty) && !s.Flash.Rollback {
				t.Fatalf("%s was not rolled back", board.Name)
			}
		}
	})
}

func TestSort(t *testing.T) {
	app := &v1alpha1.DataflowApp{}
	app.Spec.Rollout.OrderBy, app.Spec.Boards.Names = "wave", []string{"z", "y", "z"}
	want := []string{"q=2", "z=10", "p=10", "y", "b01", "b1", "b1a", "b2", "b10", "b99999999999999999999", "c"}
	var boards []*v1alpha1.TargetBoard
	for _, entry := range slices.Backward(want) {
		name, wave, labelled := strings.Cut(entry, "=")
		board := &v1alpha1.TargetBoard{ObjectMeta: metav1.ObjectMeta{Name: name}}
		if labelled {
			board.Labels = map[string]string{"wave": wave}
		}
		boards = append(boards, board)
	}
	rollout.Sort(app, boards)
	for i, board := range boards {
		if got := strings.TrimSuffix(fmt.Sprint(board.Name, "=", board.Labels["wave"]), "="); got != want[i] {
			t.Errorf("place %d has %s, want %s", i, got, want[i])
		}
	}
}
