package v1alpha1

import (
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/inlay-dsp/inlay/engine/spec"
)

// TargetBoard is one physical board: its hardware, and how it is flashed.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=tb;board,categories=inlay
// +kubebuilder:selectablefield:JSONPath=`.status.app`
// +kubebuilder:selectablefield:JSONPath=`.status.flash.phase`
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Reason",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].reason`
// +kubebuilder:printcolumn:name="App",type=string,JSONPath=`.status.app`
// +kubebuilder:printcolumn:name="Revision",type=string,JSONPath=`.status.revision`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
// +kubebuilder:printcolumn:name="Model",type=string,JSONPath=`.spec.model`,priority=1
// +kubebuilder:printcolumn:name="Job",type=string,JSONPath=`.status.flash.job`,priority=1
// +kubebuilder:printcolumn:name="Message",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].message`,priority=1
type TargetBoard struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// Spec is the hardware, and how it is flashed.
	Spec TargetBoardSpec `json:"spec"`
	// Status is what the board runs.
	// +kubebuilder:default={"observedGeneration":-1}
	// +optional
	Status TargetBoardStatus `json:"status,omitzero"`
}

// TargetBoardSpec is the hardware, and how it is flashed.
type TargetBoardSpec struct {
	spec.Board `json:",inline"`

	// Flash says how an artifact gets onto the board. Without it, the board is current once its artifact is published.
	Flash *Flash `json:"flash,omitempty"`
	// Suspend keeps the board as it is. A flash under way finishes.
	Suspend bool `json:"suspend,omitempty"`
}

// Flash describes the Job that puts an artifact onto a board.
type Flash struct {
	// PodTemplate names the PodTemplate of this namespace that the Job runs.
	// +kubebuilder:validation:MinLength=1
	// +kubebuilder:validation:MaxLength=253
	PodTemplate string `json:"podTemplate"`
	// NodeSelector picks the host that the board is plugged into. It adds to the template's and cannot override it.
	// +kubebuilder:validation:MaxProperties=64
	NodeSelector map[string]string `json:"nodeSelector,omitempty"`
	// Parameters reach every container as INLAY_PARAM_<KEY>: the key in upper case, with _ for all but letters and digits.
	// +kubebuilder:validation:MaxProperties=64
	Parameters map[string]string `json:"parameters,omitempty"`
	// Tries is how many pods may fail before the flash has failed. The default is 3.
	// +kubebuilder:validation:Minimum=1
	// +kubebuilder:validation:Maximum=100
	Tries *int32 `json:"tries,omitempty"`
	// DeadlineSeconds is the time for all tries together. The default is 900.
	// +kubebuilder:validation:Minimum=1
	DeadlineSeconds *int32 `json:"deadlineSeconds,omitempty"`
}

// TargetBoardStatus is what a board runs. It is the record of flashes, so their Jobs can be deleted.
type TargetBoardStatus struct {
	// ObservedGeneration is the generation of the spec that this status describes.
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`
	// Conditions are Ready, and Reconciling or Stalled while one of them holds.
	// +listType=map
	// +listMapKey=type
	Conditions []metav1.Condition `json:"conditions,omitempty"`
	// App is the DataflowApp that has the board.
	App string `json:"app,omitempty"`
	// Hardware is the digest of the hardware. Boards with the same one share an artifact.
	Hardware string `json:"hardware,omitempty"`
	// Revision is what the board was last flashed with.
	Revision string `json:"revision,omitempty"`
	// Assumed is true if the revision was only published, because the board had no spec.flash.
	Assumed bool `json:"assumed,omitempty"`
	// PreviousRevision is what it had before that.
	PreviousRevision string `json:"previousRevision,omitempty"`
	// FailedRevision could not be flashed, and is not tried again until the user asks.
	FailedRevision string `json:"failedRevision,omitempty"`
	// Dirty is true if a flash has failed since the last good one, so that the board may hold anything.
	Dirty bool `json:"dirty,omitempty"`
	// Handled are the requests that a finished flash has answered.
	// +optional
	Handled Requests `json:"handled,omitzero"`
	// Flash is the flash under way, or else the last one.
	Flash *FlashRecord `json:"flash,omitempty"`
}

// Requests are digests of the annotations inlay.dev/retry and inlay.dev/reflash.
type Requests struct {
	// AppRetry stands for inlay.dev/retry on the app.
	AppRetry string `json:"appRetry,omitempty"`
	// AppReflash stands for inlay.dev/reflash on the app.
	AppReflash string `json:"appReflash,omitempty"`
	// BoardRetry stands for inlay.dev/retry on the board.
	BoardRetry string `json:"boardRetry,omitempty"`
	// BoardReflash stands for inlay.dev/reflash on the board.
	BoardReflash string `json:"boardReflash,omitempty"`
}

// FlashRecord is one flash of one board.
type FlashRecord struct {
	// Number counts the board's flashes, from 1.
	Number int64 `json:"number"`
	// Phase is how far the flash has come.
	Phase FlashPhase `json:"phase"`
	// Revision is what is flashed.
	Revision string `json:"revision"`
	// Job is the name of the Job that does it.
	Job string `json:"job"`
	// Rollback is true if the flash undoes a halted rollout.
	Rollback bool `json:"rollback,omitempty"`
	// Requests are those that stood when the flash began.
	// +optional
	Requests Requests `json:"requests,omitzero"`
	// StartTime is when the board's turn came.
	StartTime metav1.Time `json:"startTime"`
	// EndTime is when the outcome was recorded.
	EndTime *metav1.Time `json:"endTime,omitempty"`
	// Message says why the flash failed or was cancelled, or what it waits for.
	Message string `json:"message,omitempty"`
}

// FlashPhase is how far a flash has come.
//
// +kubebuilder:validation:Enum=Pending;Running;Stopping;Succeeded;Failed;Cancelled
type FlashPhase string

// The phases of a flash.
const (
	// FlashPending has its turn in the rollout, and perhaps no Job yet.
	FlashPending FlashPhase = "Pending"
	// FlashRunning has a Job.
	FlashRunning FlashPhase = "Running"
	// FlashStopping lost its Job, and waits for the pods to end.
	FlashStopping  FlashPhase = "Stopping"
	FlashSucceeded FlashPhase = "Succeeded"
	FlashFailed    FlashPhase = "Failed"
	// FlashCancelled never had a Job.
	FlashCancelled FlashPhase = "Cancelled"
)

// Active reports whether the flash is under way. A nil record is not.
func (f *FlashRecord) Active() bool {
	return f != nil && (f.Phase == FlashPending || f.Phase == FlashRunning || f.Phase == FlashStopping)
}

// TargetBoardList is a list of boards.
//
// +kubebuilder:object:root=true
type TargetBoardList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []TargetBoard `json:"items"`
}
