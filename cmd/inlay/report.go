package main

import (
	"cmp"
	"context"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/inlay-dsp/inlay/cmd/inlay/internal/folder"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/report"
)

// drawing is a value of --format, and the extension of such a file.
type drawing string

var painters = map[drawing]func(title string, p *plan.Plan) ([]byte, error){
	"html": report.HTML, "svg": report.SVG, "dot": report.Graphviz, "gv": report.Graphviz,
}

type reportCommand struct {
	*console
	subject
	out     string
	drawing drawing
}

func newReport(c *console) *cobra.Command {
	r := &reportCommand{console: c}
	command := &cobra.Command{
		Use:   "report (-f FILE... | --app NAME) [--out FILE]",
		Short: "Draw the graph, the schedule and the memories",
		Long: `Report writes one self-contained HTML page: the graph, the schedule of each core, and each memory
as address against time. It can also draw them as one SVG image, or the graph for Graphviz.
An app that does not fit is drawn too, with exit status 1. Without -f, the app is read from a cluster.

Without --out, it writes to standard output, or if that is a terminal, to report.html.`,
		Example: `  inlay report -f app.yaml --out report.html
  inlay report --app sobel --out sobel.svg
  inlay report -f app.yaml --format dot | dot -Tpdf > graph.pdf`,
		RunE: run(r.run),
	}
	r.bind(command)
	command.Flags().StringVar(&r.out, "out", "", "the `file` to write, or - for standard output")
	bindChoice(command, &r.drawing, "format", "", "what to draw (default: by the extension of --out, or html)", "html", "svg", "dot")
	c.bindOutput(command, textFormat)
	return command
}

func (r *reportCommand) run(ctx context.Context, args []string) error {
	if err := r.chooseFile(args); err != nil {
		return err
	}
	p, err := r.plan(ctx, r.console, args)
	if err != nil {
		return err
	}
	data, err := painters[r.drawing](p.title(), p.plan)
	if err != nil {
		return err
	}
	if r.out == "-" {
		_, err := r.stdout.Write(data)
		return cmp.Or(err, p.overflow.Err())
	}
	if err := folder.WriteFile(r.out, data); err != nil {
		return problem("cannot write "+r.out+": "+err.Error(), "check the path, its permissions and the free space")
	}
	return r.conclude(struct {
		outcome
		Out string `json:"out"`
	}{r.outcome(p.overflow), r.out}, p.title()+": wrote "+r.out+"\n", p.overflow)
}

// chooseFile fills in --format and --out from each other.
func (r *reportCommand) chooseFile(args []string) error {
	if extension := drawing(strings.ToLower(strings.TrimPrefix(filepath.Ext(r.out), "."))); painters[extension] != nil {
		r.drawing = cmp.Or(r.drawing, extension)
	}
	r.drawing = cmp.Or(r.drawing, "html")
	name := "report." + string(r.drawing)
	switch info, err := os.Stat(r.out); {
	case r.out == "-" && r.format == jsonFormat:
		return usagef("--out - and --output json both need standard output")
	case r.out == "" && (isTerminal(r.stdout) || r.format == jsonFormat):
		r.out = name
	case r.out == "":
		r.out = "-"
	case err == nil && info.IsDir() || strings.HasSuffix(r.out, "/"):
		r.out = filepath.Join(r.out, name)
	case slices.ContainsFunc(slices.Concat(r.files, args), func(file string) bool { return folder.Same(file, r.out) }):
		return usagef("--out %s would replace a manifest", r.out)
	}
	return nil
}
