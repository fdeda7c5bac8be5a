// Package graph turns an app into one iteration of its single-rate graph.
//
// Every firing of every actor is a node. Every buffer is written whole by one firing and read whole by one
// firing; where rates differ, Fork and Join firings cut and glue. A delay is cut open into a head, which
// holds its tokens when the iteration starts, and a tail, which holds them when it ends. What is left has no cycle.
//
//	A(2) -> B(1), delay 1:    head -> B[0]      A[0] -> Fork -> B[1]
//	                                                        \-> tail
//
// Sizes and offsets are in bytes. A Graph is never changed once it is built.
package graph

import (
	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Indexes into the lists of a Graph.
type (
	ActorID  int32
	FiringID int32
	BufferID int32
	FifoID   int32
	TypeID   int32
)

// The absent actor, firing, buffer and FIFO.
const (
	NoActor  ActorID  = -1
	NoFiring FiringID = -1
	NoBuffer BufferID = -1
	NoFifo   FifoID   = -1
)

// Graph is one iteration of an app.
type Graph struct {
	Types  []Type
	Actors []Actor
	Fifos  []Fifo
	// Firings are in an order that respects every buffer and every edge of Order. Neither it nor
	// anything else in the graph but Actor.Cores and Phase.Times depends on the mapping or the number of cores.
	Firings []Firing
	Buffers []Buffer
	Delays  []Delay
	// Order holds what must happen in turn although no buffer says so: the firings of an actor
	// that talks to the outside world. It is sorted by After.
	Order []Edge
	// LeafFirings counts the firings of the app's own actors, special ones included, before any is inserted or removed.
	LeafFirings int
}

// Edge says that one firing ends before another starts.
type Edge struct{ Before, After FiringID }

// Type is a token type on the board's platform.
type Type struct {
	Name string
	// C is safe to print as a type name.
	C           string
	Size, Align int64
	// Builtin is true if C needs no header of the user's.
	Builtin bool
	// Array is nil unless the tokens are arrays.
	Array *Array
}

// Kind is what a firing does.
type Kind uint8

// The kinds of firing. All but Call are special: they are ours, and take no time.
const (
	Call Kind = iota
	Fork
	Join
	Broadcast
	Roundbuffer
	// Fill writes the initial tokens of a delay that resets, to its one output.
	Fill
	// Drop discards its one input.
	Drop
)

// Actor is a leaf of the hierarchy. Each use of a subgraph has actors of its own. Every actor has a firing:
// those that are pruned are left out, and so are special actors that dissolve into their neighbours.
type Actor struct {
	// Name is the path, such as stereo/cost.
	Name string
	// Path is the field that declares it.
	Path     diag.Path
	Kind     Kind
	Function string
	Init     *Init
	// Inputs and Outputs line up with Firing.In and Firing.Out if Kind is Call.
	Inputs, Outputs []Port
	// Phases has one entry unless the actor is cyclo-static.
	Phases []Phase
	// Cores may run its firings. If the mapping names only one, the firings keep their order there.
	Cores  board.CoreSet
	Mapped bool
	// First is its firing of index 0.
	First FiringID
	// Descriptors is where, in its working memory, a firing gets those of its arrays that are not tokens.
	Descriptors int64
	// Views has, for each output, the inputs whose storage its arrays may share. It is nil unless an output is Pooled.
	Views [][]int
}

// Port is an input or output of an actor.
type Port struct {
	Name string
	Type TypeID
	// Access is never empty.
	Access    spec.Access
	Divisible bool
	// ArrayPort is set if the type is Pooled. Access is then about the descriptors.
	ArrayPort
}

// Phase is what may differ between the firings of a cyclo-static actor.
type Phase struct {
	Args []Arg
	// Matches are the script's, checked against R1 to R5, with neighbours that continue each other
	// fused, sorted by Out and OutOffset.
	Matches []Match
	// Times is the cost of one firing on each core.
	Times []int64
}

// Init is the call that an actor gets once.
type Init struct {
	Function string
	Args     []Arg
}

// ArgKind is what an argument stands for.
type ArgKind uint8

// The kinds of argument.
const (
	IntArg ArgKind = iota
	FloatArg
	InputArg
	OutputArg
	WorkArg
)

// Arg is an argument of a C function.
type Arg struct {
	Kind ArgKind
	// Port indexes the actor's Inputs or Outputs.
	Port  int
	Int   int64
	Float float64
}

// Match says that Size bytes of an output may have the address of as many bytes of an input.
// In and Out index Firing.In and Firing.Out. In a script's match, either range may reach outside its buffer.
type Match struct {
	Out, In             int32
	OutOffset, InOffset int64
	Size                int64
}

// Firing is one run of an actor.
type Firing struct {
	Kind Kind
	// Actor is NoActor for a special firing that the expansion inserted.
	Actor ActorID
	// Index counts the actor's firings from 0, in the order of Graph.Firings, which for a Call is token order.
	// The phase is Index modulo the number of phases.
	Index int32
	// Work is the working memory, or NoBuffer.
	Work BufferID
	// In and Out hold NoBuffer for a port that has no tokens in this phase.
	In, Out []BufferID
	// Matches of a Call are those of its phase. Those of a special firing are also its whole meaning: they stay
	// inside their buffers, cover every output byte once, and what is not merged is copied. Both are sorted alike.
	Matches []Match
}

// Buffer is the tokens that one firing hands to another. Its size is 0 if they are void.
// Working memory is a buffer too, with the same firing at both ends and no FIFO.
type Buffer struct {
	Size int64
	// Producer is NoFiring for the head of a delay, and Consumer for its tail. No buffer is both.
	Producer, Consumer FiringID
	// ProducerPort and ConsumerPort index Firing.Out and Firing.In.
	ProducerPort, ConsumerPort int32
	Fifo                       FifoID
	// Index tells apart the buffers that Graph.BufferName would otherwise name alike, or is -1.
	Index int32
}

// Fifo is a FIFO of the app, once for each use of its subgraph and for each stage of its delay.
type Fifo struct {
	// From and To are ports, with their actors' paths.
	From, To string
	Path     diag.Path
	Type     TypeID
	// Memory is where its buffers must be, or board.AnyMemory.
	Memory board.MemoryID
	// Initial is the content of its delay, at the start or after a Fill.
	Initial Initial
}

// Initial is the first content of a delay. Without Values it is all zero bytes.
type Initial struct {
	// C is one of C's own number types.
	C string
	// Values are C literals of that type, each of Size bytes. They repeat until the delay is full.
	Values []string
	Size   int64
}

// Delay carries tokens from one iteration to the next. Head and Tail have one size.
type Delay struct {
	Fifo       FifoID
	Head, Tail BufferID
}
