package main

import (
	"bytes"
	"context"
	"encoding/json"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"k8s.io/apimachinery/pkg/util/yaml"

	"github.com/inlay-dsp/inlay/engine/importer"
)

type importCommand struct {
	*console
	options    importer.Options
	parameters []string
	types      []string
}

func newImport(c *console) *cobra.Command {
	i := &importCommand{console: c}
	command := &cobra.Command{
		Use:   "import FILE",
		Short: "Convert a PREESM project or an SDF3 graph to manifests",
		Long: `Import reads a PREESM .scenario, .pi or .slam file, or an SDF3 XML graph, and prints
an app, a board or both. What it ignores or changes is listed on standard error.`,
		Example: `  inlay import Scenarios/4core.scenario > app.yaml
  inlay import Algo/top.pi --param width=640 --param height=480
  inlay import h263.xml --cores 4 | inlay build -f - --out build`,
		Args:              cobra.ExactArgs(1),
		ValidArgsFunction: cobra.FixedCompletions([]string{"scenario", "pi", "slam", "xml"}, cobra.ShellCompDirectiveFilterFileExt),
		RunE:              run(i.run),
	}
	flags := command.Flags()
	flags.StringArrayVar(&i.parameters, "param", nil, "set a parameter, as `name=value` or path/of/actor/name=value")
	flags.StringArrayVar(&i.types, "type", nil, "set the size of a token type, as `name=bytes`")
	flags.StringVar((*string)(&i.options.Memory), "memory", "", "the `size` of the board's memory, such as 4Mi")
	flags.IntVar(&i.options.Cores, "cores", 0, "the board's cores, where the file describes no board")
	flags.BoolVar(&i.options.Bits, "bits", false, "read the sizes in an SDF3 file as bits")
	c.bindOutput(command, "yaml")
	return command
}

func (i *importCommand) run(_ context.Context, args []string) error {
	i.options.Parameters = map[string]string{}
	for _, parameter := range i.parameters {
		name, value, _ := strings.Cut(parameter, "=")
		if name == "" || value == "" {
			return usagef("--param %s: write it as name=value", parameter)
		}
		i.options.Parameters[name] = value
	}
	i.options.TypeSizes = map[string]int64{}
	for _, entry := range i.types {
		name, size, _ := strings.Cut(entry, "=")
		n, err := strconv.ParseInt(size, 10, 64)
		if name == "" || err != nil || n < 0 {
			return usagef("--type %s: write it as name=bytes", entry)
		}
		i.options.TypeSizes[name] = n
	}
	if i.options.Cores < 0 {
		return usagef("--cores %d: a board has at least one core", i.options.Cores)
	}
	result, err := importer.File(args[0], i.options)
	if err != nil {
		return err
	}
	// The manifests have no room for warnings, in either format.
	for _, w := range result.Warnings {
		i.note("warning: " + w.String())
	}
	if i.format == jsonFormat {
		return i.printList(result.YAML())
	}
	_, err = i.stdout.Write(result.YAML())
	return err
}

// printList prints YAML documents as one Kubernetes List in JSON.
func (i *importCommand) printList(documents []byte) error {
	list := struct {
		APIVersion string            `json:"apiVersion"`
		Kind       string            `json:"kind"`
		Items      []json.RawMessage `json:"items"`
	}{APIVersion: "v1", Kind: "List"}
	for document := range bytes.SplitSeq(documents, []byte("\n---\n")) {
		item, err := yaml.ToJSON(document)
		if err != nil {
			return err
		}
		list.Items = append(list.Items, item)
	}
	return i.printJSON(list)
}
