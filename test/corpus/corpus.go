// Package corpus loads other people's PREESM projects and SDF3 graphs, with the facts that are known of them,
// for tests and benchmarks. The files are read where they lie, outside this repository.
package corpus

import (
	"encoding/csv"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/importer"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Corpus is the folder that holds preesm and sdf3.
type Corpus string

// Find returns the folder `shared` that is beside the working directory or the nearest folder above it.
func Find() (Corpus, error) {
	dir, err := os.Getwd()
	for ; err == nil && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		shared := filepath.Join(filepath.Dir(dir), "shared")
		if _, err := os.Stat(filepath.Join(shared, "preesm", "scenarios.csv")); err == nil {
			return Corpus(shared), nil
		}
	}
	return "", errors.Join(err, errors.New("there is no folder shared/preesm beside the checkout"))
}

// Case is an app and its board.
type Case struct {
	App   spec.App
	Board spec.Board
}

// Scenario is a PREESM scenario and the outcome that it must have.
type Scenario struct {
	// File is relative to the corpus, as in preesm/sobel/Scenarios/4core_sobel.scenario.
	File string
	// Refusal is why the import must fail, or empty.
	Refusal            string
	Cores, LeafFirings int
}

// Graph is an SDF3 graph and its facts.
type Graph struct {
	// File is relative to the corpus, as in sdf3/kiter/Echo.xml.
	File                      string
	Actors, Channels, Firings int
	// TokenBytes is what one iteration produces, and StateBytes the working memory of all its firings.
	TokenBytes, StateBytes int64
}

// Scenarios lists the PREESM scenarios.
func (c Corpus) Scenarios() ([]Scenario, error) {
	// The table leaves out the stereo project of 2014: 29 firings in its top graph and 261 in its subgraph.
	scenarios := []Scenario{
		{File: "preesm/stereo-2014/Scenarios/1core.scenario", Cores: 4, LeafFirings: 290},
		{File: "preesm/stereo-2014/Scenarios/4core.scenario", Cores: 4, LeafFirings: 290},
		{File: "preesm/stereo-2014/Scenarios/8coresC6678.scenario", Cores: 8, LeafFirings: 290},
	}
	err := c.readTable("preesm/scenarios.csv", func(r *row) {
		s := Scenario{File: "preesm/" + r.cells["scenario"], Cores: int(r.number("cores"))}
		if reason, refused := strings.CutPrefix(r.cells["outcome"], "refuse: "); refused {
			s.Refusal = reason
		} else {
			s.LeafFirings = int(r.number("leaf_firings"))
		}
		scenarios = append(scenarios, s)
	})
	return scenarios, err
}

// Graphs lists the SDF3 graphs.
func (c Corpus) Graphs() ([]Graph, error) {
	var graphs []Graph
	err := c.readTable("sdf3/facts.csv", func(r *row) {
		graphs = append(graphs, Graph{
			File:   "sdf3/" + r.cells["file"],
			Actors: int(r.number("actors")), Channels: int(r.number("channels")), Firings: int(r.number("firings")),
			TokenBytes: r.number("tokens_x_size"), StateBytes: r.number("state_x_firings"),
		})
	})
	return graphs, err
}

// Path returns where a file of the corpus is.
func (c Corpus) Path(file string) string { return filepath.Join(string(c), filepath.FromSlash(file)) }

// Load imports a scenario, for which cores is 0, or a graph with a board of so many cores.
func (c Corpus) Load(file string, cores int) (Case, error) {
	result, err := importer.File(c.Path(file), importer.Options{Cores: cores})
	if err != nil {
		return Case{}, err
	}
	if result.App == nil || result.Board == nil {
		return Case{}, fmt.Errorf("%s does not give both an app and a board", file)
	}
	return Case{*result.App, *result.Board}, nil
}

type row struct {
	cells map[string]string
	err   error
}

func (r *row) number(column string) int64 {
	n, err := strconv.ParseInt(r.cells[column], 10, 64)
	if err != nil {
		r.err = fmt.Errorf("column %s: %w", column, err)
	}
	return n
}

func (c Corpus) readTable(file string, take func(*row)) error {
	content, err := os.ReadFile(c.Path(file))
	if err != nil {
		return err
	}
	records, err := csv.NewReader(strings.NewReader(string(content))).ReadAll()
	if err != nil {
		return fmt.Errorf("%s: %w", file, err)
	}
	for line := 1; line < len(records); line++ {
		r := row{cells: map[string]string{}}
		for i, column := range records[0] {
			r.cells[column] = records[line][i]
		}
		if take(&r); r.err != nil {
			return fmt.Errorf("%s:%d: %w", file, line+1, r.err)
		}
	}
	return nil
}
