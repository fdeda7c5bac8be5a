package v1alpha1

import (
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/inlay-dsp/inlay/engine/spec"
)

// DataflowApp is a synchronous dataflow application, and the boards that are to run it.
//
// +kubebuilder:object:root=true
// +kubebuilder:subresource:status
// +kubebuilder:resource:shortName=dfa;dfapp,categories=inlay
// +kubebuilder:printcolumn:name="Ready",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].status`
// +kubebuilder:printcolumn:name="Reason",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].reason`
// +kubebuilder:printcolumn:name="Footprint",type=integer,JSONPath=`.status.footprint`,description="Bytes of memory"
// +kubebuilder:printcolumn:name="Boards",type=string,JSONPath=`.status.boards.summary`,description="Current and selected boards"
// +kubebuilder:printcolumn:name="Revision",type=string,JSONPath=`.status.revision`
// +kubebuilder:printcolumn:name="Age",type=date,JSONPath=`.metadata.creationTimestamp`
// +kubebuilder:printcolumn:name="Message",type=string,JSONPath=`.status.conditions[?(@.type=="Ready")].message`,priority=1
type DataflowApp struct {
	metav1.TypeMeta   `json:",inline"`
	metav1.ObjectMeta `json:"metadata,omitempty"`

	// Spec is the graph, how to build it and where to run it.
	Spec DataflowAppSpec `json:"spec"`
	// Status is what has been built and how far it is rolled out.
	// +kubebuilder:default={"observedGeneration":-1}
	// +optional
	Status DataflowAppStatus `json:"status,omitzero"`
}

// DataflowAppSpec is the graph, how to build it and where to run it.
type DataflowAppSpec struct {
	spec.App `json:",inline"`

	// Boards are the TargetBoards of this namespace that are to run the app.
	// +optional
	Boards BoardSelection `json:"boards,omitzero"`
	// Rollout says how a new revision spreads over the boards.
	// +optional
	Rollout Rollout `json:"rollout,omitzero"`
	// Suspend keeps every board as it is. Artifacts are still built, and flashes under way finish.
	Suspend bool `json:"suspend,omitempty"`
}

// BoardSelection picks the boards that are named and those that the selector matches.
type BoardSelection struct {
	// Names lists boards, in the order in which they are flashed. The app waits for one that does not exist yet.
	// +kubebuilder:validation:MaxItems=4096
	// +kubebuilder:validation:items:MinLength=1
	// +kubebuilder:validation:items:MaxLength=253
	Names []string `json:"names,omitempty"`
	// Selector picks boards by label. An empty one picks every board of the namespace.
	Selector *metav1.LabelSelector `json:"selector,omitempty"`
}

// Rollout says how a new revision spreads over the boards.
type Rollout struct {
	// MaxConcurrent is the most boards that are flashed at once. The default is 1.
	// +kubebuilder:validation:Minimum=1
	MaxConcurrent *int32 `json:"maxConcurrent,omitempty"`
	// MaxFailures is how many boards may fail. One more halts the rollout. The default is 0.
	// +kubebuilder:validation:Minimum=0
	MaxFailures int32 `json:"maxFailures,omitempty"`
	// Canary is how many boards of each kind of hardware go first. The others wait until all of these have
	// succeeded, and the failure of one halts the rollout.
	// +kubebuilder:validation:Minimum=0
	Canary int32 `json:"canary,omitempty"`
	// OrderBy is a label key. Boards are flashed in the order of its values, and those without it last.
	// Ties go by the place in boards.names, then by name. Digits compare as numbers.
	// +kubebuilder:validation:MaxLength=317
	OrderBy string `json:"orderBy,omitempty"`
	// RollbackOnFailure flashes boards back to their earlier revision when the rollout halts.
	RollbackOnFailure bool `json:"rollbackOnFailure,omitempty"`
}

