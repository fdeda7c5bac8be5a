package controllers_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	coordinationv1 "k8s.io/api/coordination/v1"
	corev1 "k8s.io/api/core/v1"
	kstatus "sigs.k8s.io/cli-utils/pkg/kstatus/status"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/flash"
	"github.com/inlay-dsp/inlay/engine/spec"
)

var seed = flag.Uint64("seed", 1, "chooses when the fault test kills the controller")

// It restarts the API server, so it runs alone.
func TestARolloutSurvivesFaults(t *testing.T) {
	const boards, limit = 50, 5
	random := rand.New(rand.NewPCG(*seed, 0))
	w := newWorld(t)
	replica := func() *controller {
		return w.launch("--leader-elect", "--leader-election-id", "inlay", "--leader-elect-lease-duration", "3s")
	}
	names := numbered(boards)
	for _, name := range names {
		w.create(flashed(newBoard(name, "1Ki")))
	}
	app := newApp("app")
	app.Spec.Rollout = v1alpha1.Rollout{MaxConcurrent: new(int32(limit)), Canary: 1}
	w.create(app)

	// await also checks the Jobs, which are under way for longer than their pods.
	await := func(what string, done func() bool) {
		t.Helper()
		w.await(what, func() bool {
			active := 0
			for _, job := range w.jobs() {
				if flash.Ended(&job) == nil {
					active++
				}
			}
			if active > limit {
				t.Fatalf("%d Jobs are under way", active)
			}
			return done()
		})
	}
	// Each controller dies a few of its own writes into its life, so that the kills fall between the steps of a flash.
	killUntil := func(flashes int) (kills int) {
		for ; len(w.attempts()) < flashes; kills++ {
			w.controller = w.launch()
			writes, deadline := 1+random.IntN(25), time.Now().Add(patience)
			for w.writes() < writes && len(w.attempts()) < flashes && time.Now().Before(deadline) {
				time.Sleep(5 * time.Millisecond)
			}
			w.controller.Stop(0)
			await("nothing", func() bool { return true })
		}
		return kills
	}
	kills := killUntil(12)

	leader := func() string {
		lease := &coordinationv1.Lease{}
		if w.Get(t.Context(), client.ObjectKey{Name: "inlay"}, lease) != nil || lease.Spec.HolderIdentity == nil {
			return ""
		}
		return *lease.Spec.HolderIdentity
	}
	// A replica that loses its Lease exits, as it may on a busy machine. This stands in for its Deployment.
	current := replica()
	progress := func(n int) {
		target := len(w.attempts()) + n
		await(fmt.Sprintf("flash %d", target), func() bool {
			select {
			case <-current.Done():
				current = replica()
			default:
			}
			return len(w.attempts()) >= target
		})
	}
	progress(3)
	for _, grace := range []time.Duration{time.Minute, 0} {
		before, old := leader(), current
		current = replica()
		old.Stop(grace)
		progress(limit + 1)
		if leader() == before {
			t.Fatal("the rollout went on without a new leader")
		}
	}

	first := w.app("app").Status.Revision
	w.resize("app", 100)
	progress(3)
	w.must(plane.RestartAPIServer(t.Context()))
	progress(limit + 1)
	current.Stop(0)
	kills += killUntil(len(w.attempts()) + 12)

	w.controller = w.launch()
	await("the end of the rollout", func() bool {
		app = w.app("app")
		return app.Status.Revision != first && w.health(app) == kstatus.CurrentStatus
	})
	w.settle()
	for _, name := range names {
		w.equal(name, []string{w.image(name), w.board(name).Status.Revision}, []string{app.Status.Revision, app.Status.Revision})
	}
	seen := map[attempt]bool{}
	for _, a := range w.attempts() {
		if seen[a] {
			t.Errorf("%s was flashed twice with %s", a.board, a.revision)
		}
		seen[a] = true
	}
	if w.mostAtOnce() > limit {
		t.Errorf("%d boards were flashed at once", w.mostAtOnce())
	}
	w.equal("Jobs", len(w.jobs()), len(seen))
	for _, job := range w.jobs() {
		w.equal("the finalizers of "+job.Name, len(job.Finalizers), 0)
	}
	t.Logf("%d flashes, %d kills", len(seen), kills)
}

func TestHostileAppsStallAlone(t *testing.T) {
	w := start(t, "--engine-memory", "128Mi")
	hostile := map[string]func(*spec.App){
		"huge":    func(a *spec.App) { a.Actors[0].Outputs[0].Rate, a.Actors[1].Inputs[0].Rate = "1000000000", "1" },
		"large":   func(a *spec.App) { a.Actors[0].Outputs[0].Rate, a.Actors[1].Inputs[0].Rate = "900000", "1" },
		"hungry":  func(a *spec.App) { a.Actors[0].Script = `x = ["x" * 500000000 for i in range(100)]` },
		"endless": func(a *spec.App) { a.Actors[0].Script = "for i in range(1 << 40):\n  pass" },
	}
	for name, spoil := range hostile {
		app := newApp(name, name)
		spoil(&app.Spec.App)
		w.create(newBoard(name, "2Gi"), app)
	}
	w.create(flashed(newBoard("good", "1Ki")), newApp("good", "good"))
	w.awaitApp("good", v1alpha1.ReasonCurrent)
	for name := range hostile {
		app := w.awaitAppWhere(name, "stalled", func(app *v1alpha1.DataflowApp) bool { return w.health(app) == kstatus.FailedStatus })
		w.contains(message(app), "fix:")
		if reason := app.Status.Failures[0].Reason; reason == v1alpha1.ReasonInternalError || name == "large" && reason != v1alpha1.ReasonLimitExceeded {
			t.Errorf("%s: %s: %s", name, reason, message(app))
		}
	}
	w.settle()
	w.equal("engine runs", w.engineRuns(), len(hostile)+1)
}

func TestUnrelatedConfigMapsTakeNoMemory(t *testing.T) {
	w := start(t)
	w.create(newBoard("a", "1Ki"), newApp("app"))
	w.awaitApp("app", v1alpha1.ReasonCurrent)
	before := w.metric("go_gc_heap_live_bytes")

	const count, size = 400, 500_000
	for i := range count {
		// As kubectl apply leaves it, as far as an annotation can hold it.
		other := &corev1.ConfigMap{ObjectMeta: named(fmt.Sprint("other-", i)), Data: map[string]string{"data": strings.Repeat("x", size/2)}}
		other.Annotations = map[string]string{corev1.LastAppliedConfigAnnotation: other.Data["data"]}
		w.create(other)
	}
	w.settle()
	if grown := w.metric("go_gc_heap_live_bytes") - before; grown > count*size/20 {
		t.Errorf("the live heap grew by %.0f bytes", grown)
	}
}
