package main

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/explain"
	"github.com/inlay-dsp/inlay/engine/layout"
	"github.com/inlay-dsp/inlay/manifest"
)

type explainCommand struct {
	*console
	subject
	from, to string
	tries    int
	all      bool
}

func newExplain(c *console) *cobra.Command {
	e := &explainCommand{console: c}
	command := &cobra.Command{
		Use:   "explain (-f FILE... | --app NAME)",
		Short: "Say where the memory goes, why copies remain and what would save most",
		Long: `Explain shows the use of each memory against its bound, what is live at the peak, every copy and
its reason, and the changes that would save most, each measured by running the engine again.
An app that does not fit is explained too, with exit status 1. Without -f, the app is read from a cluster.

With --from, it shows what moved between two revisions. Each is a folder that build or pull wrote,
a manifest, or a revision in the cluster: its name, current or previous.`,
		Example: `  inlay explain -f app.yaml -f board.yaml
  inlay explain --app sobel -n lab

  # What an edit moved since the last build, and what the last rollout moved
  inlay explain -f app.yaml --from build
  inlay explain --app sobel --from previous`,
		RunE: run(e.run),
	}
	e.bind(command)
	flags := command.Flags()
	flags.StringVar(&e.from, "from", "", "show what moved since this `revision`")
	flags.StringVar(&e.to, "to", "", "the `revision` to compare with (default: the files of -f, or the current one)")
	flags.IntVar(&e.tries, "tries", -1, "the most changes to measure")
	flags.Lookup("tries").DefValue = "4 to 32, by the size of the graph"
	flags.BoolVar(&e.all, "all", false, "cut no list short")
	c.bindOutput(command, textFormat)
	return command
}

// rows is how much of a list is shown.
func (e *explainCommand) rows() int {
	if e.all {
		return 0
	}
	return 10
}

func (e *explainCommand) run(ctx context.Context, args []string) error {
	if e.from != "" {
		return e.compare(ctx, args)
	} else if e.to != "" {
		return usagef("--to needs --from")
	}
	p, err := e.plan(ctx, e.console, args)
	if err != nil {
		return err
	}
	if e.tries < 0 {
		e.tries = explain.DefaultTries(p.plan)
	}
	progress := e.startProgress()
	explanation, err := explain.Explain(ctx, p.app.Spec.App, p.hardware(), p.plan, explain.Options{Tries: e.tries, Progress: progress.runs})
	progress.stop()
	if err != nil {
		return err
	}
	return e.conclude(struct {
		outcome
		App   string `json:"app"`
		Board string `json:"board,omitempty"`
		*explain.Explanation
	}{e.outcome(p.overflow), p.app.Name, p.boardName(), explanation}, p.title()+": "+explanation.Text(e.rows()), p.overflow)
}

func (e *explainCommand) compare(ctx context.Context, args []string) error {
	var layouts [2]*layout.Layout
	for i, revision := range []string{e.from, e.to} {
		files, err := e.revision(ctx, revision, args)
		if err != nil {
			return err
		}
		if layouts[i], err = layout.Read(files); err != nil {
			return problem(fmt.Sprintf("cannot read the layout of %s: %v", revision, err), "build or pull it again")
		}
	}
	difference := explain.Compare(layouts[0], layouts[1])
	return e.print(struct {
		outcome
		*explain.Difference
	}{e.outcome(nil), difference}, difference.Text(e.rows()))
}

// revision returns the files of what --from or --to names.
func (e *explainCommand) revision(ctx context.Context, name string, args []string) ([]artifact.File, error) {
	if name == "" && len(e.files) > 0 {
		return e.build(ctx, e.input, args)
	}
	if filepath.Base(name) == layout.FileName {
		name = filepath.Dir(name)
	}
	if _, err := os.Stat(filepath.Join(name, layout.FileName)); err == nil && name != "" {
		return readLayouts(name)
	}
	if _, err := os.Stat(name); err == nil || name == manifest.Stdin {
		return e.build(ctx, input{files: []string{name}, recursive: e.recursive, app: e.app, board: e.board}, nil)
	}
	if e.app == "" && e.board == "" && (len(e.files) > 0 || len(args) == 0) {
		if name == "" {
			return nil, usagef("name the other revision with --to, -f or --app")
		}
		return nil, problem("there is no file or folder "+name, "check the path; for a revision in a cluster, name its app with --app")
	}
	if len(e.files) > 0 {
		args = nil
	}
	d, err := e.inCluster(ctx, args)
	if err != nil {
		return nil, err
	}
	kept, err := d.artifact(cmp.Or(name, currentRevision))
	if err != nil {
		return nil, err
	}
	return d.fetch(ctx, kept)
}

func (e *explainCommand) build(ctx context.Context, in input, args []string) ([]artifact.File, error) {
	t, err := in.target(ctx, e.console, args)
	if err != nil {
		return nil, err
	}
	progress := e.startProgress()
	defer progress.stop()
	result, err := t.build(ctx, progress.options(), nil)
	if err != nil {
		return nil, err
	}
	return result.Files, nil
}

func readLayouts(folder string) (files []artifact.File, err error) {
	names, _ := fs.Glob(os.DirFS(folder), "layout*.json") // the pattern is sound
	for _, name := range names {
		data, err := os.ReadFile(filepath.Join(folder, name))
		if err != nil {
			return nil, err
		}
		files = append(files, artifact.File{Name: name, Data: data})
	}
	return files, nil
}
