package spec

// Schedule holds the options of the scheduler.
type Schedule struct {
	// SlackPercent is how much longer than the fastest schedule found an iteration may take, to save memory. The default is 5.
	// +kubebuilder:validation:Minimum=0
	SlackPercent *int32 `json:"slackPercent,omitempty"`
}

// MemoryOptions say how buffers share addresses and which memories they go to.
type MemoryOptions struct {
	// Merge says which matches are applied. The default is All.
	Merge Merge `json:"merge,omitempty"`
	// Reuse says when a dead buffer's address may be given to another. The default is Schedule.
	Reuse Reuse `json:"reuse,omitempty"`
	// Distribution says which buffers go to memories that not every core reaches. The default is Mixed.
	Distribution Distribution `json:"distribution,omitempty"`
	// Allocator picks one placement method, for comparison. The default is Best.
	Allocator Allocator `json:"allocator,omitempty"`
}

// Merge is a policy for applying matches.
//
// +kubebuilder:validation:Enum=All;Smallest;None
type Merge string

// The merge policies.
const (
	// MergeAll applies every applicable match, unless the app then does not fit.
	MergeAll Merge = "All"
	// MergeSmallest applies the matches that take least memory.
	MergeSmallest Merge = "Smallest"
	// MergeNone applies no match.
	MergeNone Merge = "None"
)

// Reuse is the order of firings that shared addresses rely on.
//
// +kubebuilder:validation:Enum=AnySchedule;Schedule;Timed;None
type Reuse string

// The stages of reuse.
const (
	// ReuseAnySchedule relies on the graph alone, so every mapping gets the same addresses.
	ReuseAnySchedule Reuse = "AnySchedule"
	// ReuseSchedule also relies on the order of firings on each core.
	ReuseSchedule Reuse = "Schedule"
	// ReuseTimed relies on the order in time, and adds the waits that keep it.
	ReuseTimed Reuse = "Timed"
	// ReuseNone gives every object addresses of its own.
	ReuseNone Reuse = "None"
)

// Distribution is a policy for private memories.
//
// +kubebuilder:validation:Enum=Shared;Mixed;Private
type Distribution string

// The distributions.
const (
	// Shared uses only memories that every core reaches.
	Shared Distribution = "Shared"
	// Mixed also uses a memory that is reached by all the cores that touch an object.
	Mixed Distribution = "Mixed"
	// Private gives each core its own copy of what it touches, and transfers tokens between them.
	Private Distribution = "Private"
)

// Allocator is a placement method.
//
// +kubebuilder:validation:Enum=Best;FirstFitLargest;FirstFitSchedule;BestFitLargest;BestFitSchedule;DeGreef
type Allocator string

// The allocators.
const (
	// AllocateBest takes the best of the others, then searches towards the lower bound.
	AllocateBest     Allocator = "Best"
	FirstFitLargest  Allocator = "FirstFitLargest"
	FirstFitSchedule Allocator = "FirstFitSchedule"
	BestFitLargest   Allocator = "BestFitLargest"
	BestFitSchedule  Allocator = "BestFitSchedule"
	DeGreef          Allocator = "DeGreef"
)

// Code shapes the generated C and its Makefile.
type Code struct {
	// Headers declare the actors' functions and types. Without any, the artifact declares the prototypes itself.
	Headers []string `json:"headers,omitempty"`
	// Sources are copied into the artifact, so that a revision builds from itself.
	Sources []Source `json:"sources,omitempty"`
	// Cflags are compiler flags, in forms that cannot run a program or name a path.
	Cflags []string `json:"cflags,omitempty"`
	// Libs are libraries to link, such as m.
	Libs []string `json:"libs,omitempty"`
	// Style says whether repeated firings become loops. The default is Looped.
	Style Style `json:"style,omitempty"`
	// Binding says how a delay that is not copied finds its buffers in each iteration. The default is Static.
	Binding Binding `json:"binding,omitempty"`
	// TracePool makes the program watch the pools of arrays, and report their peak use, leaks, double releases and use after release.
	TracePool bool `json:"tracePool,omitempty"`
	// Preesm builds against the sources of a PREESM project: it includes preesm.h if there is one, and defines its stop flag.
	Preesm bool `json:"preesm,omitempty"`
}

// Source is a set of the actors' C files.
type Source struct {
	// ConfigMap is in the app's namespace. Each of its keys becomes a file.
	ConfigMap string `json:"configMap"`
}

// Style is the shape of a core's code.
//
// +kubebuilder:validation:Enum=Looped;Unrolled
type Style string

// The code styles.
const (
	Looped   Style = "Looped"
	Unrolled Style = "Unrolled"
)

// Binding is a way of giving delays the buffers that they rotate through.
//
// +kubebuilder:validation:Enum=Static;Dynamic
type Binding string

// The bindings.
const (
	// Static computes the addresses from the number of the iteration.
	Static Binding = "Static"
	// Dynamic takes the buffers from a free list at run time.
	Dynamic Binding = "Dynamic"
)
