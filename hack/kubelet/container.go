package kubelet

import (
	"context"
	"os"
	"path/filepath"
	"time"

	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/util/intstr"

	"github.com/inlay-dsp/inlay/hack/process"
)

const (
	// startError is the exit code that container runtimes give when the command cannot be started.
	startError = 128
	// maxMessage is the kubelet's limit on a termination message.
	maxMessage = 4096
)

// container is one container of a pod. Its status is part of the pod's, and is changed only through report.
type container struct {
	corev1.Container
	pod    *pod
	status *corev1.ContainerStatus
}

func (p *pod) logPath(container string) string { return filepath.Join(p.dir, container+".log") }

func (c container) messagePath() string { return filepath.Join(c.pod.dir, c.Name+".message") }

// supervise runs the container for as long as it is wanted and the policy says, and reports whether it ended well.
func (c container) supervise(ctx, wanted context.Context, policy corev1.RestartPolicy) bool {
	for restarts := int32(0); ; restarts++ {
		started := metav1.Now()
		c.pod.report(ctx, func() {
			c.status.State = corev1.ContainerState{Running: &corev1.ContainerStateRunning{StartedAt: started}}
			c.status.RestartCount, c.status.Ready = restarts, c.ReadinessProbe == nil
		})
		end := c.run(ctx, wanted)
		end.StartedAt, end.FinishedAt = started, metav1.Now()
		c.pod.report(ctx, func() { c.status.State, c.status.Ready = corev1.ContainerState{Terminated: &end}, false })

		again := policy == corev1.RestartPolicyAlways || policy == corev1.RestartPolicyOnFailure && end.ExitCode != 0
		if !again || !sleep(wanted, time.Second<<min(restarts, 5)) {
			return end.ExitCode == 0
		}
	}
}

func (c container) run(ctx, wanted context.Context) corev1.ContainerStateTerminated {
	if run := c.pod.node.options.Run; run != nil {
		return c.ended(run(wanted, c.pod.DeepCopy()))
	}
	running, err := c.start(wanted)
	if err != nil {
		return corev1.ContainerStateTerminated{ExitCode: startError, Reason: "StartError", Message: err.Error()}
	}
	var probes <-chan time.Time
	if c.ReadinessProbe != nil {
		probes = time.Tick(pause)
	}
	for {
		select {
		case <-probes:
			if c.probe(wanted) {
				c.pod.report(ctx, func() { c.status.Ready = true })
				probes = nil
			}
		case <-wanted.Done():
			c.stop(running)
			return c.ended(int32(running.ExitCode()))
		case <-running.Done():
			return c.ended(int32(running.ExitCode()))
		}
	}
}

func (c container) start(ctx context.Context) (*process.Process, error) {
	cmd, err := c.command(ctx)
	if err != nil {
		return nil, err
	}
	log, err := os.OpenFile(c.pod.logPath(c.Name), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o600)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	cmd.Stdout, cmd.Stderr = log, log
	return process.Start(cmd)
}

// stop gives the process its grace period, unless the whole node stops.
func (c container) stop(running *process.Process) {
	go running.Stop(time.Duration(*c.pod.Spec.TerminationGracePeriodSeconds) * time.Second)
	select {
	case <-running.Done():
	case <-c.pod.nodeStopped:
		running.Stop(0)
	}
}

func (c container) ended(code int32) corev1.ContainerStateTerminated {
	end := corev1.ContainerStateTerminated{ExitCode: code, Reason: "Completed"}
	message, _ := os.ReadFile(c.messagePath()) // Most containers leave none.
	if code != 0 {
		end.Reason = "Error"
		if len(message) == 0 && c.TerminationMessagePolicy == corev1.TerminationMessageFallbackToLogsOnError {
			message, _ = os.ReadFile(c.pod.logPath(c.Name))
		}
	}
	end.Message = string(message[max(0, len(message)-maxMessage):])
	return end
}

// probe runs an HTTP readiness probe against the pod's own port. Other kinds of probe pass.
func (c container) probe(ctx context.Context) bool {
	request := c.ReadinessProbe.HTTPGet
	if request == nil {
		return true
	}
	address, declared := c.pod.address(request.Port)
	if !declared {
		return false
	}
	ctx, cancel := context.WithTimeout(ctx, 5*time.Second)
	defer cancel()
	_, err := get(ctx, address, request.Path)
	return err == nil
}

// address returns where a container port, given by name or number, really listens.
func (p *pod) address(port intstr.IntOrString) (address string, declared bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, c := range p.Spec.Containers {
		for _, candidate := range c.Ports {
			if port == intstr.FromString(candidate.Name) || port == intstr.FromInt32(candidate.ContainerPort) {
				address, declared = p.addresses[candidate.ContainerPort]
			}
		}
	}
	return address, declared
}
