package controllers_test

import (
	"slices"
	"strings"
	"testing"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	kstatus "sigs.k8s.io/cli-utils/pkg/kstatus/status"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
)

func TestFlashesInOrderAndOnlyOnce(t *testing.T) {
	w := start(t)
	w.addRack("rack-10", "rack-2", "rack-1")
	release := w.block("rack-1")
	w.create(newApp("app"))
	w.awaitFlashes(1)
	w.equal("health", w.health(w.awaitApp("app", v1alpha1.ReasonRollingOut)), kstatus.InProgressStatus)
	w.equal("the board's health", w.health(w.awaitBoard("rack-1", v1alpha1.ReasonFlashing)), kstatus.InProgressStatus)
	release()
	app := w.awaitApp("app", v1alpha1.ReasonCurrent)
	w.equal("order", w.order(), []string{"rack-1", "rack-2", "rack-10"})
	w.equal("the image", w.image("rack-10"), app.Status.Revision)
	w.settle()
	w.equal("the metric", w.metric("inlay_flashes_total", "Succeeded"), 3.0)

	for _, job := range w.jobs() {
		w.remove(&job)
	}
	w.await("the Jobs to go", func() bool { return len(w.jobs()) == 0 })
	w.settle()
	w.equal("Jobs and the most at once", []int{len(w.jobs()), w.mostAtOnce()}, []int{0, 1})

	edit(w, "rack-2", func(b *v1alpha1.TargetBoard) { b.Annotations = map[string]string{v1alpha1.ReflashAnnotation: "1"} })
	w.awaitFlashes(4)
	w.awaitApp("app", v1alpha1.ReasonCurrent)
	edit(w, "rack-2", func(b *v1alpha1.TargetBoard) { b.Annotations = nil })
	w.settle()
	w.equal("reflashed", w.order()[3:], []string{"rack-2"})
	w.equal("Jobs", len(w.jobs()), 1)
}

func TestFiftyBoardsAtOnceGetNoThirdJob(t *testing.T) {
	w := start(t)
	app := newApp("app")
	app.Spec.Rollout.MaxConcurrent = new(int32(2))
	w.create(app)
	names := numbered(50)
	w.block(names...)
	// Each new board is the first in the order, so a count of flashes from a stale cache would give it a turn.
	for _, name := range slices.Backward(names) {
		if w.create(flashed(newBoard(name, "1Ki"))); name == "board-50" {
			w.awaitFlashes(1)
		}
	}
	w.awaitFlashes(2)
	w.settle()
	w.equal("Jobs", len(w.jobs()), 2)
	w.equal("counts", w.app("app").Status.Boards, v1alpha1.BoardCounts{Summary: "0/50", Selected: 50, Flashing: 2})
}

func TestAFailureHaltsTheRolloutUntilARetry(t *testing.T) {
	w := start(t)
	w.addRack("a", "b", "c")
	edit(w, "b", func(b *v1alpha1.TargetBoard) { b.Spec.Flash.Tries = new(int32(2)) })
	w.fail("b", 2)
	w.create(newApp("app"))
	app := w.awaitApp("app", v1alpha1.ReasonRolloutHalted)
	w.contains(message(app), "onto b", "exited with status 7", v1alpha1.RetryAnnotation)
	board := w.awaitBoard("b", v1alpha1.ReasonFlashFailed)
	w.equal("health", []kstatus.Status{w.health(app), w.health(board)}, []kstatus.Status{kstatus.FailedStatus, kstatus.FailedStatus})
	w.awaitBoard("c", v1alpha1.ReasonRolloutHalted)
	w.remove(&batchv1.Job{ObjectMeta: named(board.Status.Flash.Job)})
	w.settle()
	w.equal("flashes", w.order(), []string{"a", "b", "b"})
	w.equal("Jobs", len(w.jobs()), 1)

	w.annotate("app", v1alpha1.RetryAnnotation, "1")
	w.awaitApp("app", v1alpha1.ReasonCurrent)
	w.equal("flashes", w.order()[3:], []string{"b", "c"})
}

