package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/inlay-dsp/inlay/cmd/inlay/internal/folder"
	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/artifact"
)

type buildCommand struct {
	*console
	input
	src []string
	out string
}

func newBuild(c *console) *cobra.Command {
	b := &buildCommand{console: c}
	command := &cobra.Command{
		Use:   "build -f FILE... --out DIR",
		Short: "Write an app's layout, C and Makefile to a folder",
		Long: `Build writes the artifact of an app for a board: the same bytes as in a cluster's ConfigMaps.
Without a board, it builds for one posix core with ample memory.

An earlier artifact in the folder is replaced whole or not at all. Other files there are left alone.`,
		Example: `  # Build, compile and run
  inlay build -f app.yaml --src src --out build && make -C build

  # Choose among the resources in a folder
  inlay build -f deploy --app sobel --board bench --out build`,
		RunE: run(b.run),
	}
	b.bind(command)
	bindSources(command, &b.src)
	bindOut(command, &b.out)
	c.bindOutput(command, textFormat)
	return command
}

func bindSources(command *cobra.Command, src *[]string) {
	command.Flags().StringArrayVar(src, "src", nil, "a `folder` of the actors' C, in place of the ConfigMaps of code.sources")
	must(command.MarkFlagDirname("src"))
}

func bindOut(command *cobra.Command, out *string) {
	command.Flags().StringVar(out, "out", "", "the `folder` to write")
	must(command.MarkFlagDirname("out"))
}

// written describes an artifact in a folder.
type written struct {
	Revision string   `json:"revision"`
	Out      string   `json:"out"`
	Files    []string `json:"files"`
}

func writeArtifact(out string, files []artifact.File) (written, error) {
	w := written{Revision: artifact.Revision(files), Out: out}
	for _, f := range files {
		w.Files = append(w.Files, f.Name)
	}
	return w, folder.Replace(out, files)
}

func (w written) String() string {
	return fmt.Sprintf("revision %s: %d files in %s\n", w.Revision, len(w.Files), w.Out)
}

func (b *buildCommand) run(ctx context.Context, args []string) error {
	if b.out == "" {
		return usagef("name the folder to write with --out")
	}
	if slices.ContainsFunc(b.src, func(src string) bool { return folder.Same(src, b.out) }) {
		return usagef("--src and --out are the same folder, and the sources are copied from one to the other")
	}
	t, err := b.target(ctx, b.console, args)
	if err != nil {
		return err
	}
	sources, missing, problems := t.sources(b.src)
	progress := b.startProgress()
	result, err := t.build(ctx, progress.options(), sources)
	progress.stop()
	if err := withProblems(err, slices.Concat(missing, problems)); err != nil {
		return err
	}
	w, err := writeArtifact(b.out, result.Files)
	if err != nil {
		return err
	}
	return b.summarise(t, result, w, len(sources) > 0)
}

func (b *buildCommand) summarise(t *target, result *engine.Result, w written, hasSources bool) error {
	p, hint := result.Plan, ""
	if !hasSources {
		hint = "The actors' C is not among them: pass --src DIR here, or SRC=DIR to make.\n"
	}
	summary := struct {
		outcome
		App   string `json:"app"`
		Board string `json:"board,omitempty"`
		written
		Footprint   int64 `json:"footprint"`
		LowerBound  int64 `json:"lowerBound"`
		Unshared    int64 `json:"unshared"`
		CopiedBytes int64 `json:"copiedBytes"`
		Makespan    int64 `json:"makespan"`
	}{b.outcome(nil), t.app.Name, t.boardName(), w, p.Footprint(), p.LowerBound(), p.Unshared(), p.CopiedBytes(), p.Makespan}
	return b.print(summary, fmt.Sprintf("%s: %d B (lower bound %d B, unshared %d B), %d B copied per iteration\n%s",
		t.title(), summary.Footprint, summary.LowerBound, summary.Unshared, summary.CopiedBytes, w)+hint)
}
