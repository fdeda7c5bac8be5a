// Package importer converts PREESM projects and SDF3 graphs into an app and a board.
package importer

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/codegen"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/importer/internal/preesm"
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
	// A value is an expression in PREESM's syntax, which sees all the parameters of that graph.
	Parameters map[string]string
	// TypeSizes give the bytes in a PREESM app's token types, where a scenario has none or others.
	TypeSizes map[string]int64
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
	for _, name := range slices.Sorted(maps.Keys(opts.TypeSizes)) {
		if size := opts.TypeSizes[name]; size < 0 || size > preesm.MaxTypeSize {
			return nil, at.Err(fmt.Sprintf("the type %.80q cannot have %d bytes", name, size), "give 0 to 2^40")
		}
	}
	if _, problems := board.Resolve(*hostBoard(numberedCores(1), opts.Memory)); len(problems) > 0 {
		return nil, at.Err("the size given for the memory is wrong: "+problems[0].Cause, problems[0].Fix)
	}
	root, err := source.ReadXML(path)
	if err != nil {
		return nil, err
	}
	var log source.Log
	app, architecture := convert(root, opts, &log)
	if err := log.Errors.Err(); err != nil {
		return nil, err
	}
	result := &Result{App: app, Warnings: log.Warnings}
	if app != nil {
		result.Name = resourceName(stem(path))
		// Scenarios have names such as 4core.
		if project := preesm.ProjectName(path); architecture != nil && !strings.Contains(result.Name, strings.ToLower(project)) {
			result.Name = resourceName(project + "-" + stem(path))
		}
		for _, p := range append(graph.Check(context.Background(), *app, nil), codegen.Check(app.Code)...) {
			result.Warnings = append(result.Warnings, at.Problem(fmt.Sprintf("the app needs an edit before it builds: %s: %s", p.Path, p.Cause), p.Fix))
		}
	}
	if architecture != nil {
		result.BoardName = resourceName(stem(architecture.File))
		result.Board = hostBoard(architecture.Cores, opts.Memory)
		result.Board.Transfer = architecture.Transfer
	} else if opts.Cores > 0 || opts.Memory != "" {
		result.BoardName = resourceName(result.Name + "-board")
		result.Board = hostBoard(numberedCores(max(opts.Cores, 1)), opts.Memory)
	}
	return result, nil
}

// convert reads a document of any format, and refuses the options that mean nothing for it.
func convert(root *source.Element, opts Options, log *source.Log) (*spec.App, *preesm.Architecture) {
	refuse := func(given bool, cause, fix string) {
		if given {
			log.Error(source.Place{File: root.File}, cause, fix)
		}
	}
	isPreesmApp, hasCores := root.Name == "scenario" || root.Name == "graphml", root.Name == "scenario" || root.Name == "design"
	refuse(!isPreesmApp && len(opts.Parameters) > 0, "the file has no parameters to override", "leave out --param")
	refuse(!isPreesmApp && len(opts.TypeSizes) > 0, "the file has no types to give a size to", "leave out --type")
	refuse(hasCores && opts.Cores > 0, "the architecture already says which cores there are", "leave out --cores, or import the .pi file alone")
	refuse(root.Name != "sdf3" && opts.Bits, "only the sizes of an SDF3 graph can be declared to be bits", "leave out --bits")
	given := preesm.Options{Parameters: opts.Parameters, TypeSizes: opts.TypeSizes}
	switch root.Name {
	case "sdf3":
		return sdf3.Convert(root, opts.Bits, log), nil
	case "scenario":
		return preesm.Scenario(root, given, log)
	case "graphml":
		return preesm.Graph(root, given, log), nil
	case "design":
		return nil, preesm.ReadArchitecture(root, false, log)
	}
	log.Error(root.Place, fmt.Sprintf("the root element <%.80s> is of no format that can be imported", root.Name),
		"give a PREESM .scenario, .pi or .slam file, or an SDF3 graph")
	return nil, nil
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