func TestRollsBackWhenTheBudgetIsSpent(t *testing.T) {
	w := start(t)
	w.addRack("a", "b", "c")
	app := newApp("app")
	app.Spec.Rollout = v1alpha1.Rollout{MaxConcurrent: new(int32(3)), RollbackOnFailure: true}
	w.create(app)
	old := w.awaitApp("app", v1alpha1.ReasonCurrent).Status.Revision

	w.fail("b", 1)
	edit(w, "app", func(a *v1alpha1.DataflowApp) { a.Spec.Rollout.MaxConcurrent, a.Spec.Parameters["size"] = nil, "100" })
	w.awaitFlashes(7)
	app = w.awaitAppWhere("app", "the rollback", func(app *v1alpha1.DataflowApp) bool { return strings.Contains(message(app), "back on revision "+old) })
	w.settle()
	bad := app.Status.Revision
	w.equal("flashes", w.attempts()[3:], []attempt{{"a", bad}, {"b", bad}, {"a", old}, {"b", old}})
	w.equal("health", w.health(app), kstatus.FailedStatus)

	w.resize("app", 64)
	w.awaitApp("app", v1alpha1.ReasonCurrent)
	w.equal("flashes after the revert", len(w.attempts()), 7)
}

func TestRollsBackARevisionThatWasBuiltWhileEveryBoardWasSuspended(t *testing.T) {
	w := start(t)
	w.addRack("a")
	app := newApp("app")
	app.Spec.Rollout.RollbackOnFailure = true
	w.create(app)
	old := w.awaitApp("app", v1alpha1.ReasonCurrent).Status.Revision

	edit(w, "a", func(b *v1alpha1.TargetBoard) { b.Spec.Suspend = true })
	w.settle()
	w.resize("app", 100)
	app = w.awaitApp("app", v1alpha1.ReasonSuspended)
	w.equal("rolled out", app.Status.Artifacts[0].RolledOut, false)
	w.fail("a", 1)
	edit(w, "a", func(b *v1alpha1.TargetBoard) { b.Spec.Suspend = false })
	w.awaitFlashes(3)
	w.equal("flashes", w.attempts()[1:], []attempt{{"a", app.Status.Revision}, {"a", old}})
}

func TestANewBoardSaysThatItsAppDoesNotBuild(t *testing.T) {
	w := start(t)
	w.addRack("a")
	w.create(newApp("app"))
	w.awaitApp("app", v1alpha1.ReasonCurrent)
	w.resize("app", 4096)
	w.awaitApp("app", v1alpha1.ReasonBuildFailed)
	w.create(flashed(newBoard("b", "1Ki")))
	w.awaitBoard("b", v1alpha1.ReasonBuildFailed)
	w.resize("app", 64)
	w.awaitBoard("b", v1alpha1.ReasonCurrent)
	w.equal("flashes", w.order(), []string{"a", "b"})
}

func TestSuspendKeepsBoardsAsTheyAre(t *testing.T) {
	w := start(t)
	w.addRack("a", "b")
	app := newApp("app")
	app.Spec.Suspend = true
	w.create(app)
	w.awaitApp("app", v1alpha1.ReasonSuspended)
	edit(w, "a", func(b *v1alpha1.TargetBoard) { b.Spec.Suspend = true })
	w.settle()
	w.equal("Jobs", len(w.jobs()), 0)

	edit(w, "app", func(a *v1alpha1.DataflowApp) { a.Spec.Suspend = false })
	w.equal("counts", w.awaitApp("app", v1alpha1.ReasonSuspended).Status.Boards, v1alpha1.BoardCounts{Summary: "1/2", Selected: 2, Current: 1, Suspended: 1})
	edit(w, "a", func(b *v1alpha1.TargetBoard) { b.Spec.Suspend = false })
	w.awaitApp("app", v1alpha1.ReasonCurrent)
	w.equal("flashes", w.order(), []string{"b", "a"})
}

