package spec

// Board is the hardware that an app runs on.
type Board struct {
	// Model is a built-in description. The other fields override it: cores as a whole, memories by name and field.
	Model string `json:"model,omitempty"`
	// Platform is the runtime that the C is written for. The default is posix.
	Platform Platform `json:"platform,omitempty"`
	// Cores are the processors, in the order of their hardware numbers.
	Cores []Core `json:"cores,omitempty"`
	// Memories are listed fastest first.
	Memories []Memory `json:"memories,omitempty"`
	// Transfer is what the scheduler charges for tokens that go from one core to another. The default is nothing.
	Transfer *Transfer `json:"transfer,omitempty"`
}

// Platform is a runtime for generated C.
//
// +kubebuilder:validation:Enum=posix;riscv;cortex-m;c6678
type Platform string

// The platforms.
const (
	Posix   Platform = "posix"
	RISCV   Platform = "riscv"
	CortexM Platform = "cortex-m"
	C6678   Platform = "c6678"
)

// Core is one processor.
type Core struct {
	// Name is what mappings and memories call the core.
	Name string `json:"name"`
	// Type selects an actor's timeByCoreType.
	Type string `json:"type,omitempty"`
}

// Memory is one bank of addresses.
type Memory struct {
	// Name is unique on the board.
	Name string `json:"name"`
	// Size is the bytes in the bank.
	Size Size `json:"size,omitempty"`
	// Reserved is the part that is left for code, stack and globals.
	Reserved Size `json:"reserved,omitempty"`
	// Origin is the bank's first address, such as "0x80000000". Bare-metal platforms need it.
	Origin Address `json:"origin,omitempty"`
	// Alignment is a power of two. Every buffer that an actor gets in this memory starts at a multiple of it.
	// +kubebuilder:validation:Minimum=0
	Alignment int32 `json:"alignment,omitempty"`
	// Cores are the cores that reach the bank. The default is all.
	Cores []string `json:"cores,omitempty"`
	// Cache describes the cores' caches in front of the bank.
	Cache *Cache `json:"cache,omitempty"`
}

// Cache describes write-back caches, one per core.
type Cache struct {
	// Line is the bytes in a cache line, a power of two.
	// +kubebuilder:validation:Minimum=0
	Line int32 `json:"line,omitempty"`
	// Coherent is false if the hardware does not keep the caches in step, so that the program must. The default is true.
	Coherent *bool `json:"coherent,omitempty"`
}

// Transfer is the cost of moving tokens between cores, in the unit of the actors' time.
type Transfer struct {
	// Setup is the cost of starting one transfer.
	// +kubebuilder:validation:Minimum=0
	Setup int64 `json:"setup,omitempty"`
	// BytesPerTime is the bytes moved in one unit of time. Without it, size costs nothing.
	// +kubebuilder:validation:Minimum=0
	BytesPerTime int64 `json:"bytesPerTime,omitempty"`
}
