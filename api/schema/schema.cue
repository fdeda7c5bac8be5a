// The shape of Inlay's two resources. `inlay validate` also checks what no schema can: names, rates and scripts.
//
//	import "github.com/inlay-dsp/inlay/api/schema"
//
//	app: schema.#DataflowApp & {metadata: name: "blink", spec: actors: [{name: "blink"}]}
package schema

// A synchronous dataflow application, and the boards that are to run it.
#DataflowApp: {
	apiVersion: "inlay.dev/v1alpha1"
	kind:       "DataflowApp"
	metadata!:  #Metadata
	spec!: {
		parameters?: [string]: #Expr
		types?: [string]:      #Type
		actors!: [...#Actor]
		fifos?: [...#Fifo]
		subgraphs?: [...#Subgraph]
		mapping?: [...#Mapping]
		schedule?: slackPercent?: int32 & >=0
		memory?:  #MemoryOptions
		code?:    #Code
		boards?:  #Boards
		rollout?: #Rollout
		suspend?: bool
	}
	status?: _
}

// One physical board: its hardware, and how it is flashed.
#TargetBoard: {
	apiVersion: "inlay.dev/v1alpha1"
	kind:       "TargetBoard"
	metadata!:  #Metadata
	spec!: {
		model?:    string
		platform?: "posix" | "riscv" | "cortex-m" | "c6678"
		cores?: [...#Core]
		memories?: [...#Memory]
		transfer?: {
			setup?:        int64 & >=0
			bytesPerTime?: int64 & >=0
		}
		flash?:   #Flash
		suspend?: bool
	}
	status?: _
}

// An integer, or a Starlark expression over the parameters.
#Expr: int64 | string

// A number of bytes: an integer, or a quantity such as "512Ki".
#Size: int64 | string

// An integer, or a string such as "0x80000000".
#Address: int64 | string

#Type: {
	size?:      #Expr
	alignment?: #Expr
	c?:         string
	array?:     #Array
}

// Tokens that are arrays: with max, of extents that the producer sets; with extents, of one size.
#Array: {
	element!: string
	max?: [...#Expr]
	extents?: [...#Expr]
	slots?:  #Expr
	memory?: string
}

// A node of the graph: a C function, a special actor or a use of a subgraph.
#Actor: {
	name!:     string
	kind?:     "Fork" | "Join" | "Broadcast" | "Roundbuffer"
	subgraph?: string
	function?: string
	args?: [...#Expr]
	init?: {
		function!: string
		args?: [...#Expr]
	}
	parameters?: [string]: #Expr
	inputs?: [...#Port]
	outputs?: [...#Port]
	workingMemory?: #Expr
	time?:          #Expr
	timeByPhase?: [...#Expr]
	timeByCoreType?: [string]: #Expr
	script?:    string
	reentrant?: bool
}

#Port: {
	name!: string
	rate?: #Expr
	rateByPhase?: [...#Expr]
	access?:    "ReadWrite" | "ReadOnly" | "WriteOnly" | "Unused"
	divisible?: bool
	viewOf?: [...string]
	orNew?: bool
}

// A queue of tokens from one port to another, each written actor.port.
#Fifo: {
	from!:  string
	to!:    string
	type!:  string
	delay?: #Expr
	initial?: [...#Expr]
	persistence?: "Permanent" | "Local" | "None"
	setter?:      string
	getter?:      string
	memory?:      string
}

// A graph that fires as one actor.
#Subgraph: {
	name!: string
	parameters?: [string]: #Expr
	inputs?: [...#Interface]
	outputs?: [...#Interface]
	actors?: [...#Actor]
	fifos?: [...#Fifo]
}

#Interface: {
	name!: string
	rate!: #Expr
}

#Mapping: {
	actor!: string
	cores!: [...string]
}

#MemoryOptions: {
	merge?:        "All" | "Smallest" | "None"
	reuse?:        "AnySchedule" | "Schedule" | "Timed" | "None"
	distribution?: "Shared" | "Mixed" | "Private"
	allocator?:    "Best" | "FirstFitLargest" | "FirstFitSchedule" | "BestFitLargest" | "BestFitSchedule" | "DeGreef"
}

#Code: {
	headers?: [...string]
	sources?: [...{configMap!: string}]
	cflags?: [...string]
	libs?: [...string]
	style?:     "Looped" | "Unrolled"
	binding?:   "Static" | "Dynamic"
	tracePool?: bool
	preesm?:    bool
}

// The boards that are named, and those that the selector matches.
#Boards: {
	names?: [...#Name] @most(4096)
	selector?: {
		matchLabels?: [string]: string
		matchExpressions?: [...{
			key!:      string
			operator!: string
			values?: [...string]
		}]
	}
}

#Rollout: {
	maxConcurrent?:     int32 & >=1
	maxFailures?:       int32 & >=0
	canary?:            int32 & >=0
	orderBy?:           =~"^.{0,317}$"
	rollbackOnFailure?: bool
}

#Core: {
	name!: string
	type?: string
}

// One bank of addresses.
#Memory: {
	name!:      string
	size?:      #Size
	reserved?:  #Size
	origin?:    #Address
	alignment?: int32 & >=0
	cores?: [...string]
	cache?: {
		line?:     int32 & >=0
		coherent?: bool
	}
}

// The Job that puts an artifact onto a board.
#Flash: {
	podTemplate!: #Name
	nodeSelector?: {[string]: string} @most(64)
	parameters?: {[string]: string} @most(64)
	tries?:           int & >=1 & <=100
	deadlineSeconds?: int32 & >=1
}

// The name of a Kubernetes object.
#Name: =~"^.{1,253}$"

#Metadata: {
	name!:      #Name
	namespace?: string
	labels?: [string]:      string
	annotations?: [string]: string

	// What a cluster adds, so that an exported resource can be read back.
	creationTimestamp?:          _
	deletionGracePeriodSeconds?: _
	deletionTimestamp?:          _
	finalizers?:                 _
	generateName?:               _
	generation?:                 _
	managedFields?:              _
	ownerReferences?:            _
	resourceVersion?:            _
	selfLink?:                   _
	uid?:                        _
}