func TestWaitsForThePodTemplate(t *testing.T) {
	w := start(t)
	board := flashed(newBoard("a", "1Ki"))
	board.Spec.Flash.PodTemplate = "openocd"
	w.create(board, newApp("app"))
	w.contains(message(w.awaitApp("app", v1alpha1.ReasonPodTemplateNotFound)), "openocd")
	w.awaitBoard("a", v1alpha1.ReasonPodTemplateNotFound)
	w.equal("Jobs", len(w.jobs()), 0)
	w.create(newTemplate("openocd"))
	w.awaitApp("app", v1alpha1.ReasonCurrent)
}

func TestHardwareThatDoesNotFitHoldsUpNoOther(t *testing.T) {
	w := start(t)
	w.create(flashed(newBoard("a-tiny", "16")), flashed(newBoard("b", "1Ki")), flashed(newBoard("c", "2Ki")))
	app := newApp("app")
	app.Spec.Rollout.Canary = 1
	w.create(app)
	app = w.awaitAppWhere("app", "two boards", func(app *v1alpha1.DataflowApp) bool { return app.Status.Boards.Summary == "2/3" })
	w.contains(message(app), "on a-tiny")
	w.equal("health", w.health(app), kstatus.FailedStatus)
	w.awaitBoard("a-tiny", v1alpha1.ReasonBuildFailed)
	for _, name := range []string{"b", "c"} {
		w.equal(name, w.image(name), app.Status.ArtifactFor(w.board(name).Status.Hardware).Revision)
	}
}

func TestABoardStaysWithTheAppThatHasIt(t *testing.T) {
	w := start(t)
	w.addRack("a")
	older := newApp("older", "other")
	older.Spec.Parameters["size"] = "100"
	w.create(older, newApp("holder", "a"))
	held := w.awaitApp("holder", v1alpha1.ReasonCurrent)
	edit(w, "older", func(a *v1alpha1.DataflowApp) { a.Spec.Boards.Names = []string{"a"} })
	w.contains(message(w.awaitApp("older", v1alpha1.ReasonBoardConflict)), "a (with holder)")

	edit(w, "holder", func(a *v1alpha1.DataflowApp) { a.Spec.Boards.Names = []string{"Not a name"} })
	w.awaitApp("holder", v1alpha1.ReasonInvalidSpec)
	w.settle()
	w.equal("the app after a mistake", w.board("a").Status.App, "holder")

	w.remove(held)
	older = w.awaitApp("older", v1alpha1.ReasonCurrent)
	w.equal("flashes", w.attempts(), []attempt{{"a", held.Status.Revision}, {"a", older.Status.Revision}})
}

func TestLongNamesGiveValidAndDistinctChildren(t *testing.T) {
	w := start(t)
	stem := strings.Repeat("a.b-c", 50) + "xy"
	w.addRack(stem+"1", stem+"2")
	w.create(newApp(stem+"1", stem+"1"), newApp(stem+"2", stem+"2"))
	w.awaitApp(stem+"1", v1alpha1.ReasonCurrent)
	w.awaitApp(stem+"2", v1alpha1.ReasonCurrent)
	jobs, configMaps := w.jobs(), w.published()
	w.equal("Jobs and ConfigMaps", []int{len(jobs), len(configMaps)}, []int{2, 2})
	if jobs[0].Labels[v1alpha1.BoardLabel] == jobs[1].Labels[v1alpha1.BoardLabel] || configMaps[0].Labels[v1alpha1.AppLabel] == configMaps[1].Labels[v1alpha1.AppLabel] {
		t.Error("two long names have one label")
	}
	w.equal("INLAY_BOARD", slices.Sorted(slices.Values(w.order())), []string{stem + "1", stem + "2"})
}

