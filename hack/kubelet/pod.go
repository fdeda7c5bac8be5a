package kubelet

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	corev1 "k8s.io/api/core/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/wait"
)

// pause is the time between tries of anything that may yet succeed.
const pause = 250 * time.Millisecond

// pod is the life of one Pod on the node.
type pod struct {
	// Pod is as first seen, and is never written.
	*corev1.Pod
	node *Kubelet
	dir  string
	// wanted ends when the Pod is being deleted or the node stops.
	wanted    context.Context
	terminate context.CancelFunc
	// nodeStopped cuts a container's grace period short.
	nodeStopped <-chan struct{}
	// sending keeps reports in order.
	sending sync.Mutex

	mu     sync.Mutex
	status corev1.PodStatus
	// addresses are the loopback addresses that stand for container ports.
	addresses map[int32]string
}

func (k *Kubelet) newPod(ctx context.Context, obj *corev1.Pod) *pod {
	p := &pod{Pod: obj, node: k, dir: filepath.Join(k.dir, string(obj.UID)), nodeStopped: ctx.Done(), addresses: map[int32]string{}}
	p.wanted, p.terminate = context.WithCancel(ctx)
	p.status = corev1.PodStatus{
		Phase:                 corev1.PodPending,
		StartTime:             new(metav1.Now()),
		InitContainerStatuses: waiting(obj.Spec.InitContainers),
		ContainerStatuses:     waiting(obj.Spec.Containers),
	}
	return p
}

func waiting(containers []corev1.Container) (statuses []corev1.ContainerStatus) {
	for _, c := range containers {
		state := corev1.ContainerState{Waiting: &corev1.ContainerStateWaiting{Reason: "ContainerCreating"}}
		statuses = append(statuses, corev1.ContainerStatus{Name: c.Name, Image: c.Image, State: state})
	}
	return statuses
}

// live binds the pod, runs it, and keeps its logs until it is deleted.
func (p *pod) live(ctx context.Context) {
	defer os.RemoveAll(p.dir)
	pods := p.node.client.CoreV1().Pods(p.Namespace)
	persist(p.wanted, func() error {
		binding := &corev1.Binding{
			ObjectMeta: metav1.ObjectMeta{Name: p.Name, UID: p.UID},
			Target:     corev1.ObjectReference{Kind: "Node", Name: nodeName},
		}
		return ignore(pods.Bind(ctx, binding, metav1.CreateOptions{}), apierrors.IsConflict)
	})

	phase := corev1.PodFailed
	if p.prepare(ctx) && p.runContainers(ctx) {
		phase = corev1.PodSucceeded
	}
	p.report(ctx, func() { p.status.Phase = phase })

	<-p.wanted.Done()
	persist(ctx, func() error {
		now := metav1.DeleteOptions{GracePeriodSeconds: new(int64(0)), Preconditions: metav1.NewUIDPreconditions(string(p.UID))}
		return ignore(pods.Delete(ctx, p.Name, now), apierrors.IsConflict)
	})
}

// prepare waits until every volume can be written, and reports whether the pod is still wanted by then.
func (p *pod) prepare(ctx context.Context) bool {
	var reported string
	for p.wanted.Err() == nil {
		err := p.writeVolumes(p.wanted)
		if err == nil {
			return true
		}
		if err.Error() != reported {
			reported = err.Error()
			p.report(ctx, func() { p.status.Message = reported })
		}
		sleep(p.wanted, pause)
	}
	return false
}

// runContainers runs the init containers in turn, then the others together, and reports whether all succeeded.
func (p *pod) runContainers(ctx context.Context) bool {
	var sidecars, main sync.WaitGroup
	sidecarsWanted, endSidecars := context.WithCancel(p.wanted)
	defer sidecars.Wait()
	defer endSidecars()

	for i, spec := range p.Spec.InitContainers {
		c := container{Container: spec, pod: p, status: &p.status.InitContainerStatuses[i]}
		policy := p.Spec.RestartPolicy
		if policy == corev1.RestartPolicyAlways {
			policy = corev1.RestartPolicyOnFailure
		}
		if spec.RestartPolicy != nil && *spec.RestartPolicy == corev1.ContainerRestartPolicyAlways {
			sidecars.Go(func() { c.supervise(ctx, sidecarsWanted, corev1.RestartPolicyAlways) })
		} else if !c.supervise(ctx, p.wanted, policy) {
			return false
		}
	}

	p.mu.Lock()
	p.status.Phase, p.status.Message = corev1.PodRunning, ""
	p.mu.Unlock()
	succeeded := make([]bool, len(p.Spec.Containers))
	for i, spec := range p.Spec.Containers {
		c := container{Container: spec, pod: p, status: &p.status.ContainerStatuses[i]}
		main.Go(func() { succeeded[i] = c.supervise(ctx, p.wanted, p.Spec.RestartPolicy) })
	}
	main.Wait()
	return !slices.Contains(succeeded, false)
}

func (p *pod) ready() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return !slices.ContainsFunc(p.status.ContainerStatuses, func(s corev1.ContainerStatus) bool { return !s.Ready })
}

// report changes the status and sends it.
func (p *pod) report(ctx context.Context, change func()) {
	p.sending.Lock()
	defer p.sending.Unlock()
	p.mu.Lock()
	change()
	status := p.status.DeepCopy()
	p.mu.Unlock()

	ready := corev1.PodCondition{Type: corev1.PodReady, Status: corev1.ConditionFalse, LastTransitionTime: metav1.Now()}
	if p.ready() {
		ready.Status = corev1.ConditionTrue
	}
	pods := p.node.client.CoreV1().Pods(p.Namespace)
	persist(ctx, func() error {
		obj, err := pods.Get(ctx, p.Name, metav1.GetOptions{})
		if err != nil || obj.UID != p.UID {
			return err
		}
		others := slices.DeleteFunc(obj.Status.Conditions, func(c corev1.PodCondition) bool { return c.Type == ready.Type })
		status.Conditions, status.QOSClass = append(others, ready), obj.Status.QOSClass
		obj.Status = *status
		_, err = pods.UpdateStatus(ctx, obj, metav1.UpdateOptions{})
		return err
	})
}

// persist repeats a request until it succeeds or its object is gone, so that pods outlive a restart of the API server.
func persist(ctx context.Context, request func() error) {
	_ = wait.PollUntilContextCancel(ctx, pause, true, func(context.Context) (bool, error) {
		return ignore(request(), apierrors.IsNotFound) == nil, nil
	})
}

func ignore(err error, expected func(error) bool) error {
	if expected(err) {
		return nil
	}
	return err
}

// sleep reports whether the context outlasted the wait.
func sleep(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
