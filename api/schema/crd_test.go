package schema

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"cuelang.org/go/cue"
	apiextensions "k8s.io/apiextensions-apiserver/pkg/apis/apiextensions/v1"
	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/engine/diag"
)

func specOfCRD(t *testing.T, kind diag.Subject) *apiextensions.JSONSchemaProps {
	t.Helper()
	data, err := os.ReadFile("../../config/crd/bases/inlay.dev_" + strings.ToLower(string(kind)) + "s.yaml")
	if err != nil {
		t.Fatal(err)
	}
	var crd apiextensions.CustomResourceDefinition
	if err := yaml.Unmarshal(data, &crd); err != nil {
		t.Fatal(err)
	}
	return new(crd.Spec.Versions[0].Schema.OpenAPIV3Schema.Properties["spec"])
}

func TestSchemaAgreesWithCRDs(t *testing.T) {
	for _, kind := range []diag.Subject{diag.App, diag.Board} {
		for _, d := range disagreements("spec", specOfCRD(t, kind), shapes()[kind].fields["spec"]) {
			t.Errorf("%s: %s", kind, d)
		}
	}
}

func TestDriftIsNoticed(t *testing.T) {
	for name, drift := range map[string]func(memory *apiextensions.JSONSchemaProps){
		"new field":  func(m *apiextensions.JSONSchemaProps) { m.Properties["speed"] = m.Properties["size"] },
		"lost field": func(m *apiextensions.JSONSchemaProps) { delete(m.Properties, "size") },
		"required":   func(m *apiextensions.JSONSchemaProps) { m.Required = append(m.Required, "size") },
		"type":       func(m *apiextensions.JSONSchemaProps) { m.Properties["size"] = m.Properties["name"] },
		"bound":      func(m *apiextensions.JSONSchemaProps) { *m.Properties["alignment"].Minimum = 1 },
	} {
		spec := specOfCRD(t, diag.Board)
		drift(spec.Properties["memories"].Items.Schema)
		if len(disagreements("spec", spec, shapes()[diag.Board].fields["spec"])) == 0 {
			t.Errorf("%s went unnoticed", name)
		}
	}
}

// disagreements compares fields and counts outright, and scalars by the verdicts on values at and beside every bound.
func disagreements(path string, crd *apiextensions.JSONSchemaProps, s *shape) (found []string) {
	differ := func(what string, inCRD, inCUE any) {
		if fmt.Sprint(inCRD) != fmt.Sprint(inCUE) {
			found = append(found, fmt.Sprintf("%s: %s: the CRD has %v, and CUE %v", path, what, inCRD, inCUE))
		}
	}
	differ("is a list", crd.Type == "array", s.kind == cue.ListKind)
	differ("is an object", crd.Type == "object", s.kind == cue.StructKind)
	differ("is a map", crd.AdditionalProperties != nil, s.kind == cue.StructKind && s.element != nil)
	differ("fields", slices.Sorted(maps.Keys(crd.Properties)), slices.Sorted(maps.Keys(s.fields)))
	differ("most members", *cmp.Or(crd.MaxItems, crd.MaxProperties, new(int64)), s.most)
	differ("rules that this test cannot compare", crd.Pattern != "" || crd.MinItems != nil || crd.XValidations != nil, false)
	switch {
	case found != nil:
	case crd.Items != nil:
		return disagreements(path+"[]", crd.Items.Schema, s.element)
	case crd.AdditionalProperties != nil:
		return disagreements(path+".*", crd.AdditionalProperties.Schema, s.element)
	case crd.Type == "object":
		for name, field := range s.fields {
			differ(name+" is required", slices.Contains(crd.Required, name), field.required)
			found = append(found, disagreements(path+"."+name, new(crd.Properties[name]), field)...)
		}
	default:
		differ("choices", enum(crd), s.choices)
		differ("takes true", crd.Type == "boolean", s.admits(Bool, "true"))
		for _, n := range []int64{math.MinInt64, -1, 0, 1, 2, 99, 100, 101, math.MaxInt32, math.MaxInt32 + 1, math.MaxInt64} {
			differ(fmt.Sprint("takes ", n), takesInt(crd, n), s.admits(Int, strconv.FormatInt(n, 10)))
		}
		for _, length := range []int64{0, 1, 253, 254, 317, 318, 5000} {
			differ(fmt.Sprint("takes a string of length ", length), takesString(crd, length), s.admits(String, strings.Repeat("é", int(length))))
		}
	}
	return found
}

func enum(crd *apiextensions.JSONSchemaProps) []string {
	choices := make([]string, len(crd.Enum))
	for i, choice := range crd.Enum {
		_ = json.Unmarshal(choice.Raw, &choices[i]) // anything else stays empty, and differs
	}
	return choices
}

func takesInt(crd *apiextensions.JSONSchemaProps, n int64) bool {
	return (crd.Type == "integer" || crd.XIntOrString) && (crd.Format != "int32" || n == int64(int32(n))) &&
		(crd.Minimum == nil || float64(n) >= *crd.Minimum) && (crd.Maximum == nil || float64(n) <= *crd.Maximum)
}

func takesString(crd *apiextensions.JSONSchemaProps, length int64) bool {
	return (crd.Type == "string" || crd.XIntOrString) && crd.Enum == nil &&
		(crd.MinLength == nil || length >= *crd.MinLength) && (crd.MaxLength == nil || length <= *crd.MaxLength)
}
