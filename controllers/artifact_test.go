package controllers_test

import (
	"bytes"
	"context"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	corev1 "k8s.io/api/core/v1"
	eventsv1 "k8s.io/api/events/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	kstatus "sigs.k8s.io/cli-utils/pkg/kstatus/status"
	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers"
	"github.com/inlay-dsp/inlay/controllers/store"
	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/spec"
)

func (w *world) fetch(app *v1alpha1.DataflowApp) []artifact.File {
	w.Helper()
	files, err := store.Fetch(w.Context(), w, w.namespace, &app.Status.Artifacts[0])
	w.must(err)
	return files
}

func (w *world) awaitIntact(app *v1alpha1.DataflowApp) {
	w.Helper()
	w.await("the artifact to be restored", func() bool {
		_, err := store.Fetch(w.Context(), w, w.namespace, &app.Status.Artifacts[0])
		return err == nil
	})
}

// buildCommand returns `inlay build` for an app and a board, and the folder that it writes.
func (w *world) buildCommand(app *v1alpha1.DataflowApp, board *v1alpha1.TargetBoard) (*exec.Cmd, string) {
	app, board = app.DeepCopy(), board.DeepCopy()
	app.SetGroupVersionKind(v1alpha1.GroupVersion.WithKind(v1alpha1.DataflowAppKind))
	board.SetGroupVersionKind(v1alpha1.GroupVersion.WithKind(v1alpha1.TargetBoardKind))
	first, err := yaml.Marshal(app)
	w.must(err)
	second, err := yaml.Marshal(board)
	w.must(err)
	out := filepath.Join(w.TempDir(), "out")
	cmd := exec.Command(inlay, "build", "-f", "-", "--out", out)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(slices.Concat(first, []byte("---\n"), second)), os.Stderr
	return cmd, out
}

func (w *world) awaitEvent(reason, note string) {
	w.Helper()
	w.await("the event "+reason, func() bool {
		var events eventsv1.EventList
		w.must(w.List(w.Context(), &events))
		return slices.ContainsFunc(events.Items, func(e eventsv1.Event) bool { return e.Reason == reason && strings.Contains(e.Note, note) })
	})
}

func TestPublishesWhatTheCommandLineBuilds(t *testing.T) {
	w := start(t)
	app := newApp("app", "bench")
	app.Labels = map[string]string{"app.kubernetes.io/instance": "argo"}
	app.Annotations = map[string]string{"meta.helm.sh/release-name": "helm"}
	w.create(app)
	w.equal("health before the controller has looked", w.health(app), kstatus.InProgressStatus)
	app = w.awaitApp("app", v1alpha1.ReasonBoardNotFound)
	w.contains(message(app), "bench")
	w.equal("health without the board", w.health(app), kstatus.InProgressStatus)

	w.create(newBoard("bench", "1Ki"))
	app = w.awaitApp("app", v1alpha1.ReasonCurrent)
	board := w.awaitBoard("bench", v1alpha1.ReasonCurrent)
	w.equal("health", []kstatus.Status{w.health(app), w.health(board)}, []kstatus.Status{kstatus.CurrentStatus, kstatus.CurrentStatus})
	w.equal("the board's revision", board.Status.Revision, app.Status.Revision)
	w.equal("Jobs", len(w.jobs()), 0)
	w.equal("the footprint metric", w.metric("inlay_app_footprint_bytes"), 64.0)
	table, err := plane.Kubectl(t.Context(), "", "get", "dfa", "-n", w.namespace, "--no-headers")
	w.must(err)
	w.equal("columns", strings.Fields(table)[:6], []string{"app", "True", "Current", "64", "1/1", app.Status.Revision})

	cmd, out := w.buildCommand(app, board)
	w.must(cmd.Run())
	entries, err := os.ReadDir(out)
	w.must(err)
	files := w.fetch(app)
	w.equal("files", len(files), len(entries))
	for _, f := range files {
		data, err := os.ReadFile(filepath.Join(out, f.Name))
		w.must(err)
		w.equal(f.Name, string(f.Data), string(data))
	}

	configMap := w.published()[0]
	ours := map[string]string{v1alpha1.AppLabel: "app"}
	w.equal("labels and annotations", []map[string]string{configMap.Labels, configMap.Annotations}, []map[string]string{ours, ours})
	w.equal("immutable and owned", *configMap.Immutable && metav1.IsControlledBy(&configMap, app), true)
	w.awaitEvent("Published", app.Status.Revision)
	// A release that changed it would run its engine on every app, and so might reflash every fleet.
	w.equal("the digest of the inputs", app.Status.Artifacts[0].Inputs, "3daee86409a4ba4f")

	w.remove(app)
	w.await("the ConfigMaps to be collected", func() bool { return len(w.published()) == 0 })
	w.awaitBoard("bench", v1alpha1.ReasonIdle)
}

