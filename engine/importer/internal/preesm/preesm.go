// Package preesm converts PREESM's scenarios, graphs and architectures.
//
// A graph is read once, and instantiated once for each actor that uses it. Every instance is evaluated, because
// whether a file is sound depends on values, and translated; instances that come out equal share one subgraph.
//
// PREESM's expressions see only what is wired to them, often under another name, while Inlay's see their whole
// graph. So each name is replaced by the parameter that it is wired from: if `band` is wired to the port `rows`,
// the rate `rows*2` becomes `band*2`.
package preesm

import (
	"fmt"
	"strings"

	"github.com/inlay-dsp/inlay/engine/importer/internal/source"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Limits on a hierarchy. The nodes of a subgraph count once for each use.
const (
	MaxNesting = 32
	MaxNodes   = 100_000
)

// Options come from the user, and count for more than the files.
type Options struct {
	// Parameters are expressions in PREESM's syntax, by name or by path/of/actor/name.
	Parameters map[string]string
	// TypeSizes are in bytes.
	TypeSizes map[string]int64
}

// converter holds what all the graphs of one import share.
type converter struct {
	Options
	log *source.Log
	// scenario and architecture are nil for a lone graph.
	scenario     *scenario
	architecture *Architecture
	types        *types

	graphs map[string]*graph
	nodes  int
	// offered lists the paths of all parameters.
	offered []string

	app       spec.App
	subgraphs map[string]string
	names     source.Names
	headers   map[string]bool
	scripts   *scripts
}

// Scenario converts a scenario and the files that it names. The results are nil if the log has errors.
func Scenario(root *source.Element, opts Options, log *source.Log) (*spec.App, *Architecture) {
	c := newConverter(opts, log)
	c.scenario = readScenario(root, log)
	c.types = newTypes(c.scenario.sizes, opts.TypeSizes, log)
	home := projectOf(root.File)
	if design := c.open(home, root, "architecture"); design != nil {
		c.architecture = ReadArchitecture(design, c.scenario.inBytes, log)
	}
	top := c.open(home, root, "algorithm")
	if top == nil {
		return nil, nil
	}
	return c.convert(readGraph(top, log)), c.architecture
}

// Graph converts a graph and its subgraphs. The result is nil if the log has errors.
func Graph(root *source.Element, opts Options, log *source.Log) *spec.App {
	c := newConverter(opts, log)
	c.types = newTypes(borrowSizes(root.File), opts.TypeSizes, log)
	c.types.borrowed = true
	return c.convert(readGraph(root, log))
}

func newConverter(opts Options, log *source.Log) *converter {
	return &converter{
		Options: opts, log: log, scripts: newScripts(log),
		graphs: map[string]*graph{}, subgraphs: map[string]string{}, names: source.NewNames(), headers: map[string]bool{},
	}
}

// open reads the scenario's algorithm or architecture.
func (c *converter) open(home project, scenario *source.Element, role string) *source.Element {
	e := scenario.First("files", role)
	if e.Attr("url") == "" {
		c.log.Error(scenario.Place, "the scenario names no "+role, "choose one on the first page of PREESM's scenario editor")
		return nil
	}
	what := map[string]string{"algorithm": "graph", "architecture": "architecture"}[role]
	file, ok := locate(home, e.Attr("url"), what, e.Place, c.log)
	if !ok {
		return nil
	}
	root, err := source.ReadXML(file)
	if err != nil {
		c.log.Fail(file, err)
	}
	return root
}

// locate finds a file that the import needs.
func locate(home project, reference, what string, at source.Place, log *source.Log) (string, bool) {
	file, guessed, ok := home.find(reference)
	if !ok {
		log.Error(at, fmt.Sprintf("the %s file %.200q is missing", what, reference),
			fmt.Sprintf("restore it in the project at %s, or correct the path; another project must be in a folder beside that one", home.dir))
	} else if guessed {
		name, _, _ := strings.Cut(cleanPath(reference), "/")
		log.Warn(source.Place{File: at.File}, fmt.Sprintf("no project is called %.80q, so its files are taken from %s", name, home.dir), "")
	}
	return file, ok
}

func (c *converter) failed() bool { return len(c.log.Errors) > 0 }

func (c *converter) convert(g *graph) *spec.App {
	if g == nil {
		return nil
	}
	top := &instance{graph: g}
	if c.instantiate(top); c.failed() {
		return nil
	}
	c.checkOverrides(top)
	if c.scenario != nil {
		c.scenario.bind(top, c.architecture, c.log)
		c.app.Mapping = c.mapping(top)
	}
	body := c.body(top)
	if c.types.checkGiven(g.File); c.failed() {
		return nil
	}
	c.app.Parameters, c.app.Actors, c.app.Fifos = body.Parameters, body.Actors, body.Fifos
	c.app.Types = c.types.declared
	// PREESM's projects are linked with the mathematics library as a matter of course.
	c.app.Code.Preesm, c.app.Code.Libs = true, []string{"m"}
	return &c.app
}

// some lists the first few names.
func some(names []string) string {
	const most = 5
	if len(names) > most {
		return fmt.Sprintf("%.400s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return fmt.Sprintf("%.400s", strings.Join(names, ", "))
}
