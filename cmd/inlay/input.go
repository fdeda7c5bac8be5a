package main

import (
	"context"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/manifest"
)

// input holds the flags that say which files to read, and which app and board in them.
type input struct {
	files      []string
	recursive  bool
	app, board string
}

func (in *input) bind(command *cobra.Command) {
	flags := command.Flags()
	flags.StringArrayVarP(&in.files, "filename", "f", nil, "a YAML, JSON or CUE `file`, a folder of them, or - for standard input")
	flags.BoolVarP(&in.recursive, "recursive", "R", false, "also read the folders in a folder")
	flags.StringVar(&in.app, "app", "", "the `name` of the app, if there are several")
	flags.StringVar(&in.board, "board", "", "the `name` of the board, if there are several")
	must(command.MarkFlagFilename("filename", "yaml", "yml", "json", "cue"))
	must(command.RegisterFlagCompletionFunc("app", in.complete(func(set *manifest.Set) []string { return names(set.Apps) })))
	must(command.RegisterFlagCompletionFunc("board", in.complete(func(set *manifest.Set) []string { return names(set.Boards) })))
}

func (in *input) complete(list func(*manifest.Set) []string) cobra.CompletionFunc {
	return func(command *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
		options := manifest.Options{Stdin: strings.NewReader(""), Recursive: in.recursive}
		return list(manifest.Read(command.Context(), slices.Concat(in.files, args), options)), cobra.ShellCompDirectiveNoFileComp
	}
}

// read takes the command's arguments for more files, as the shell makes of -f *.yaml.
func (in *input) read(ctx context.Context, c *console, args []string) (*manifest.Set, error) {
	if len(in.files) == 0 {
		return nil, usagef("name the manifests with -f")
	}
	set := manifest.Read(ctx, slices.Concat(in.files, args), manifest.Options{Stdin: c.stdin, Recursive: in.recursive})
	c.warn(set.Warnings)
	return set, nil
}

// target reads the files and picks the one app and the one board.
func (in *input) target(ctx context.Context, c *console, args []string) (*target, error) {
	set, err := in.read(ctx, c, args)
	if err != nil {
		return nil, err
	}
	if len(set.Apps) == 0 && set.Problems == nil {
		set.Problems = in.nothingFound(string(diag.App))
	}
	t := &target{set: set}
	if t.app, err = one(set.Apps, "app", in.app); err == nil {
		t.board, err = one(set.Boards, "board", in.board)
	}
	if set.Problems != nil && (err != nil || t.app == nil) {
		return nil, set.AllProblems()
	}
	return t, err
}

func (in *input) nothingFound(what string) diag.List {
	return diag.List{{
		Cause: "there is no " + what + " in " + strings.Join(in.files, ", "),
		Fix:   "check that it has `apiVersion: inlay.dev/v1alpha1` and a `kind`; the folders in a folder are read only with -R",
	}}
}

// named returns the resources that a flag leaves, which is all of them if it is not given.
func named[Resource metav1.Object](all []Resource, flag, name string) ([]Resource, error) {
	if name == "" {
		return all, nil
	}
	left := slices.DeleteFunc(slices.Clone(all), func(r Resource) bool { return r.GetName() != name && fullName(r) != name })
	switch {
	case len(all) == 0:
		return nil, usagef("--%s %s: the files hold no %[1]s; pass it with -f", flag, name)
	case len(left) == 0:
		return nil, usagef("--%s %s: the files hold no such %[1]s; %[3]s", flag, name, diag.Suggest(name, names(all)))
	}
	return left, nil
}

// one returns nil if there is nothing to choose from.
func one[Resource metav1.Object](all []Resource, flag, name string) (chosen Resource, err error) {
	switch left, err := named(all, flag, name); len(left) {
	case 0:
		return chosen, err
	case 1:
		return left[0], nil
	default:
		return chosen, usagef("the files hold %d %ss; with --%[2]s, %s", len(left), flag, diag.Suggest("", names(left)))
	}
}

// names adds namespaces only where they tell resources apart.
func names[Resource metav1.Object](all []Resource) []string {
	list := make([]string, len(all))
	for i, r := range all {
		list[i] = r.GetName()
	}
	if len(slices.Compact(slices.Sorted(slices.Values(list)))) < len(list) {
		for i, r := range all {
			list[i] = fullName(r)
		}
	}
	return list
}

func fullName(r metav1.Object) string { return r.GetNamespace() + "/" + r.GetName() }
