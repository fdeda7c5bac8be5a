package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/engine/diag"
)

type pullCommand struct {
	*console
	connection
	app, board, revision, out string
}

func newPull(c *console) *cobra.Command {
	p := &pullCommand{console: c}
	command := &cobra.Command{
		Use:   "pull (--app NAME | --board NAME) --out DIR",
		Short: "Fetch and check an artifact from a cluster",
		Long: `Pull writes the artifact that a board should run, or that of an app, to a folder.
Its files are checked against the revision first, and the folder is replaced as by build.`,
		Example: `  inlay pull --board bench-1 --out firmware && make -C firmware
  inlay pull --app sobel -n lab --revision previous --out before`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE:              run(p.run),
	}
	flags := command.Flags()
	flags.StringVar(&p.app, "app", "", "the `name` of the app")
	flags.StringVar(&p.board, "board", "", "the `name` of the board")
	flags.StringVar(&p.revision, "revision", currentRevision, "a `revision` that the app keeps, or previous")
	must(command.RegisterFlagCompletionFunc("app", p.complete(diag.App)))
	must(command.RegisterFlagCompletionFunc("board", p.complete(diag.Board)))
	bindOut(command, &p.out)
	p.bind(command)
	c.bindOutput(command, textFormat)
	return command
}

func (p *pullCommand) complete(kind diag.Subject) cobra.CompletionFunc {
	return func(command *cobra.Command, _ []string, _ string) (names []string, _ cobra.ShellCompDirective) {
		p.overrides.Timeout = "2s"
		if ns, err := p.connect(); err == nil {
			names = ns.names(command.Context(), kind)
		}
		return names, cobra.ShellCompDirectiveNoFileComp
	}
}

func (p *pullCommand) run(ctx context.Context, args []string) error {
	if err := takeApp(&p.app, args); err != nil {
		return err
	}
	switch {
	case p.app == "" && p.board == "":
		return usagef("name an app with --app, or a board with --board")
	case p.out == "":
		return usagef("name the folder to write with --out")
	}
	d, err := p.find(ctx, p.app, p.board)
	if err != nil {
		return err
	}
	wanted, err := d.artifact(p.revision)
	if err == nil && p.revision == currentRevision {
		err = p.vet(d, wanted)
	}
	if err != nil {
		return err
	}
	files, err := d.fetch(ctx, wanted)
	if err != nil {
		return err
	}
	w, err := writeArtifact(p.out, files)
	if err != nil {
		return err
	}
	return p.print(struct {
		outcome
		App   string `json:"app"`
		Board string `json:"board,omitempty"`
		written
	}{p.outcome(nil), d.app.Name, p.board, w}, d.app.Name+": "+w.String())
}

// vet keeps a job from flashing what the controller would not, and warns of an artifact that is behind the spec.
func (p *pullCommand) vet(d *deployed, wanted *v1alpha1.Artifact) error {
	status := &d.app.Status
	if wanted.HeldFor != "" {
		return problem(fmt.Sprintf("revision %s is held back: another version of Inlay gave %s for the same spec", wanted.Revision, wanted.HeldFor),
			fmt.Sprintf("release it with the annotation %s, or ask for it with --revision %s", v1alpha1.RebuildAnnotation, wanted.Revision))
	}
	if status.ObservedGeneration != d.app.Generation || len(status.Failures) > 0 || slices.ContainsFunc(status.Conditions, isBehind) {
		p.warn(diag.List{{Cause: fmt.Sprintf("revision %s is the last good build, and may not be of the latest spec: %s", wanted.Revision, d.state())}})
	}
	return nil
}

func isBehind(c metav1.Condition) bool {
	return slices.Contains([]v1alpha1.Reason{v1alpha1.ReasonBuilding, v1alpha1.ReasonInvalidSpec, v1alpha1.ReasonSourceNotFound}, v1alpha1.Reason(c.Reason))
}

// takeApp lets the name of an app in a cluster be an argument, as it is for kubectl.
func takeApp(app *string, args []string) error {
	switch {
	case len(args) > 1 || len(args) == 1 && *app != "":
		return usagef("name one app, or name manifests with -f")
	case len(args) == 1:
		if info, err := os.Stat(args[0]); err == nil && (!info.IsDir() || strings.ContainsAny(args[0], `/\`)) && strings.ContainsAny(args[0], `./\`) {
			return usagef("%s is not the name of an app; manifests follow -f", args[0])
		}
		*app = args[0]
	}
	return nil
}
