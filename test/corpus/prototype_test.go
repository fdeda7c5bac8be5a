//go:build shared

package corpus_test

import (
	"encoding/xml"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/test/corpus"
	"github.com/inlay-dsp/inlay/test/standin"
)

type prototype struct {
	Name   string `xml:"name,attr"`
	Params []struct {
		IsConfig bool `xml:"isConfig,attr"`
	} `xml:"param"`
}

// declarations returns C for the prototypes in a project's graphs, whose own headers are not in the corpus.
// It leaves out those of graphs that give a function more or fewer arguments than the app does.
func declarations(t *testing.T, project string, arity map[string]int) string {
	var text strings.Builder
	for _, file := range must(filepath.Glob(filepath.Join(project, "Algo", "*.pi")))(t) {
		var graph struct {
			Loops []prototype `xml:"graph>node>loop"`
			Inits []prototype `xml:"graph>node>init"`
		}
		must(file, xml.Unmarshal(must(os.ReadFile(file))(t), &graph))(t)
		for _, p := range append(graph.Loops, graph.Inits...) {
			if n, used := arity[p.Name]; !used || n != len(p.Params) {
				continue
			}
			params := []string{"void"}
			for i, param := range p.Params {
				params = append(params[:i], map[bool]string{true: "long", false: "void *"}[param.IsConfig])
			}
			fmt.Fprintf(&text, "void %s(%s);\n", p.Name, strings.Join(params, ", "))
		}
	}
	return text.String()
}

// Stand-ins have arguments of their own, so this is what checks the imported ones.
func TestCallsAgreeWithThePrototypes(t *testing.T) {
	eachScenario(t, func(t *testing.T, s corpus.Scenario, c corpus.Case) {
		built := must(engine.Build(t.Context(), c.App, c.Board, engine.Options{}))(t)
		arity := map[string]int{}
		for _, a := range built.Plan.Graph.Actors {
			if arity[a.Function] = len(a.Phases[0].Args); a.Init != nil {
				arity[a.Init.Function] = len(a.Init.Args)
			}
		}
		dir := t.TempDir()
		write := func(name string, content []byte) {
			must(name, os.WriteFile(filepath.Join(dir, name), content, 0o600))(t)
		}
		write("preesm.h", []byte(declarations(t, filepath.Dir(filepath.Dir(shared(t).Path(s.File))), arity)))
		for _, header := range c.App.Code.Headers {
			write(header, nil)
		}
		args := []string{"-std=c11", "-Wall", "-Wextra", "-Werror", "-fsyntax-only"}
		for _, file := range built.Files {
			if write(file.Name, file.Data); filepath.Ext(file.Name) == ".c" {
				args = append(args, file.Name)
			}
		}
		compile := exec.CommandContext(t.Context(), standin.Compilers()[0], args...)
		compile.Dir = dir
		if output, err := compile.CombinedOutput(); err != nil {
			t.Errorf("%v\n%.2000s", err, output)
		}
	})
}
