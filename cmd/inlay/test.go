package main

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/audit"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/explain"
)

type testCommand struct {
	*console
	input
	src     []string
	options audit.Options
}

func newTest(c *console) *cobra.Command {
	t := &testCommand{console: c}
	command := &cobra.Command{
		Use:   "test -f FILE... --src DIR",
		Short: "Check the actors' promises against their real C",
		Long: `Test compiles the actors for this machine and runs them. It checks ReadOnly, WriteOnly and Unused,
scripts, divisible ports and the bounds of ports and working memory, and that merged and unmerged runs
carry the same tokens on every FIFO. A failure names the actor, firing, port and byte.

The actors run in the current folder, several times over, and do all that they would in the program.
CC names the compiler, gcc or clang. CFLAGS and LDFLAGS add flags.`,
		Example: `  inlay test -f app.yaml --src src

  # Also propose the annotations and in-place matches that the runs support
  inlay test -f app.yaml --src src --suggest --iterations 10`,
		RunE: run(t.run),
	}
	t.bind(command)
	bindSources(command, &t.src)
	flags := command.Flags()
	flags.BoolVar(&t.options.Suggest, "suggest", false, "propose annotations and in-place matches, with the bytes that each would save")
	flags.IntVar(&t.options.Iterations, "iterations", audit.DefaultIterations, "the iterations to run")
	flags.DurationVar(&t.options.Timeout, "timeout", audit.DefaultTimeout, "the longest that one firing may take")
	c.bindOutput(command, textFormat)
	return command
}

func (t *testCommand) run(ctx context.Context, args []string) error {
	if t.options.Iterations < 1 || t.options.Timeout <= 0 {
		return usagef("--iterations and --timeout must be above 0")
	}
	target, err := t.target(ctx, t.console, args)
	if err != nil {
		return err
	}
	sources, missing, problems := target.sources(t.src)
	if problems = slices.Concat(target.check(ctx), missing, problems); len(problems) > 0 {
		return tidy(problems)
	} else if len(sources) == 0 {
		return usagef("name the folder of the actors' C with --src")
	}

	t.options.Compiler = strings.Fields(cmp.Or(strings.TrimSpace(os.Getenv("CC")), "cc") + " " + os.Getenv("CFLAGS"))
	for _, folder := range t.src {
		t.options.Compiler = append(t.options.Compiler, "-I", folder)
	}
	t.options.LinkFlags = strings.Fields(os.Getenv("LDFLAGS"))
	progress := t.startProgress()
	t.options.Progress = progress.set
	result, err := audit.Run(ctx, target.app.Spec.App, target.hardware(), sources, t.options)
	var advice *explain.Advice
	if err == nil && t.options.Suggest && len(result.Failures) == 0 {
		advice, err = weigh(ctx, target, result.Supported, progress)
	}
	progress.stop()
	if err != nil {
		return target.placeError(err)
	}
	return t.summarise(target, result, advice)
}

// weigh measures the promises on the app's own board, whether or not it fits there.
func weigh(ctx context.Context, t *target, promises []explain.Promise, progress *progress) (*explain.Advice, error) {
	p, err := engine.Plan(ctx, t.app.Spec.App, t.hardware(), progress.options())
	if p == nil {
		return nil, err
	}
	return explain.Weigh(ctx, t.app.Spec.App, t.hardware(), p, promises, explain.Options{Progress: progress.runs})
}

func (t *testCommand) summarise(target *target, result *audit.Result, advice *explain.Advice) error {
	t.warn(target.place(result.Warnings))
	var problems diag.List
	for _, failure := range result.Failures {
		problems = append(problems, failure.Problem())
	}
	problems = target.place(problems)
	verdict := "every promise held, and the merged and unmerged runs carry the same tokens"
	if len(problems) > 0 {
		verdict = explain.Count(len(problems), "broken promise")
	}
	text := fmt.Sprintf("%s: %s (%s, %s, %s)\n", target.app.Name, verdict,
		explain.Count(result.Iterations, "iteration"), explain.Count(result.Firings, "firing"), explain.Count(result.Probes, "probe"))
	if advice != nil {
		text += "\n" + advice.Text()
	}
	return t.conclude(struct {
		outcome
		App string `json:"app"`
		*audit.Result
		*explain.Advice
	}{t.outcome(problems), target.app.Name, result, advice}, text, problems)
}
