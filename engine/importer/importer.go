// Package importer converts PREESM projects and SDF3 graphs into an app and a board.
package importer

import (
	"cmp"
	"fmt"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/importer/internal/sdf3"
	"github.com/inlay-dsp/inlay/engine/importer/internal/source"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// AmpleMemory is the size of an imported board's memory unless Options say otherwise.
const AmpleMemory spec.Size = "1Ti"

// Options supply what the files lack.
type Options struct {
	// Parameters replace the expressions of a PREESM app's parameters. A key is the name of
	// a parameter of the top graph, or path/of/actor/name for one of a subgraph.
	Parameters map[string]spec.Expr
	// Memory is the size of the board's memory.
	Memory spec.Size
	// Bits says that the sizes in an SDF3 file are bits.
	Bits bool
	// Cores is the number of cores of the board, where the input describes none.
	// Such an input gets a board only if Cores or Memory is set.
	Cores int
}

// Result is an app, a board or both.
type Result struct {
	// Name and BoardName are valid names of Kubernetes resources.
	Name      string
	App       *spec.App
	BoardName string
	Board     *spec.Board
	// Warnings say what was ignored or changed.
	Warnings diag.List
}

// File imports a PREESM .scenario, .pi or .slam file, or an SDF3 graph. It tells them apart by their root element.
// The error is a diag.List.
func File(path string, opts Options) (*Result, error) {
	at := source.Place{File: path}
	if opts.Cores < 0 || opts.Cores > board.MaxCores {
		return nil, at.Err(fmt.Sprintf("a board cannot have %d cores", opts.Cores), fmt.Sprintf("ask for 1 to %d", board.MaxCores))
	}
	root, err := source.ReadXML(path)
	if err != nil {
		return nil, err
	}
	var log source.Log
	result := &Result{}
	switch root.Name {
	case "sdf3":
		if len(opts.Parameters) > 0 {
			log.Error(at, "an SDF3 graph has no parameters to override", "leave them out")
		}
		result.Name = resourceName(stem(path))
		result.App = sdf3.Convert(root, opts.Bits, &log)
	default:
		log.Error(root.Place, fmt.Sprintf("the root element <%s> is of no format that can be imported", root.Name),
			"give a PREESM .scenario, .pi or .slam file, or an SDF3 graph")
	}
	if err := log.Errors.Err(); err != nil {
		return nil, err
	}
	if result.Board == nil && (opts.Cores > 0 || opts.Memory != "") {
		result.BoardName = resourceName(result.Name + "-board")
		result.Board = hostBoard(numberedCores(max(opts.Cores, 1)), opts.Memory)
	}
	result.Warnings = log.Warnings
	return result, nil
}

func numberedCores(n int) []spec.Core {
	cores := make([]spec.Core, n)
	for i := range cores {
		cores[i].Name = fmt.Sprintf("core%d", i)
	}
	return cores
}

func hostBoard(cores []spec.Core, memory spec.Size) *spec.Board {
	return &spec.Board{Platform: spec.Posix, Cores: cores, Memories: []spec.Memory{{Name: "ram", Size: cmp.Or(memory, AmpleMemory)}}}
}

func stem(path string) string { return strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)) }

var notInResourceName = regexp.MustCompile(`[^a-z0-9]+`)

// resourceName returns a DNS label, which is also fit for the value of a Kubernetes label.
func resourceName(name string) string {
	const longest = 63
	label := strings.TrimLeft(notInResourceName.ReplaceAllString(strings.ToLower(source.Unaccented(name)), "-"), "-")
	return cmp.Or(strings.TrimRight(label[:min(len(label), longest)], "-"), "imported")
}
