// Package layout writes and reads layout.json, the account of a plan that people and tools read.
//
// No file may outgrow a ConfigMap, so the lists go on in layout-2.json and so on, under the same keys.
package layout

import "fmt"

// FileName is the first file. It holds the whole Summary.
const FileName = "layout.json"

// Layout is layout.json together with the files that continue it.
type Layout struct {
	Summary
	Lists
}

// Summary is the part whose size does not depend on the number of firings.
type Summary struct {
	// Footprint is the sum of the memories' Used.
	Footprint int64 `json:"footprint"`
	// LowerBound is proven for this schedule and these merges. The layout is Optimal if it meets the bound.
	LowerBound int64 `json:"lowerBound"`
	Optimal    bool  `json:"optimal"`
	// Unshared is the bytes of all buffers, with no merging and no reuse.
	Unshared int64 `json:"unshared"`
	// Firings includes those of special actors.
	Firings int `json:"firings"`
	// CopiedBytes and Makespan are for one iteration.
	CopiedBytes int64 `json:"copiedBytes"`
	Makespan    int64 `json:"makespan"`
	// Period is the number of iterations after which the addresses repeat.
	Period int `json:"period"`
	// TableBytes is the constant data that the loops look up.
	TableBytes int64    `json:"tableBytes"`
	Memories   []Memory `json:"memories"`
	// Pools are counted in their memories' Used, and in Unshared.
	Pools []Pool `json:"pools,omitempty"`
	// Files is the number of files, this one included.
	Files int `json:"files"`
}

// Lists is the part that may go on from file to file.
type Lists struct {
	Schedule []Schedule `json:"schedule"`
	Buffers  []Buffer   `json:"buffers"`
	Declined []Declined `json:"declined"`
}

// Memory is the use of one bank.
type Memory struct {
	Name       string `json:"name"`
	Size       int64  `json:"size"`
	Reserved   int64  `json:"reserved"`
	Used       int64  `json:"used"`
	LowerBound int64  `json:"lowerBound"`
	// Peak names the largest of the PeakBuffers buffers that are live when most bytes are.
	Peak        []string `json:"peak"`
	PeakBuffers int      `json:"peakBuffers"`
}

// Schedule is the calls of one core in the first iteration, in the notation of loop.Program.Notation.
type Schedule struct {
	Core  string `json:"core"`
	Loops string `json:"loops"`
}

// Buffer is where a buffer is in the first iteration. Memory is empty if no step needs it anywhere.
// A divided buffer has Parts, in the order of its bytes, and the Memory and Offset of the lowest.
type Buffer struct {
	Name string `json:"name"`
	Region
	Parts []Region `json:"parts,omitempty"`
}

// Region is a range of bytes, counted from the start of the part of a memory that holds buffers.
type Region struct {
	Memory string `json:"memory"`
	Offset int64  `json:"offset"`
	Size   int64  `json:"size"`
}

// Declined is a match that was not applied, or with no Firing, a delay that is copied.
type Declined struct {
	Firing string `json:"firing,omitempty"`
	Input  string `json:"input"`
	Output string `json:"output"`
	Size   int64  `json:"size"`
	Reason string `json:"reason"`
	Detail string `json:"detail"`
	// More counts other matches between the same FIFOs, declined for the same reason, that a long list leaves out.
	// Size includes theirs.
	More int `json:"more,omitempty"`
}

// fileName returns the name of the nth file, counting from 1.
func fileName(n int) string {
	if n == 1 {
		return FileName
	}
	return fmt.Sprintf("layout-%d.json", n)
}
