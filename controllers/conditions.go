package controllers

import (
	"k8s.io/apimachinery/pkg/api/meta"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/naming"
)

// standing is how a resource is doing. Later ones are more pressing.
type standing int

const (
	ready standing = iota
	// paused is not ready because the user wants it so.
	paused
	// working ends by itself, or when another resource appears.
	working
	// stalled lasts until the user acts.
	stalled
)

// maxMessage is the longest message of a condition that the API server takes.
const maxMessage = 32768

// verdict is all that the conditions of a resource say.
type verdict struct {
	standing standing
	reason   v1alpha1.Reason
	message  string
}

// set writes the conditions as kstatus reads them. It would take the first of Reconciling and Stalled, so there is never both.
func (v verdict) set(conditions *[]metav1.Condition, generation int64) {
	condition := metav1.Condition{
		Type:               v1alpha1.ReadyCondition,
		Status:             metav1.ConditionFalse,
		ObservedGeneration: generation,
		Reason:             string(v.reason),
		Message:            naming.Cut(v.message, maxMessage),
	}
	if v.standing == ready {
		condition.Status = metav1.ConditionTrue
	}
	meta.SetStatusCondition(conditions, condition)
	for when, name := range map[standing]string{working: v1alpha1.ReconcilingCondition, stalled: v1alpha1.StalledCondition} {
		if v.standing == when {
			condition.Type, condition.Status = name, metav1.ConditionTrue
			meta.SetStatusCondition(conditions, condition)
		} else {
			meta.RemoveStatusCondition(conditions, name)
		}
	}
}

// readyReason returns the reason of the condition Ready, or "".
func readyReason(conditions []metav1.Condition) v1alpha1.Reason {
	if condition := meta.FindStatusCondition(conditions, v1alpha1.ReadyCondition); condition != nil {
		return v1alpha1.Reason(condition.Reason)
	}
	return ""
}
