package controllers_test

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	rbacv1 "k8s.io/api/rbac/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/apis/meta/v1/unstructured"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/client-go/util/retry"
	kstatus "sigs.k8s.io/cli-utils/pkg/kstatus/status"
	"sigs.k8s.io/controller-runtime/pkg/client"
	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/engine/spec"
	"github.com/inlay-dsp/inlay/hack/process"
)

// patience is generous, for a machine that runs other packages' tests too. Nothing waits for it when all is well.
const patience = 3 * time.Minute

// world is one test's namespace.
type world struct {
	testing.TB
	client.Client
	*rack
	namespace, kubeconfig string
	controller            *controller
}

var namespaces atomic.Int32

// start returns a world with a controller, in which the test runs beside others.
func start(t *testing.T, flags ...string) *world {
	t.Parallel()
	w := newWorld(t)
	w.controller = w.launch(flags...)
	return w
}

func newWorld(t testing.TB) *world {
	name := fmt.Sprintf("test-%d", namespaces.Add(1))
	w := &world{TB: t, Client: client.NewNamespacedClient(admin, name), rack: newRack(name), namespace: name}
	w.create(&corev1.Namespace{ObjectMeta: named(name)}, &corev1.ServiceAccount{ObjectMeta: named("inlay")}, newTemplate("probe"))
	w.grant("ClusterRole", "inlay-controller")
	w.create(&rbacv1.Role{ObjectMeta: named("own"), Rules: []rbacv1.PolicyRule{
		{APIGroups: []string{"coordination.k8s.io"}, Resources: []string{"leases"}, Verbs: []string{"get", "create", "update"}},
		{APIGroups: []string{""}, Resources: []string{"events"}, Verbs: []string{"create", "patch"}},
	}})
	w.grant("Role", "own")
	var err error
	w.kubeconfig, err = plane.ServiceAccount(t.Context(), name, "inlay")
	w.must(err)
	t.Cleanup(func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		for _, fault := range w.faults {
			t.Error(fault)
		}
	})
	return w
}

func (w *world) grant(kind, role string) {
	w.create(&rbacv1.RoleBinding{
		ObjectMeta: named(role),
		RoleRef:    rbacv1.RoleRef{Kind: kind, Name: role},
		Subjects:   []rbacv1.Subject{{Kind: "ServiceAccount", Namespace: w.namespace, Name: "inlay"}},
	})
}

// controller is a running `inlay controller`.
type controller struct {
	*process.Process
	pid     int
	metrics string
}

func (w *world) launch(flags ...string) *controller {
	address := w.freeAddress()
	log, err := os.Create(filepath.Join(w.TempDir(), "controller.log"))
	w.must(err)
	cmd := exec.Command(inlay, append([]string{"controller", "--kubeconfig", w.kubeconfig, "--namespace", w.namespace, "--metrics-bind-address", address}, flags...)...)
	cmd.Stderr = log
	running, err := process.Start(cmd)
	w.must(err)
	w.Cleanup(func() {
		running.Stop(0)
		w.must(log.Close())
		text, err := os.ReadFile(log.Name())
		w.must(err)
		if strings.Contains(string(text), "panic") {
			w.Error("the controller panicked")
		}
		for line := range strings.Lines(string(text)) {
			if w.Failed() && !strings.Contains(line, "level=INFO") {
				w.Log(strings.TrimSpace(line))
			}
		}
	})
	return &controller{Process: running, pid: cmd.Process.Pid, metrics: "http://" + address + "/metrics"}
}

func (w *world) freeAddress() string {
	address, err := process.FreeAddress()
	w.must(err)
	return address
}

// metric sums the controller's series that start with the prefix and have all the parts.
func (w *world) metric(prefix string, parts ...string) (sum float64) {
	w.Helper()
	var text []byte
	w.await("the metrics", func() bool {
		response, err := http.Get(w.controller.metrics)
		if err != nil {
			return false
		}
		defer response.Body.Close()
		text, err = io.ReadAll(response.Body)
		return err == nil
	})
	for line := range strings.Lines(string(text)) {
		matches := strings.HasPrefix(line, prefix)
		for _, part := range parts {
			matches = matches && strings.Contains(line, part)
		}
		if matches {
			value, err := strconv.ParseFloat(strings.TrimSpace(line[strings.LastIndex(line, " "):]), 64)
			w.must(err)
			sum += value
		}
	}
	return sum
}