func TestEngineRunsOnlyForNewInputs(t *testing.T) {
	w := start(t)
	w.create(newBoard("a", "1Ki"), newBoard("b", "1024"), newApp("app"))
	app := w.awaitAppWhere("app", "two boards", func(app *v1alpha1.DataflowApp) bool { return app.Status.Boards.Current == 2 })
	w.equal("runs for equal hardware", w.engineRuns(), 1)

	edit(w, "app", func(a *v1alpha1.DataflowApp) {
		a.Spec.Rollout.MaxFailures, a.Labels = 3, map[string]string{"team": "radar"}
	})
	edit(w, "a", func(b *v1alpha1.TargetBoard) { b.Spec.Suspend = true })
	edit(w, "a", func(b *v1alpha1.TargetBoard) { b.Spec.Suspend = false })
	w.settle()
	w.equal("runs after other edits", w.engineRuns(), 1)

	edit(w, "app", func(a *v1alpha1.DataflowApp) {
		a.Spec.Mapping = []spec.Mapping{{Actor: "produce", Cores: []string{"core1"}}, {Actor: "consume", Cores: []string{"core0"}}}
	})
	app = w.awaitRevision(app)
	w.equal("runs after a new mapping", w.engineRuns(), 2)

	edit(w, "b", func(b *v1alpha1.TargetBoard) { b.Spec.Memories[0].Size = "2Ki" })
	app = w.awaitRevision(app)
	w.equal("runs and artifacts after new hardware", []int{w.engineRuns(), len(app.Status.Artifacts)}, []int{3, 2})
}

func TestNothingIsWrittenAtRestOrAfterARestart(t *testing.T) {
	w := start(t)
	w.addRack("a")
	wrong, idle := newApp("wrong", "absent"), newApp("idle")
	wrong.Spec.Fifos[0].To, idle.Spec.Boards.Selector = "nobody.in", nil
	w.create(newApp("app", "a"), wrong, idle, newApp("waiting", "absent"))
	w.awaitApp("app", v1alpha1.ReasonCurrent)
	w.awaitApp("wrong", v1alpha1.ReasonInvalidSpec)
	w.awaitApp("idle", v1alpha1.ReasonIdle)
	w.awaitApp("waiting", v1alpha1.ReasonBoardNotFound)
	w.settle()
	if w.writes() == 0 {
		t.Fatal("writes are not counted")
	}

	w.controller.Stop(0)
	w.controller = w.launch()
	w.settle()
	w.equal("writes and engine runs", []int{w.writes(), w.engineRuns()}, []int{0, 0})
}

