package main

import (
	"bytes"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
	apiextensions "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/hack/cluster"
)

func fromCheckout(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(cluster.Root(), path))
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func blocks(page, language string) (texts []string) {
	for _, found := range regexp.MustCompile("(?ms)^```"+language+"\n(.*?)^```").FindAllStringSubmatch(page, -1) {
		texts = append(texts, found[1])
	}
	return texts
}

// Each command must print what the page shows, where "..." stands for anything.
func TestTheManualsSessions(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "config", "samples"), os.DirFS(filepath.Join(cluster.Root(), "config", "samples"))); err != nil {
		t.Fatal(err)
	}
	for _, session := range strings.Split("\n"+strings.Join(blocks(fromCheckout(t, "docs/cli.md"), "console"), ""), "\n$ ")[1:] {
		line, want, _ := strings.Cut(session, "\n")
		command := exec.CommandContext(t.Context(), "sh", "-c", line)
		command.Dir = dir
		output, err := command.CombinedOutput()
		pattern := strings.ReplaceAll(regexp.QuoteMeta(strings.TrimSpace(want)), `\.\.\.`, ".*")
		if !regexp.MustCompile(`(?s)\A`+pattern+`\z`).Match(bytes.TrimSpace(output)) || want == "" && err != nil {
			t.Errorf("$ %s\n%s(%v)\nThe manual has:\n%s", line, output, err, want)
		}
	}
}

func TestTheManualNamesEveryFlag(t *testing.T) {
	page := fromCheckout(t, "docs/cli.md")
	for _, command := range newRoot(&console{}).Commands() {
		if !strings.Contains(page, "`inlay "+command.Name()) {
			t.Errorf("it lacks the command %s", command.Name())
		}
		command.Flags().VisitAll(func(flag *pflag.Flag) {
			if command.Name() != "controller" && !strings.Contains(page, "--"+flag.Name) {
				t.Errorf("it lacks --%s of %s", flag.Name, command.Name())
			}
		})
	}
}

func TestTheReferencePages(t *testing.T) {
	var examples []string
	for _, kind := range []string{"dataflowapp", "targetboard"} {
		page := fromCheckout(t, "docs/"+kind+".md")
		examples = append(examples, blocks(page, "yaml")...)
		var crd apiextensions.CustomResourceDefinition
		if err := yaml.Unmarshal([]byte(fromCheckout(t, "config/crd/bases/inlay.dev_"+kind+"s.yaml")), &crd); err != nil {
			t.Fatal(err)
		}
		root := crd.Spec.Versions[0].Schema.OpenAPIV3Schema.Properties
		for _, word := range slices.Concat(vocabulary(root["spec"]), slices.Collect(maps.Keys(root["status"].Properties))) {
			if !regexp.MustCompile("[`.]" + word + "[`.]").MatchString(page) {
				t.Errorf("%s.md lacks %s", kind, word)
			}
		}
	}
	validate := exec.CommandContext(t.Context(), "inlay", "validate", "-f", "-")
	validate.Stdin = strings.NewReader(strings.Join(examples, "---\n"))
	if output, err := validate.CombinedOutput(); err != nil || string(output) != "valid: 1 app, 2 boards\n" {
		t.Errorf("%v: %s", err, output)
	}
}

// vocabulary returns the fields and choices of a schema, except those of Kubernetes' own selector.
func vocabulary(s apiextensions.JSONSchemaProps) (words []string) {
	for _, choice := range s.Enum {
		words = append(words, strings.Trim(string(choice.Raw), `"`))
	}
	for name, field := range s.Properties {
		if words = append(words, name); name != "selector" {
			words = append(words, vocabulary(field)...)
		}
	}
	if s.Items != nil {
		words = append(words, vocabulary(*s.Items.Schema)...)
	}
	if s.AdditionalProperties != nil {
		words = append(words, vocabulary(*s.AdditionalProperties.Schema)...)
	}
	return words
}