func (w *world) engineRuns() int { return int(w.metric("inlay_engine_runs_total")) }

// writes counts the controller's requests that are not reads, whether or not they changed anything.
func (w *world) writes() int {
	return int(w.metric("rest_client_requests_total") - w.metric("rest_client_requests_total", `method="GET"`))
}

// settle waits until the controller has done nothing for a while. A test then checks what must not have happened.
func (w *world) settle() {
	w.Helper()
	last := -1.0
	w.await("the controller to rest", func() bool {
		time.Sleep(500 * time.Millisecond)
		before := last
		last = w.metric("controller_runtime_reconcile_total")
		return last > 0 && last == before && w.metric("controller_runtime_active_workers") == 0
	})
}

func (w *world) must(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w *world) equal(what string, got, want any) {
	w.Helper()
	if !reflect.DeepEqual(got, want) {
		w.Fatalf("%s: got %+v, want %+v", what, got, want)
	}
}

func (w *world) contains(text string, parts ...string) {
	w.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			w.Fatalf("%q is not in: %s", part, text)
		}
	}
}

func (w *world) await(what string, done func() bool) {
	w.Helper()
	for deadline, pause := time.Now().Add(patience), 20*time.Millisecond; !done(); pause = min(pause*2, 250*time.Millisecond) {
		if time.Now().After(deadline) {
			state, _ := plane.Kubectl(context.Background(), "", "get", "-n", w.namespace, "dfa,tb,jobs,pods,configmaps", "-o", "wide")
			w.Fatalf("gave up waiting for %s\n%s", what, state)
		}
		time.Sleep(pause)
	}
}

// awaitApp returns the app once its status is for its latest spec and has that reason.
func (w *world) awaitApp(name string, reason v1alpha1.Reason) *v1alpha1.DataflowApp {
	w.Helper()
	return w.awaitAppWhere(name, string(reason), func(app *v1alpha1.DataflowApp) bool { return readiness(app.Status.Conditions).Reason == string(reason) })
}

func (w *world) awaitAppWhere(name, what string, holds func(*v1alpha1.DataflowApp) bool) (app *v1alpha1.DataflowApp) {
	w.Helper()
	w.await(name+": "+what, func() bool {
		app = w.app(name)
		return app.Status.ObservedGeneration == app.Generation && holds(app)
	})
	return app
}

// awaitRevision waits until the app is ready on another revision than before.
func (w *world) awaitRevision(before *v1alpha1.DataflowApp) *v1alpha1.DataflowApp {
	w.Helper()
	return w.awaitAppWhere(before.Name, "a new revision", func(app *v1alpha1.DataflowApp) bool {
		return app.Status.Revision != before.Status.Revision && readiness(app.Status.Conditions).Status == metav1.ConditionTrue
	})
}

func (w *world) awaitBoard(name string, reason v1alpha1.Reason) (board *v1alpha1.TargetBoard) {
	w.Helper()
	w.await(name+": "+string(reason), func() bool {
		board = w.board(name)
		return board.Status.ObservedGeneration == board.Generation && readiness(board.Status.Conditions).Reason == string(reason)
	})
	return board
}

func (w *world) awaitFlashes(n int) {
	w.Helper()
	w.await(fmt.Sprintf("flash %d to start", n), func() bool { return len(w.attempts()) >= n })
}

func readiness(conditions []metav1.Condition) metav1.Condition {
	if ready := meta.FindStatusCondition(conditions, v1alpha1.ReadyCondition); ready != nil {
		return *ready
	}
	return metav1.Condition{}
}

func message(app *v1alpha1.DataflowApp) string { return readiness(app.Status.Conditions).Message }

// health is what Flux makes of a resource.
func (w *world) health(object client.Object) kstatus.Status {
	w.Helper()
	fields, err := runtime.DefaultUnstructuredConverter.ToUnstructured(object)
	w.must(err)
	result, err := kstatus.Compute(&unstructured.Unstructured{Object: fields})
	w.must(err)
	return result.Status
}