func TestAFailedEditKeepsTheLastGoodArtifact(t *testing.T) {
	w := start(t)
	w.create(newBoard("bench", "1Ki"), newApp("app"))
	good := w.awaitApp("app", v1alpha1.ReasonCurrent)
	stalls := func(reason v1alpha1.Reason, parts ...string) {
		t.Helper()
		app := w.awaitApp("app", reason)
		w.contains(message(app), parts...)
		w.equal("health", w.health(app), kstatus.FailedStatus)
		w.equal("revision", app.Status.Revision, good.Status.Revision)
		w.equal("files", w.fetch(app), w.fetch(good))
	}

	w.resize("app", 4096)
	stalls(v1alpha1.ReasonBuildFailed, "on bench", "DataflowApp app: spec", "fix:")
	edit(w, "app", func(a *v1alpha1.DataflowApp) { a.Spec.Parameters["size"], a.Spec.Fifos[0].To = "64", "consune.in" })
	stalls(v1alpha1.ReasonInvalidSpec, "spec.fifos[0].to", `"consume"`)
	edit(w, "app", func(a *v1alpha1.DataflowApp) {
		a.Spec.Fifos[0].To, a.Spec.Boards.Selector.MatchLabels = "consume.in", map[string]string{"no spaces": "x"}
	})
	stalls(v1alpha1.ReasonInvalidSpec, "spec.boards.selector")
	edit(w, "app", func(a *v1alpha1.DataflowApp) { a.Spec.Boards.Selector.MatchLabels = nil })
	edit(w, "bench", func(b *v1alpha1.TargetBoard) { b.Spec.Memories[0].Size = "16" })
	stalls(v1alpha1.ReasonBuildFailed, "on bench")
	edit(w, "bench", func(b *v1alpha1.TargetBoard) { b.Spec.Memories[0].Size = "64K" })
	stalls(v1alpha1.ReasonInvalidSpec, "TargetBoard bench", "64Ki")
	w.equal("the board's health", w.health(w.awaitBoard("bench", v1alpha1.ReasonInvalidSpec)), kstatus.FailedStatus)

	runs := w.engineRuns()
	edit(w, "bench", func(b *v1alpha1.TargetBoard) { b.Spec.Memories[0].Size = "1Ki" })
	app := w.awaitApp("app", v1alpha1.ReasonCurrent)
	w.equal("runs, failures and conditions once mended", []int{w.engineRuns(), len(app.Status.Failures), len(app.Status.Conditions)}, []int{runs, 0, 1})
}

func TestRestoresADeletedOrReplacedConfigMap(t *testing.T) {
	w := start(t)
	w.addRack("a")
	w.create(newApp("app"))
	app := w.awaitApp("app", v1alpha1.ReasonCurrent)
	w.settle()
	original := w.published()[0]
	w.remove(&original)
	w.awaitIntact(app)
	w.awaitEvent("Restored", app.Status.Revision)

	edit(w, original.Name, func(c *corev1.ConfigMap) { c.Labels = nil })
	w.await("the label to be put back", func() bool { return len(w.published()) == 1 })

	w.controller.Stop(0)
	w.remove(&original)
	forged := original.DeepCopy()
	forged.ResourceVersion, forged.Data["Makefile"] = "", "all:\n"
	w.create(forged)
	if _, err := store.Fetch(t.Context(), w, w.namespace, &app.Status.Artifacts[0]); !errors.Is(err, store.ErrDamaged) {
		t.Fatalf("fetching a forged artifact: %v", err)
	}
	w.controller = w.launch()
	w.awaitIntact(app)
	w.settle()
	w.equal("flashes", w.order(), []string{"a"})
}

func TestKeepsThreeRevisionsAndThoseThatBoardsRun(t *testing.T) {
	w := start(t)
	w.create(newBoard("a", "1Ki"), newBoard("b", "1Ki"), newApp("app", "a", "b"))
	revisions := []string{w.awaitApp("app", v1alpha1.ReasonCurrent).Status.Revision}
	edit(w, "b", func(b *v1alpha1.TargetBoard) { b.Spec.Suspend = true })
	w.settle()
	for size := range int64(4) {
		w.resize("app", 100+size)
		revisions = append(revisions, w.awaitApp("app", v1alpha1.ReasonSuspended).Status.Revision)
	}
	kept := func(want ...string) {
		t.Helper()
		w.settle()
		var got []string
		for _, a := range w.app("app").Status.History {
			got = append(got, a.Revision)
		}
		w.equal("history", got, want)
		w.equal("ConfigMaps", len(w.published()), 1+len(want))
	}
	kept(revisions[3], revisions[2], revisions[0])
	edit(w, "b", func(b *v1alpha1.TargetBoard) { b.Spec.Suspend = false })
	kept(revisions[3], revisions[2])

	runs := w.engineRuns()
	w.resize("app", 101)
	w.equal("the revision after a revert", w.awaitApp("app", v1alpha1.ReasonCurrent).Status.Revision, revisions[2])
	w.equal("runs", w.engineRuns(), runs)
	kept(revisions[4], revisions[3])
}