func TestDeletingTheAppLetsItsFlashFinish(t *testing.T) {
	for _, policy := range []metav1.DeletionPropagation{metav1.DeletePropagationBackground, metav1.DeletePropagationForeground} {
		t.Run(string(policy), func(t *testing.T) {
			w := start(t)
			w.addRack("a", "b")
			release := w.block("a")
			w.create(newApp("app"))
			w.awaitFlashes(1)
			app := w.app("app")
			w.must(w.Delete(t.Context(), app, client.PropagationPolicy(policy)))
			w.await("the garbage collector", func() bool { return w.published()[0].DeletionTimestamp != nil })
			release()
			w.equal("the board's revision", w.awaitBoard("a", v1alpha1.ReasonIdle).Status.Revision, app.Status.Revision)
			w.await("the ConfigMaps to go", func() bool { return len(w.published()) == 0 })
			w.settle()
			w.equal("Jobs", len(w.jobs()), 1)
			w.equal("the image", w.image("a"), app.Status.Revision)
		})
	}
}

func TestTotalsFollowDeletedBoards(t *testing.T) {
	w := start(t)
	w.addRack("a", "b", "c")
	w.block("a")
	w.create(newApp("app"))
	w.awaitFlashes(1)
	w.remove(w.board("b"))
	w.remove(w.board("a"))
	w.equal("counts", w.awaitApp("app", v1alpha1.ReasonCurrent).Status.Boards.Summary, "1/1")
	w.equal("flashes", w.order(), []string{"a", "c"})
	w.equal("the most at once", w.mostAtOnce(), 1)
	w.await("the deleted board's Job to go", func() bool { return len(w.jobs()) == 1 })
}

func TestDeletingARunningJobFailsItsFlash(t *testing.T) {
	w := start(t)
	w.addRack("a")
	w.block("a")
	w.create(newApp("app"))
	w.awaitFlashes(1)
	w.remove(&w.jobs()[0])
	w.contains(message(w.awaitApp("app", v1alpha1.ReasonRolloutHalted)), "deleted")
	w.await("the Job to go", func() bool { return len(w.jobs()) == 0 })
	w.equal("dirty", w.board("a").Status.Dirty, true)
	w.equal("the image", w.image("a"), "rubbish")
}

func TestAFlashEndsAtItsDeadline(t *testing.T) {
	w := start(t)
	board := flashed(newBoard("a", "1Ki"))
	board.Spec.Flash.DeadlineSeconds = new(int32(1))
	w.block("a")
	w.create(board, newApp("app"))
	w.contains(message(w.awaitApp("app", v1alpha1.ReasonRolloutHalted)), "deadline")
}

func TestAJobThatIsRefusedIsReported(t *testing.T) {
	w := start(t)
	w.addRack("a")
	edit(w, "probe", func(p *corev1.PodTemplate) { p.Template.Spec.NodeSelector = map[string]string{"rack": "1"} })
	edit(w, "a", func(b *v1alpha1.TargetBoard) { b.Spec.Flash.NodeSelector = map[string]string{"rack": "2"} })
	w.create(newApp("app"))
	w.contains(message(w.awaitApp("app", v1alpha1.ReasonRolloutHalted)), "rack=1", "rack=2")
	w.equal("dirty", w.board("a").Status.Dirty, false)
}

func TestShardsShareAFleet(t *testing.T) {
	w := start(t, "--selector", "shard=east", "--leader-elect")
	inShard := func(name, shard string, boards ...string) *v1alpha1.DataflowApp {
		app := newApp(name, boards...)
		app.Labels = map[string]string{"shard": shard}
		return app
	}
	w.create(flashed(newBoard("a", "1Ki")), flashed(newBoard("b", "1Ki")), inShard("east", "east", "a"), inShard("west", "west", "a", "b"))
	w.awaitApp("east", v1alpha1.ReasonCurrent)
	w.settle()
	w.equal("what the other shard has seen", []int64{w.app("west").Status.ObservedGeneration, w.board("b").Status.ObservedGeneration}, []int64{-1, -1})

	w.launch("--selector", "shard=west", "--leader-elect")
	w.awaitAppWhere("west", "its own board", func(app *v1alpha1.DataflowApp) bool {
		return app.Status.Boards == v1alpha1.BoardCounts{Summary: "1/2", Selected: 2, Current: 1, Conflicting: 1}
	})
	w.equal("flashes", w.order(), []string{"a", "b"})
	w.equal("the first shard's flashes", w.metric("inlay_flashes_total"), 1.0)
}