func (w *world) create(objects ...client.Object) {
	w.Helper()
	for _, object := range objects {
		w.must(w.Create(w.Context(), object))
	}
}

func (w *world) remove(object client.Object) {
	w.Helper()
	w.must(w.Delete(w.Context(), object, client.PropagationPolicy(metav1.DeletePropagationBackground)))
}

func get[T client.Object](w *world, name string, object T) T {
	w.Helper()
	w.must(w.Get(w.Context(), client.ObjectKey{Name: name}, object))
	return object
}

func (w *world) app(name string) *v1alpha1.DataflowApp { return get(w, name, &v1alpha1.DataflowApp{}) }
func (w *world) board(name string) *v1alpha1.TargetBoard {
	return get(w, name, &v1alpha1.TargetBoard{})
}

func edit[T any, P interface {
	*T
	client.Object
}](w *world, name string, change func(P)) {
	w.Helper()
	w.must(retry.RetryOnConflict(retry.DefaultBackoff, func() error {
		object := get(w, name, P(new(T)))
		patch := client.MergeFrom(object.DeepCopyObject().(client.Object))
		change(object)
		return w.Patch(w.Context(), object, patch)
	}))
}

func (w *world) resize(app string, size int64) {
	w.Helper()
	edit(w, app, func(a *v1alpha1.DataflowApp) { a.Spec.Parameters["size"] = spec.Int(size) })
}

func (w *world) annotate(app, key, value string) {
	w.Helper()
	edit(w, app, func(a *v1alpha1.DataflowApp) { metav1.SetMetaDataAnnotation(&a.ObjectMeta, key, value) })
}

func (w *world) jobs() []batchv1.Job {
	var jobs batchv1.JobList
	w.must(w.List(w.Context(), &jobs))
	return jobs.Items
}

// published returns the ConfigMaps that the controller has made.
func (w *world) published() []corev1.ConfigMap {
	var configMaps corev1.ConfigMapList
	w.must(w.List(w.Context(), &configMaps, client.HasLabels{v1alpha1.AppLabel}))
	return configMaps.Items
}

func named(name string) metav1.ObjectMeta { return metav1.ObjectMeta{Name: name} }

// newApp returns an app that takes `size` bytes, for the boards that are named, or else for all.
func newApp(name string, boards ...string) *v1alpha1.DataflowApp {
	app := &v1alpha1.DataflowApp{ObjectMeta: named(name)}
	if err := yaml.UnmarshalStrict([]byte(`
parameters: {size: 64}
actors:
- {name: produce, outputs: [{name: out, rate: size}]}
- {name: consume, inputs: [{name: in, rate: size}]}
fifos: [{from: produce.out, to: consume.in, type: uint8_t}]
`), &app.Spec); err != nil {
		panic(err)
	}
	if app.Spec.Boards.Names = boards; boards == nil {
		app.Spec.Boards.Selector = &metav1.LabelSelector{}
	}
	return app
}

func newBoard(name string, memory spec.Size) *v1alpha1.TargetBoard {
	return &v1alpha1.TargetBoard{ObjectMeta: named(name), Spec: v1alpha1.TargetBoardSpec{Board: spec.Board{
		Cores:    []spec.Core{{Name: "core0"}, {Name: "core1"}},
		Memories: []spec.Memory{{Name: "ram", Size: memory}},
	}}}
}

// addRack creates equal boards that are flashed by Jobs, and waits until the controller knows them.
func (w *world) addRack(names ...string) {
	w.Helper()
	for _, name := range names {
		w.create(flashed(newBoard(name, "1Ki")))
	}
	w.awaitBoard(names[len(names)-1], v1alpha1.ReasonIdle)
}

func numbered(n int) (names []string) {
	for i := range n {
		names = append(names, fmt.Sprintf("board-%d", i+1))
	}
	return names
}

func newTemplate(name string) *corev1.PodTemplate {
	return &corev1.PodTemplate{ObjectMeta: named(name), Template: corev1.PodTemplateSpec{Spec: corev1.PodSpec{
		Containers: []corev1.Container{{Name: "flash", Image: "probe"}},
	}}}
}
