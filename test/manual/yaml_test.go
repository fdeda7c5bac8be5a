package manual

import (
	"fmt"
	"strings"

	"sigs.k8s.io/yaml"
)

// These complete an example that shows only some fields.
const (
	header = "apiVersion: inlay.dev/v1alpha1\nmetadata: {name: example}\n"
	graph  = `  actors:
  - {name: produce, outputs: [{name: out, rate: 4}]}
  - {name: consume, inputs: [{name: in, rate: 2}]}
  fifos: [{from: produce.out, to: consume.in, type: int}]
`
	app   = header + "kind: DataflowApp\nspec:\n"
	model = "  model: mps2-an386\n"
)

// manifests builds each of Inlay's resources. Those of other tools need only be YAML.
func (r reader) manifests(text string) error {
	for document := range strings.SplitSeq(text, "---\n") {
		var resource struct {
			APIVersion string `json:"apiVersion"`
			Kind       string `json:"kind"`
		}
		if _, err := yaml.YAMLToJSONStrict([]byte(document)); err != nil {
			return err
		}
		if err := yaml.Unmarshal([]byte(document), &resource); err != nil {
			return err
		}
		switch {
		case resource.Kind == "":
			document = completeApp(document)
		case resource.Kind == "TargetBoard":
			if resource.APIVersion == "" {
				document = header + document + model
			}
			document += "---\n" + app + graph
		case resource.Kind != "DataflowApp":
			if resource.APIVersion == "" || strings.HasPrefix(resource.APIVersion, "inlay.dev") {
				return fmt.Errorf("%s of %q is neither Inlay's nor another tool's", resource.Kind, resource.APIVersion)
			}
			continue
		}
		r.save("example.yaml", document)
		if _, err := r.shell("inlay build -f example.yaml --out example", ""); err != nil {
			return err
		}
	}
	return nil
}

// completeApp takes a spec, or what goes under one.
func completeApp(fields string) string {
	fields, indented := strings.CutPrefix(fields, "spec:\n")
	if !indented {
		fields = "  " + strings.ReplaceAll(strings.TrimSpace(fields), "\n", "\n  ") + "\n"
	}
	if !strings.Contains(fields, "  actors:") {
		fields += graph
	}
	return app + fields
}
