package main

import (
	"context"
	"io"

	"github.com/spf13/cobra"

	"github.com/inlay-dsp/inlay/api/schema"
)

func newSchema(c *console) *cobra.Command {
	return &cobra.Command{
		Use:   "schema",
		Short: "Print the CUE schema of apps and boards",
		Long:  "Schema prints the CUE package " + schema.ImportPath + ".\nInlay has it built in; the cue command and editors need a copy.",
		Example: `  mkdir -p cue.mod/pkg/` + schema.ImportPath + `
  inlay schema > cue.mod/pkg/` + schema.ImportPath + `/schema.cue`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: run(func(context.Context, []string) error {
			_, err := io.WriteString(c.stdout, schema.Source)
			return err
		}),
	}
}
