// Inlay lays out the memory of dataflow applications, generates their C, and keeps boards flashed with it.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/spf13/cobra"
)

// The exit statuses.
const (
	exitDone        = 0
	exitFailed      = 1
	exitUsage       = 2
	exitInterrupted = 130
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the program at once.
	context.AfterFunc(ctx, stop)
	os.Exit(execute(ctx, os.Args))
}

func execute(ctx context.Context, args []string) int {
	c := &console{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr, format: textFormat}
	root := newRoot(c)
	args = asPlugin(root, args)
	refuseUnknownTopics(root)
	root.SetArgs(args)
	command, err := root.ExecuteContextC(ctx)
	failed, ran := errors.AsType[failure](err)
	switch {
	case err == nil:
		return exitDone
	case ctx.Err() != nil:
		c.note("interrupted")
		return exitInterrupted
	case ran:
		c.fail(failed.error)
		return exitFailed
	}
	c.note(fmt.Sprintf("%s: %s\nSee `%s --help`.", root.DisplayName(), strings.TrimSpace(err.Error()), command.CommandPath()))
	return exitUsage
}

func newRoot(c *console) *cobra.Command {
	root := &cobra.Command{
		Use:   "inlay",
		Short: "The smallest safe memory layout for a dataflow app, and its C",
		Long: `Inlay turns a synchronous dataflow application and a description of a board into
a verified static memory layout and the C that runs on it.

Exit status: 0 done, 1 the input is wrong or does not fit, 2 wrong usage.`,
		Example: `  inlay validate -f app.yaml
  inlay build -f app.yaml -f board.yaml --src src --out build
  inlay explain -f app.yaml -f board.yaml`,
		SilenceErrors: true,
		SilenceUsage:  true,
		RunE: func(command *cobra.Command, _ []string) error {
			c.note(command.UsageString())
			return usagef("name a command")
		},
	}
	root.AddCommand(
		newBuild(c),
		newValidate(c),
		newTest(c),
		newExplain(c),
		newReport(c),
		newPull(c),
		newImport(c),
		newSchema(c),
		newController(c),
		newVersion(c),
	)
	return root
}

// refuseUnknownTopics makes wrong usage of cobra's own commands, which would print some help and succeed.
func refuseUnknownTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, command := range root.Commands() {
		switch command.Name() {
		case "help":
			command.Args = func(_ *cobra.Command, args []string) error {
				_, _, err := root.Find(args)
				return err
			}
		case "completion":
			command.RunE = func(*cobra.Command, []string) error { return usagef("name a shell: bash, zsh, fish or powershell") }
		}
	}
}

// asPlugin follows the names that kubectl looks for on the PATH, and returns the arguments without the program.
func asPlugin(root *cobra.Command, args []string) []string {
	name := strings.TrimSuffix(filepath.Base(args[0]), ".exe")
	if strings.HasPrefix(name, "kubectl") {
		root.Annotations = map[string]string{cobra.CommandDisplayNameAnnotation: "kubectl inlay"}
		for _, command := range append(root.Commands(), root) {
			command.Example = strings.ReplaceAll(command.Example, " inlay ", " kubectl inlay ")
		}
	}
	if name == "kubectl_complete-inlay" {
		return append([]string{cobra.ShellCompRequestCmd}, args[1:]...)
	}
	return args[1:]
}

// usageError is a wrong command line. So is every error that cobra makes itself.
type usageError struct{ error }

func usagef(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// failure is any other error of a command that has started.
type failure struct{ error }

// run adapts the body of a command to cobra.
func run(body func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(command *cobra.Command, args []string) error {
		err := body(command.Context(), args)
		if _, usage := errors.AsType[usageError](err); err == nil || usage {
			return err
		}
		return failure{err}
	}
}

// must stops at a mistake in setting up the flags, which every test would show.
func must(err error) {
	if err != nil {
		panic(err)
	}
}
