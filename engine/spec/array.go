package spec

// Array makes each token of a type an array. Its rank, from 1 to 4, is the length of max or of extents.
type Array struct {
	// Element is the type of the elements.
	Element string `json:"element"`
	// Max is the largest extent along each axis. The producer sets the extents at run time, and the storage comes from a pool.
	Max []Expr `json:"max,omitempty"`
	// Extents replaces max for arrays of one size, of which no view is taken. They are placed like any buffer, and not counted.
	Extents []Expr `json:"extents,omitempty"`
	// Slots is how many arrays of the largest size the pool has room for. Smaller ones share a slot.
	// The default is as many as the schedule can have alive at once. With fewer, the pool may run out.
	Slots Expr `json:"slots,omitempty"`
	// Memory pins the pool to the board's memory of that name.
	Memory string `json:"memory,omitempty"`
}
