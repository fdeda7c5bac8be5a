package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/explain"
	"github.com/inlay-dsp/inlay/manifest"
)

type validateCommand struct {
	*console
	input
	src []string
}

func newValidate(c *console) *cobra.Command {
	v := &validateCommand{console: c}
	command := &cobra.Command{
		Use:   "validate -f FILE...",
		Short: "List every problem of some apps and boards",
		Long: `Validate does all that build does, and writes nothing. Each problem has its place, cause and fix.

With several apps or boards, it checks each app on the boards that its spec.boards selects.`,
		Example: `  inlay validate -f app.yaml -f board.yaml

  # What a GitOps tool would apply
  kubectl kustomize deploy | inlay validate -f - --output json`,
		RunE: run(v.run),
	}
	v.bind(command)
	bindSources(command, &v.src)
	c.bindOutput(command, textFormat)
	return command
}

func (v *validateCommand) run(ctx context.Context, args []string) error {
	set, err := v.read(ctx, v.console, args)
	if err != nil {
		return err
	}
	if len(set.Apps)+len(set.Boards) == 0 && set.Problems == nil {
		return v.nothingFound("DataflowApp or TargetBoard")
	}
	apps, err := named(set.Apps, "app", v.app)
	boards, boardErr := named(set.Boards, "board", v.board)
	if err == nil {
		err = boardErr
	}
	if err != nil {
		if set.Problems != nil {
			return set.AllProblems()
		}
		return err
	}

	problems := slices.Clone(set.Problems)
	for _, board := range boards {
		problems = slices.Concat(problems, board.Problems, board.Place(board.Check()), board.Place(engine.CheckBoard(board.Spec.Board)))
	}
	for _, app := range apps {
		chosen := boards
		if v.board == "" && (len(apps) > 1 || len(boards) > 1) {
			chosen = slices.DeleteFunc(slices.Clone(boards), func(b *manifest.Board) bool { return !app.Selects(b) })
		}
		more, err := v.validate(ctx, set, app, chosen)
		if err != nil {
			return err
		}
		problems = slices.Concat(problems, app.Place(app.Check()), more)
	}
	if len(problems) > 0 {
		return tidy(problems)
	}
	result := struct {
		outcome
		Apps   []string `json:"apps"`
		Boards []string `json:"boards"`
	}{v.outcome(nil), names(apps), names(boards)}
	return v.print(result, fmt.Sprintf("valid: %s, %s\n", explain.Count(len(apps), "app"), explain.Count(len(boards), "board")))
}

// validate builds an app once for each kind of hardware among the boards.
func (v *validateCommand) validate(ctx context.Context, set *manifest.Set, app *manifest.App, boards []*manifest.Board) (diag.List, error) {
	t := &target{set: set, app: app}
	sources, missing, problems := t.sources(v.src)
	v.warn(missing)
	switch {
	case len(set.Boards) == 0:
		boards = []*manifest.Board{nil}
	case len(boards) == 0:
		v.warn(app.Place(diag.List{{Subject: diag.App, Path: "spec.boards",
			Cause: "it selects none of the boards in the files, so its cores and its fit are not checked", Fix: "pass its board with -f, or name one with --board"}}))
		return slices.Concat(problems, app.Problems, app.Place(engine.Check(ctx, app.Spec.App, nil))), nil
	}

	progress := v.startProgress()
	defer progress.stop()
	tried, failing := map[string]bool{}, map[diag.Problem][]string{}
	for _, t.board = range boards {
		hardware, err := json.Marshal(t.hardware())
		if err != nil || tried[string(hardware)] {
			continue
		}
		tried[string(hardware)] = true
		_, err = t.build(ctx, progress.options(), sources)
		found, ok := errors.AsType[diag.List](err)
		if err != nil && !ok {
			return nil, err
		}
		for _, p := range found {
			failing[p] = append(failing[p], t.boardName())
		}
		problems = append(problems, found...)
	}
	for i, p := range problems {
		if on := failing[p]; p.Subject == diag.App && len(on) > 0 && len(on) < len(tried) {
			problems[i].Cause = "on " + strings.Join(on, ", ") + ": " + p.Cause
		}
	}
	return problems, nil
}
