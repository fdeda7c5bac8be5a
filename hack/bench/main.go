// Command bench prints the figures of docs/benchmarks.md as Markdown. Arguments name the sections to run.
package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/manifest"
	"github.com/inlay-dsp/inlay/test/corpus"
)

type section struct {
	name string
	run  func(*bench)
}

var sections = []section{
	{"merging", (*bench).merging},
	{"stages", (*bench).stages},
	{"cmsis", (*bench).cmsis},
	{"corpora", (*bench).corpora},
	{"distribution", (*bench).distribution},
	{"packing", (*bench).packing},
	{"scaling", (*bench).scaling},
	{"baseline", (*bench).baseline},
}

type bench struct{ corpus corpus.Corpus }

func main() {
	if slices.Equal(os.Args[1:], []string{childFlag}) {
		child()
		return
	}
	var names []string
	for _, s := range sections {
		names = append(names, s.name)
	}
	for _, arg := range os.Args[1:] {
		if !slices.Contains(names, arg) {
			fmt.Fprintf(os.Stderr, "bench: there is no section %q; choose from %s\n", arg, strings.Join(names, ", "))
			os.Exit(2)
		}
	}
	b := &bench{must(corpus.Find())}
	for _, s := range sections {
		if len(os.Args) == 1 || slices.Contains(os.Args[1:], s.name) {
			fmt.Printf("\n## %s\n", s.name)
			s.run(b)
		}
	}
}

// must ends the run on an error: a benchmark that cannot build has no figure to give.
func must[T any](value T, err error) T {
	check(err)
	return value
}

func check(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func planOf(c corpus.Case) *plan.Plan {
	return must(engine.Plan(context.Background(), c.App, c.Board, engine.Options{}))
}

// read returns the app in a manifest, on the default board.
func read(path string) corpus.Case {
	set := manifest.Read(context.Background(), []string{path}, manifest.Options{})
	check(set.AllProblems().Err())
	return corpus.Case{App: set.Apps[0].Spec.App, Board: engine.DefaultBoard()}
}

// table starts a table whose first column is text and whose others are numbers.
func table(titles ...string) {
	fmt.Println()
	row(titles...)
	fmt.Println("|---|" + strings.Repeat("--:|", len(titles)-1))
}

func row(cells ...string) { fmt.Println("| " + strings.Join(cells, " | ") + " |") }

func number[T int | int64](n T) string {
	text := fmt.Sprint(n)
	for i := len(text) - 3; i > 0; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

// over returns by how many percent a is above b.
func over(a, b int64) float64 { return 100 * float64(a-b) / float64(max(b, 1)) }

func percent(p float64) string { return fmt.Sprintf("%+.1f%%", p) }
