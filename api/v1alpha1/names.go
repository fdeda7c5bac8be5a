package v1alpha1

// Labels on the ConfigMaps, Jobs and pods that the controller makes. A name that is too long
// for a label is shortened there, and stands in full in the annotation of the same key.
const (
	AppLabel      = "inlay.dev/app"
	BoardLabel    = "inlay.dev/board"
	RevisionLabel = "inlay.dev/revision"
)

// Annotations by which users ask for something. Each new value, such as the date, is one request.
const (
	// RetryAnnotation, on an app or a board, tries failed flashes again.
	RetryAnnotation = "inlay.dev/retry"
	// ReflashAnnotation, on an app or a board, flashes boards even if they are current.
	ReflashAnnotation = "inlay.dev/reflash"
	// RebuildAnnotation, on an app, runs the engine again and rolls out what it gives.
	RebuildAnnotation = "inlay.dev/rebuild"
)

// Flashing is both a label and a finalizer of a Job, until the outcome of its flash is on record.
const Flashing = "inlay.dev/flashing"

// The condition types, as kstatus reads them. Reconciling and Stalled are present only while true.
const (
	ReadyCondition       = "Ready"
	ReconcilingCondition = "Reconciling"
	StalledCondition     = "Stalled"
)

// Reason says why a condition has its status.
type Reason string

// Reasons for being ready.
const (
	ReasonCurrent Reason = "Current"
	ReasonIdle    Reason = "Idle"
)

// Reasons for waiting, which end by themselves or when another resource changes.
const (
	ReasonBuilding            Reason = "Building"
	ReasonRollingOut          Reason = "RollingOut"
	ReasonFlashing            Reason = "Flashing"
	ReasonBoardNotFound       Reason = "BoardNotFound"
	ReasonBoardConflict       Reason = "BoardConflict"
	ReasonSourceNotFound      Reason = "SourceNotFound"
	ReasonPodTemplateNotFound Reason = "PodTemplateNotFound"
	ReasonRevisionHeld        Reason = "RevisionHeld"
	ReasonSuspended           Reason = "Suspended"
	ReasonRetrying            Reason = "Retrying"
)

// Reasons for being stalled, which last until the user acts.
const (
	ReasonInvalidSpec   Reason = "InvalidSpec"
	ReasonBuildFailed   Reason = "BuildFailed"
	ReasonLimitExceeded Reason = "LimitExceeded"
	ReasonInternalError Reason = "InternalError"
	ReasonFlashFailed   Reason = "FlashFailed"
	ReasonRolloutHalted Reason = "RolloutHalted"
)
