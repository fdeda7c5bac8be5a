// Package spec is what a user writes: an application and a board, as plain data.
//
// The Kubernetes resources embed these types, so the comments on their fields are also the
// text of `kubectl explain`. Nothing here is evaluated or checked; packages graph and board do that.
//
// +kubebuilder:object:generate=true
package spec

// App is a synchronous dataflow application and the options that its program is built with.
type App struct {
	// Parameters are named numbers that every expression and script can use. They may refer to one another.
	Parameters map[string]Expr `json:"parameters,omitempty"`
	// Types declares token types beyond C's own and those of <stdint.h>.
	Types map[string]Type `json:"types,omitempty"`
	// Actors are the nodes of the graph.
	Actors []Actor `json:"actors"`
	// Fifos join each output port to one input port.
	Fifos []Fifo `json:"fifos,omitempty"`
	// Subgraphs are reusable graphs that actors name in `subgraph`.
	Subgraphs []Subgraph `json:"subgraphs,omitempty"`
	// Mapping restricts actors to cores. What it leaves open, the scheduler decides.
	Mapping []Mapping `json:"mapping,omitempty"`
	// Schedule weighs speed against memory.
	Schedule Schedule `json:"schedule,omitzero"`
	// Memory says how buffers may share addresses and which memories they go to.
	Memory MemoryOptions `json:"memory,omitzero"`
	// Code shapes the generated C and its Makefile.
	Code Code `json:"code,omitzero"`
}

// Type is a token type.
type Type struct {
	// Size is the bytes of one token. Every type needs it, except one of arrays.
	Size Expr `json:"size,omitempty"`
	// Alignment is a power of two that divides the size. The default is the largest such power up to 8.
	Alignment Expr `json:"alignment,omitempty"`
	// C is the type's name in C. The default is its name here.
	C string `json:"c,omitempty"`
	// Array replaces the other fields for a type whose tokens are arrays.
	Array *Array `json:"array,omitempty"`
}

// Subgraph is a graph that fires as one actor. It sees its own parameters, then the app's.
type Subgraph struct {
	// Name is what actors write in `subgraph`.
	Name string `json:"name"`
	// Parameters are defaults. An actor that uses the subgraph overrides them with its own `parameters`.
	Parameters map[string]Expr `json:"parameters,omitempty"`
	// Inputs are the input ports of the actors that use the subgraph. A FIFO inside reads one by its bare name.
	Inputs []Interface `json:"inputs,omitempty"`
	// Outputs are their output ports. A FIFO inside writes one by its bare name.
	Outputs []Interface `json:"outputs,omitempty"`
	// Actors are the nodes of the subgraph.
	Actors []Actor `json:"actors,omitempty"`
	// Fifos join the actors and the interfaces.
	Fifos []Fifo `json:"fifos,omitempty"`
}

// Interface is a port of a subgraph. An input repeats its tokens if more are read; an output keeps the last ones written.
type Interface struct {
	// Name is unique among the subgraph's inputs and outputs.
	Name string `json:"name"`
	// Rate is the tokens that cross per firing of the subgraph.
	Rate Expr `json:"rate"`
}

// Fifo is a queue of tokens from one port to another.
type Fifo struct {
	// From is the producer, as actor.port, or the name of an input of the subgraph.
	From string `json:"from"`
	// To is the consumer, as actor.port, or the name of an output of the subgraph.
	To string `json:"to"`
	// Type is the token type. Tokens of type void have no size and only order firings.
	Type string `json:"type"`
	// Delay is the number of tokens in the queue at the start.
	Delay Expr `json:"delay,omitempty"`
	// Initial gives the delay's tokens, which are otherwise zero: one value for all, or one for each.
	// For a type that is not one of C's numbers, the values are bytes.
	Initial []Expr `json:"initial,omitempty"`
	// Persistence says when the delay goes back to its initial tokens. The default is Permanent.
	Persistence Persistence `json:"persistence,omitempty"`
	// Setter is the port, or input of the subgraph, that fills a delay of persistence None.
	Setter string `json:"setter,omitempty"`
	// Getter is the port, or output of the subgraph, that receives what is left in a delay of persistence None.
	Getter string `json:"getter,omitempty"`
	// Memory pins the FIFO's buffers to the board's memory of that name.
	Memory string `json:"memory,omitempty"`
}

// Persistence is how long a delay keeps its tokens.
//
// +kubebuilder:validation:Enum=Permanent;Local;None
type Persistence string

// The persistences of a delay.
const (
	// PersistPermanent never resets.
	PersistPermanent Persistence = "Permanent"
	// PersistLocal resets at each run of the graph that holds the subgraph. In the top graph it never resets.
	PersistLocal Persistence = "Local"
	// PersistNone resets at each firing of the subgraph, or at each iteration in the top graph.
	PersistNone Persistence = "None"
)

// Mapping restricts an actor to some cores.
type Mapping struct {
	// Actor is a name, or a path such as stereo/cost. Naming a subgraph's actor maps all that is in it; the longest path wins.
	Actor string `json:"actor"`
	// Cores are the cores that may run the actor's firings.
	Cores []string `json:"cores"`
}