func TestSourcesReflashWithoutTheEngine(t *testing.T) {
	w := start(t)
	w.addRack("a")
	app := newApp("app")
	app.Spec.Code.Sources = []spec.Source{{ConfigMap: "actors"}, {ConfigMap: "tables"}}
	latin1 := append(bytes.Repeat([]byte("<"), 900_000), 0xe9)
	w.create(app, &corev1.ConfigMap{ObjectMeta: named("tables"), BinaryData: map[string][]byte{"table.h": latin1}})
	w.contains(message(w.awaitApp("app", v1alpha1.ReasonSourceNotFound)), "spec.code.sources[0]", "actors")
	w.settle()
	w.equal("Jobs and ConfigMaps", len(w.jobs())+len(w.published()), 0)

	w.create(&corev1.ConfigMap{ObjectMeta: named("actors"), Data: map[string]string{"old.c": strings.Repeat("<", 900_000)}})
	app = w.awaitApp("app", v1alpha1.ReasonCurrent)
	w.equal("ConfigMaps", len(app.Status.Artifacts[0].ConfigMaps), 2)
	w.equal("mounted ConfigMaps", len(w.jobs()[0].Spec.Template.Spec.Volumes[0].Projected.Sources), 2)

	edit(w, "actors", func(c *corev1.ConfigMap) { c.Data = map[string]string{"Makefile": "all:"} })
	w.contains(message(w.awaitApp("app", v1alpha1.ReasonBuildFailed)), "Makefile")
	edit(w, "actors", func(c *corev1.ConfigMap) { c.Data = map[string]string{"new.c": "int x;"} })
	app = w.awaitRevision(app)
	files := map[string][]byte{}
	for _, f := range w.fetch(app) {
		files[f.Name] = f.Data
	}
	w.equal("the sources", []bool{files["old.c"] == nil, string(files["new.c"]) == "int x;", bytes.Equal(files["table.h"], latin1)}, []bool{true, true, true})
	w.equal("runs and flashes", []int{w.engineRuns(), len(w.attempts())}, []int{1, 2})

	edit(w, "app", func(a *v1alpha1.DataflowApp) { a.Spec.Memory.Merge = spec.MergeAll })
	w.equal("the revision after spelling out a default", w.awaitApp("app", v1alpha1.ReasonCurrent).Status.Revision, app.Status.Revision)
	w.equal("runs and flashes", []int{w.engineRuns(), len(w.attempts())}, []int{2, 2})
}

func TestANewerEngineFlashesNothingUntilAsked(t *testing.T) {
	w := start(t)
	w.addRack("a")
	w.create(newApp("app"))
	old := w.awaitApp("app", v1alpha1.ReasonCurrent)
	w.settle()
	w.controller.Stop(0)

	self, err := os.Executable()
	w.must(err)
	address := w.freeAddress()
	w.controller = &controller{metrics: "http://" + address + "/metrics"}
	ctx, stop := context.WithCancel(t.Context())
	stopped := make(chan error)
	go func() {
		stopped <- controllers.Run(ctx, plane.Config, controllers.Options{
			Namespace: w.namespace, MetricsAddress: address, Engine: controllers.EngineOptions{Command: []string{self, newerEngine}},
		})
	}()
	defer func() { stop(); w.must(<-stopped) }()
	w.settle()
	w.equal("the status after the upgrade", w.app("app").Status, old.Status)

	w.remove(&w.published()[0])
	app := w.awaitApp("app", v1alpha1.ReasonRevisionHeld)
	w.contains(message(app), old.Status.Revision, v1alpha1.RebuildAnnotation)
	w.equal("health while every board has the old revision", w.health(app), kstatus.CurrentStatus)
	w.create(flashed(newBoard("b", "1Ki")))
	w.awaitBoard("b", v1alpha1.ReasonRevisionHeld)
	w.settle()
	w.equal("flashes", w.order(), []string{"a"})

	w.annotate("app", v1alpha1.RebuildAnnotation, "now")
	app = w.awaitApp("app", v1alpha1.ReasonCurrent)
	w.equal("flashes", w.attempts()[1:], []attempt{{"a", app.Status.Revision}, {"b", app.Status.Revision}})
}
