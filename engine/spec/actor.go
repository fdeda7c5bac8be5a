package spec

// Actor is a node of the graph: a C function, a special actor or a subgraph.
type Actor struct {
	// Name is unique in its graph.
	Name string `json:"name"`
	// Kind makes this a special actor, which only moves tokens.
	Kind Kind `json:"kind,omitempty"`
	// Subgraph makes this actor one use of the named subgraph, whose interfaces are its ports.
	Subgraph string `json:"subgraph,omitempty"`
	// Function is the C function that is called once per firing. The default is the actor's name.
	Function string `json:"function,omitempty"`
	// Args are the function's arguments: ports, workingMemory, or expressions. The default is the inputs, then the outputs.
	Args []Expr `json:"args,omitzero"`
	// Init is called once, before the first iteration.
	Init *Init `json:"init,omitempty"`
	// Parameters are seen by this actor alone, and hide those of its graph. In its own expression, a name means the graph's.
	// On a subgraph's actor they are evaluated in this graph and override the subgraph's.
	Parameters map[string]Expr `json:"parameters,omitempty"`
	// Inputs are the ports that consume tokens.
	Inputs []Port `json:"inputs,omitempty"`
	// Outputs are the ports that produce tokens.
	Outputs []Port `json:"outputs,omitempty"`
	// WorkingMemory is the bytes of scratch that one firing needs.
	WorkingMemory Expr `json:"workingMemory,omitempty"`
	// Time is the cost of one firing, in any unit. The default is 1.
	Time Expr `json:"time,omitempty"`
	// TimeByPhase replaces time for a cyclo-static actor.
	TimeByPhase []Expr `json:"timeByPhase,omitempty"`
	// TimeByCoreType replaces time on the cores of the types that it names.
	TimeByCoreType map[string]Expr `json:"timeByCoreType,omitempty"`
	// Script is Starlark that calls match or match_bytes to say which output bytes may share the address of which input bytes.
	Script string `json:"script,omitempty"`
	// Reentrant lets the firings of an actor without inputs or without outputs run in any order, or at once.
	Reentrant bool `json:"reentrant,omitempty"`
}

// Init is a call made once per actor.
type Init struct {
	// Function is the C function.
	Function string `json:"function"`
	// Args are expressions, or ports, which stand for the buffers of the first firing. What is written there is not kept.
	Args []Expr `json:"args,omitempty"`
}

// Port is where an actor meets a FIFO.
type Port struct {
	// Name is unique among the actor's inputs and outputs.
	Name string `json:"name"`
	// Rate is the tokens per firing.
	Rate Expr `json:"rate,omitempty"`
	// RateByPhase replaces rate for a cyclo-static actor: firings take the entries in turn.
	// The actor's arguments and script can read the number of the entry as `phase`.
	RateByPhase []Expr `json:"rateByPhase,omitempty"`
	// Access is the actor's promise about the buffer. The default is ReadWrite.
	Access Access `json:"access,omitempty"`
	// Divisible lets the actor get NULL here, with the bytes at the places that its script matched them to.
	Divisible bool `json:"divisible,omitempty"`
	// ViewOf is for an output of arrays, and names the inputs whose storage they share. Without it, they are new.
	ViewOf []string `json:"viewOf,omitempty"`
	// OrNew lets an output with viewOf also carry new arrays.
	OrNew bool `json:"orNew,omitempty"`
}

// Kind names a special actor.
//
// +kubebuilder:validation:Enum=Fork;Join;Broadcast;Roundbuffer
type Kind string

// The special actors.
const (
	Fork        Kind = "Fork"
	Join        Kind = "Join"
	Broadcast   Kind = "Broadcast"
	Roundbuffer Kind = "Roundbuffer"
)

// Access is what an actor does with the buffer of a port.
//
// +kubebuilder:validation:Enum=ReadWrite;ReadOnly;WriteOnly;Unused
type Access string

// The kinds of access. ReadOnly and Unused are for inputs, WriteOnly for outputs.
const (
	ReadWrite Access = "ReadWrite"
	ReadOnly  Access = "ReadOnly"
	WriteOnly Access = "WriteOnly"
	Unused    Access = "Unused"
)
