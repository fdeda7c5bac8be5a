package flash

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	batchv1 "k8s.io/api/batch/v1"
	corev1 "k8s.io/api/core/v1"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/naming"
)

// Begin records that the board's turn has come. The name of the Job is fixed here, before the Job exists,
// so that however often it is created there is one.
func Begin(board *v1alpha1.TargetBoard, revision string, rollback bool, requests v1alpha1.Requests) {
	number := int64(1)
	if last := board.Status.Flash; last != nil {
		number = last.Number + 1
	}
	board.Status.Flash = &v1alpha1.FlashRecord{
		Number:    number,
		Phase:     v1alpha1.FlashPending,
		Revision:  revision,
		Job:       naming.Child(board.Name, strconv.FormatInt(number, 10)+"-"+naming.Digest(string(board.UID), revision)[:10]),
		Rollback:  rollback,
		Requests:  requests,
		StartTime: metav1.Now(),
	}
}

// Succeed records that the board now runs the revision of its flash.
func Succeed(status *v1alpha1.TargetBoardStatus) {
	end(status, v1alpha1.FlashSucceeded, "")
	if status.Revision != status.Flash.Revision && !status.Assumed {
		status.PreviousRevision = status.Revision
	}
	status.Revision, status.Dirty, status.Assumed = status.Flash.Revision, false, false
	if !status.Flash.Rollback {
		status.FailedRevision, status.Handled = "", status.Flash.Requests
	}
}

// Fail records a failure. Unless the flash never had a Job, the board may now hold anything.
func Fail(status *v1alpha1.TargetBoardStatus, message string) {
	status.Dirty = status.Dirty || status.Flash.Phase != v1alpha1.FlashPending
	end(status, v1alpha1.FlashFailed, message)
	if !status.Flash.Rollback {
		status.FailedRevision, status.Handled = status.Flash.Revision, status.Flash.Requests
	}
}

// Cancel gives back a turn that was not used.
func Cancel(status *v1alpha1.TargetBoardStatus, message string) {
	end(status, v1alpha1.FlashCancelled, message)
}

// Assume records a revision for a board that is flashed by other means.
func Assume(status *v1alpha1.TargetBoardStatus, revision string) {
	status.PreviousRevision, status.Revision = status.Revision, revision
	status.Assumed, status.Dirty, status.FailedRevision = true, false, ""
}

func end(status *v1alpha1.TargetBoardStatus, phase v1alpha1.FlashPhase, message string) {
	status.Flash.Phase, status.Flash.Message, status.Flash.EndTime = phase, naming.Cut(message, 1024), new(metav1.Now())
}

// Ended returns the Job's final condition, Complete or Failed, or nil. Either means that no pod still runs.
func Ended(job *batchv1.Job) *batchv1.JobCondition {
	for i, c := range job.Status.Conditions {
		if c.Status == corev1.ConditionTrue && (c.Type == batchv1.JobComplete || c.Type == batchv1.JobFailed) {
			return &job.Status.Conditions[i]
		}
	}
	return nil
}

// Explain says why a Job failed, with the last words of its latest pod if there are any.
func Explain(failure *batchv1.JobCondition, pods []corev1.Pod) string {
	message := cmp.Or(failure.Message, failure.Reason, "the Job failed")
	if len(pods) == 0 {
		return message
	}
	last := slices.MaxFunc(pods, func(a, b corev1.Pod) int { return a.CreationTimestamp.Compare(b.CreationTimestamp.Time) })
	for _, container := range slices.Concat(last.Status.InitContainerStatuses, last.Status.ContainerStatuses) {
		if exit := container.State.Terminated; exit != nil && exit.ExitCode != 0 {
			message += fmt.Sprintf("; container %s exited with status %d", container.Name, exit.ExitCode)
			if said := strings.TrimSpace(exit.Message); said != "" {
				message += ": " + said
			}
			break
		}
	}
	return message
}

// Alive reports whether any of the pods may still touch the board.
func Alive(pods []corev1.Pod) bool {
	return slices.ContainsFunc(pods, func(pod corev1.Pod) bool {
		return pod.Status.Phase != corev1.PodSucceeded && pod.Status.Phase != corev1.PodFailed
	})
}

// Done reports whether one of the pods did the flash. One that was told to stop may exit with 0 half way, and does not count.
func Done(pods []corev1.Pod) bool {
	return slices.ContainsFunc(pods, func(pod corev1.Pod) bool {
		return pod.Status.Phase == corev1.PodSucceeded && pod.DeletionTimestamp == nil
	})
}
