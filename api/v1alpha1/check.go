package v1alpha1

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/util/validation"

	"github.com/inlay-dsp/inlay/engine/diag"
)

// Matcher returns a function that reports whether a board is picked. A selector that is not valid picks none.
func (s BoardSelection) Matcher() func(*TargetBoard) bool {
	selector, err := metav1.LabelSelectorAsSelector(s.Selector)
	named := make(map[string]bool, len(s.Names))
	for _, name := range s.Names {
		named[name] = true
	}
	return func(board *TargetBoard) bool {
		return named[board.Name] || err == nil && selector.Matches(labels.Set(board.Labels))
	}
}

// Check finds the problems in the names and labels that the app refers to. The engine checks the rest.
func (a *DataflowApp) Check() diag.List {
	c := checker{subject: diag.App, name: a.Name}
	boards := diag.Spec.Field("boards")
	for i, name := range a.Spec.Boards.Names {
		c.objectName(boards.Field("names").Index(i), name, TargetBoardKind)
	}
	if selector := a.Spec.Boards.Selector; selector != nil {
		c.labels(boards.Field("selector").Field("matchLabels"), selector.MatchLabels)
		for i := range selector.MatchExpressions {
			if _, err := metav1.LabelSelectorAsSelector(&metav1.LabelSelector{MatchExpressions: selector.MatchExpressions[i : i+1]}); err != nil {
				c.add(boards.Field("selector").Field("matchExpressions").Index(i), err.Error(),
					"use In or NotIn with values, or Exists or DoesNotExist without")
			}
		}
	}
	if key := a.Spec.Rollout.OrderBy; key != "" {
		c.labels(diag.Spec.Field("rollout").Field("orderBy"), map[string]string{key: ""})
	}
	for i, source := range a.Spec.Code.Sources {
		c.objectName(diag.Spec.Field("code").Field("sources").Index(i).Field("configMap"), source.ConfigMap, "ConfigMap")
	}
	return c.problems
}

// Check finds the problems in spec.flash. The engine checks the hardware.
func (b *TargetBoard) Check() diag.List {
	flash, path := b.Spec.Flash, diag.Spec.Field("flash")
	if flash == nil {
		return nil
	}
	c := checker{subject: diag.Board, name: b.Name}
	c.objectName(path.Field("podTemplate"), flash.PodTemplate, "PodTemplate")
	c.labels(path.Field("nodeSelector"), flash.NodeSelector)
	keys := map[string]string{}
	for _, key := range slices.Sorted(maps.Keys(flash.Parameters)) {
		variable := ParameterVariable(key)
		if other, taken := keys[variable]; taken {
			c.add(path.Field("parameters").Field(key), fmt.Sprintf("%q and %q both become %s", other, key, variable), "rename one")
		}
		keys[variable] = key
	}
	return c.problems
}

// ParameterVariable returns the environment variable for a key of spec.flash.parameters.
func ParameterVariable(key string) string {
	return "INLAY_PARAM_" + strings.Map(func(r rune) rune {
		if 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' {
			return r
		}
		return '_'
	}, strings.ToUpper(key))
}

// +kubebuilder:object:generate=false
type checker struct {
	subject  diag.Subject
	name     string
	problems diag.List
}

func (c *checker) add(path diag.Path, cause, fix string) {
	c.problems = append(c.problems, diag.Problem{Subject: c.subject, Name: c.name, Path: path, Cause: cause, Fix: fix})
}

func (c *checker) objectName(path diag.Path, name, kind string) {
	if validation.IsDNS1123Subdomain(name) != nil {
		c.add(path, fmt.Sprintf("no %s can be named %.253q", kind, name), `use lower-case letters, digits, "-" and "."`)
	}
}

func (c *checker) labels(path diag.Path, set map[string]string) {
	const form = `use at most 63 letters, digits, "-", "_" and ".", with a letter or digit at both ends`
	for _, key := range slices.Sorted(maps.Keys(set)) {
		if validation.IsQualifiedName(key) != nil {
			c.add(path, fmt.Sprintf("%.317q is not the key of a label", key), form+`, after an optional "domain/"`)
		} else if validation.IsValidLabelValue(set[key]) != nil {
			c.add(path.Field(key), fmt.Sprintf("%.100q is not the value of a label", set[key]), form)
		}
	}
}
