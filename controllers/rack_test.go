package controllers_test

import (
	"context"
	"fmt"
	"slices"
	"sync"

	corev1 "k8s.io/api/core/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
)

// rack is the physical boards of one namespace. It sees what the pods do, whatever the controller believes.
type rack struct {
	mu sync.Mutex
	// started has every flash that began, and images what each board holds.
	started []attempt
	images  map[string]string
	busy    map[string]bool
	peak    int
	faults  []string
	// broken boards fail their next flashes, as many as given. A flash of a blocked board waits.
	broken  map[string]int
	blocked map[string]chan struct{}
}

type attempt struct{ board, revision string }

var racks sync.Map

func newRack(namespace string) *rack {
	r := &rack{images: map[string]string{}, busy: map[string]bool{}, broken: map[string]int{}, blocked: map[string]chan struct{}{}}
	racks.Store(namespace, r)
	return r
}

func runPod(ctx context.Context, pod *corev1.Pod) int32 {
	r, _ := racks.Load(pod.Namespace)
	return r.(*rack).flash(ctx, pod)
}

func (r *rack) flash(ctx context.Context, pod *corev1.Pod) (exit int32) {
	a := attempt{variable(pod, "INLAY_BOARD"), variable(pod, "INLAY_REVISION")}
	r.mu.Lock()
	if r.busy[a.board] {
		r.faults = append(r.faults, "two flashes at once on "+a.board)
	}
	r.started, r.busy[a.board] = append(r.started, a), true
	r.peak = max(r.peak, len(r.busy))
	gate := r.blocked[a.board]
	r.mu.Unlock()

	if gate != nil {
		select {
		case <-gate:
		case <-ctx.Done():
		}
	}
	missing := missingConfigMap(ctx, pod)

	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.busy, a.board)
	r.images[a.board] = "rubbish"
	switch {
	case ctx.Err() != nil:
		return 143
	case missing != "":
		r.faults = append(r.faults, fmt.Sprintf("the flash of %s lacks ConfigMap %s", a.board, missing))
		return 2
	case r.broken[a.board] > 0:
		r.broken[a.board]--
		return 7
	}
	r.images[a.board] = a.revision
	return 0
}

func missingConfigMap(ctx context.Context, pod *corev1.Pod) string {
	for _, source := range pod.Spec.Volumes[0].Projected.Sources {
		err := admin.Get(ctx, client.ObjectKey{Namespace: pod.Namespace, Name: source.ConfigMap.Name}, &corev1.ConfigMap{})
		if err != nil && client.IgnoreNotFound(err) == nil {
			return source.ConfigMap.Name
		}
	}
	return ""
}

func variable(pod *corev1.Pod, name string) string {
	for _, v := range pod.Spec.Containers[0].Env {
		if v.Name == name {
			return v.Value
		}
	}
	return ""
}

// block makes flashes of the boards wait until the returned function is called.
func (r *rack) block(boards ...string) (release func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	gate := make(chan struct{})
	for _, board := range boards {
		r.blocked[board] = gate
	}
	return func() { close(gate) }
}

func (r *rack) fail(board string, times int) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.broken[board] = times
}

func (r *rack) attempts() []attempt {
	r.mu.Lock()
	defer r.mu.Unlock()
	return slices.Clone(r.started)
}

// order returns the boards of all flashes so far.
func (r *rack) order() (boards []string) {
	for _, a := range r.attempts() {
		boards = append(boards, a.board)
	}
	return boards
}

func (r *rack) image(board string) string {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.images[board]
}

func (r *rack) mostAtOnce() int {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.peak
}

// flashed makes a board one that is flashed by a Job, with one try, since the Job controller waits ten seconds for a second.
func flashed(board *v1alpha1.TargetBoard) *v1alpha1.TargetBoard {
	board.Spec.Flash = &v1alpha1.Flash{PodTemplate: "probe", Tries: new(int32(1))}
	return board
}