// DataflowAppStatus is what has been built and how far it is rolled out. It does not grow with the number of boards.
type DataflowAppStatus struct {
	// ObservedGeneration is the generation of the spec that this status describes.
	ObservedGeneration int64 `json:"observedGeneration,omitempty"`
	// Conditions are Ready, and Reconciling or Stalled while one of them holds.
	// +listType=map
	// +listMapKey=type
	Conditions []metav1.Condition `json:"conditions,omitempty"`
	// Revision is that of the artifact, or a digest of their revisions where there are several.
	Revision string `json:"revision,omitempty"`
	// Footprint is the bytes of memory that the largest artifact's layout takes.
	Footprint *int64 `json:"footprint,omitempty"`
	// Boards counts the selected boards.
	// +optional
	Boards BoardCounts `json:"boards,omitzero"`
	// Artifacts are the last good builds, one for each kind of hardware.
	Artifacts []Artifact `json:"artifacts,omitempty"`
	// History lists the earlier artifacts that are kept, newest first.
	History []Artifact `json:"history,omitempty"`
	// Failures are the builds of the present spec that failed, one for each kind of hardware.
	Failures []BuildFailure `json:"failures,omitempty"`
}

// BoardCounts counts an app's boards.
type BoardCounts struct {
	// Summary is current/selected.
	Summary string `json:"summary,omitempty"`
	// Selected boards exist and are picked by spec.boards.
	Selected int32 `json:"selected"`
	// Current boards have the revision that they should.
	Current int32 `json:"current"`
	// Flashing boards have a flash under way.
	Flashing int32 `json:"flashing,omitempty"`
	// Failed boards could not be flashed with the revision that they should have.
	Failed int32 `json:"failed,omitempty"`
	// Suspended boards are not current and are kept as they are.
	Suspended int32 `json:"suspended,omitempty"`
	// Conflicting boards stay with another app.
	Conflicting int32 `json:"conflicting,omitempty"`
}

// BuildKey identifies one run of the engine.
type BuildKey struct {
	// Hardware is the digest of the boards' hardware, as in their status.
	Hardware string `json:"hardware,omitempty"`
	// Inputs is the digest of the app's graph, parameters, mapping and options.
	Inputs string `json:"inputs,omitempty"`
	// Rebuild is the digest of the annotation inlay.dev/rebuild at the time.
	Rebuild string `json:"rebuild,omitempty"`
}

// Artifact is one build for one kind of hardware.
type Artifact struct {
	BuildKey `json:",inline"`

	// Revision is the digest of the files, the actors' sources included.
	Revision string `json:"revision"`
	// ConfigMaps hold the files, and mount together as one folder.
	ConfigMaps []string `json:"configMaps"`
	// Sources is the digest of the actors' sources.
	Sources string `json:"sources,omitempty"`
	// Footprint is the bytes of memory that the layout takes.
	Footprint int64 `json:"footprint"`
	// LowerBound is a proven bound on the footprint, for this schedule and these merges.
	LowerBound int64 `json:"lowerBound"`
	// Boards is how many selected boards have this hardware.
	Boards int32 `json:"boards,omitempty"`
	// RolledOut is true once a rollout of this artifact has run to its end. Later failures roll no board back.
	RolledOut bool `json:"rolledOut,omitempty"`
	// HeldFor is the lost revision that another version of the engine gave for the same inputs. Boards keep
	// that one, and none gets this one, until the annotation inlay.dev/rebuild asks for it.
	HeldFor string `json:"heldFor,omitempty"`
}

// BuildFailure is a run of the engine that gave no artifact. It is not repeated until its inputs change.
type BuildFailure struct {
	BuildKey `json:",inline"`

	// Sources is the digest of the actors' sources, if they had a part in the failure.
	Sources string `json:"sources,omitempty"`
	// Reason is the kind of failure.
	Reason Reason `json:"reason"`
	// Message gives the place, cause and fix of each problem.
	Message string `json:"message"`
}

// DataflowAppList is a list of apps.
//
// +kubebuilder:object:root=true
type DataflowAppList struct {
	metav1.TypeMeta `json:",inline"`
	metav1.ListMeta `json:"metadata,omitempty"`
	Items           []DataflowApp `json:"items"`
}

// ArtifactFor returns the last good artifact for the hardware of that digest, or nil.
func (s *DataflowAppStatus) ArtifactFor(hardware string) *Artifact {
	for i := range s.Artifacts {
		if s.Artifacts[i].Hardware == hardware {
			return &s.Artifacts[i]
		}
	}
	return nil
}

// Kept returns the artifact of that revision, current or earlier, or nil.
func (s *DataflowAppStatus) Kept(revision string) *Artifact {
	for _, artifacts := range [][]Artifact{s.Artifacts, s.History} {
		for i := range artifacts {
			if artifacts[i].Revision == revision {
				return &artifacts[i]
			}
		}
	}
	return nil
}
