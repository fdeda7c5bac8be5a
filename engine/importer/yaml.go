package importer

import (
	"bytes"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// lineWidth is the column past which a collection is broken over lines.
const lineWidth = 120

// YAML returns the manifests, laid out as a person would write them.
// No YAML library offers that: fields in their declared order, and one line for each port and FIFO.
func (r *Result) YAML() []byte {
	var w yamlWriter
	if r.App != nil {
		w.resource(diag.App, r.Name, reflect.ValueOf(*r.App))
		if r.Board != nil {
			fmt.Fprintf(&w, "  boards: {names: [%s]}\n---\n", quoted(r.BoardName))
		}
	}
	if r.Board != nil {
		w.resource(diag.Board, r.BoardName, reflect.ValueOf(*r.Board))
	}
	return w.Bytes()
}

type yamlWriter struct{ bytes.Buffer }

func (w *yamlWriter) resource(kind diag.Subject, name string, body reflect.Value) {
	fmt.Fprintf(w, "apiVersion: inlay.dev/v1alpha1\nkind: %s\nmetadata: {name: %s}\nspec:\n", kind, quoted(name))
	w.block(body, "  ", "  ")
}

// block writes a struct or map with one entry on each line. The first line starts with first, the others with indent.
func (w *yamlWriter) block(v reflect.Value, first, indent string) {
	for _, e := range entries(v) {
		w.WriteString(first + e.key + ":")
		w.value(e.value, indent, lineWidth-len(indent)-len(e.key)-len(": "))
		first = indent
	}
}

// value writes what follows a key.
func (w *yamlWriter) value(v reflect.Value, indent string, room int) {
	if v.Kind() == reflect.String && fitsBlockScalar(v.String()) {
		w.WriteString(" |\n")
		for line := range strings.Lines(v.String()) {
			if line != "\n" {
				w.WriteString(indent + "  ")
			}
			w.WriteString(line)
		}
		return
	}
	if v.Kind() == reflect.Slice && v.Len() > 0 && hasBlockItems(v) {
		w.WriteString("\n")
		for i := range v.Len() {
			w.block(v.Index(i), indent+"- ", indent+"  ")
		}
		return
	}
	line := flow(v)
	switch {
	case v.Kind() == reflect.Slice && v.Type().Elem().Kind() == reflect.Struct && v.Len() > 1:
		w.WriteString("\n")
		for i := range v.Len() {
			w.WriteString(indent + "- " + flow(v.Index(i)) + "\n")
		}
	case (v.Kind() == reflect.Struct || v.Kind() == reflect.Map) && len(line) > room:
		w.WriteString("\n")
		w.block(v, indent+"  ", indent+"  ")
	default:
		w.WriteString(" " + line + "\n")
	}
}

func hasBlockItems(list reflect.Value) bool {
	item := list.Type().Elem()
	return item == reflect.TypeFor[spec.Actor]() || item == reflect.TypeFor[spec.Subgraph]()
}

// fitsBlockScalar reports whether `|` gives s back unchanged.
func fitsBlockScalar(s string) bool {
	return strings.HasSuffix(s, "\n") && !strings.HasSuffix(s, "\n\n") && s[0] > ' ' &&
		!strings.ContainsFunc(s, func(r rune) bool { return r != '\n' && !strconv.IsPrint(r) })
}

func flow(v reflect.Value) string {
	var items []string
	switch v.Kind() {
	case reflect.Struct, reflect.Map:
		for _, e := range entries(v) {
			items = append(items, e.key+": "+flow(e.value))
		}
		return "{" + strings.Join(items, ", ") + "}"
	case reflect.Slice:
		for i := range v.Len() {
			items = append(items, flow(v.Index(i)))
		}
		return "[" + strings.Join(items, ", ") + "]"
	case reflect.String:
		number := v.Type() == reflect.TypeFor[spec.Expr]() || v.Type() == reflect.TypeFor[spec.Size]()
		if number && safeInteger.MatchString(v.String()) {
			return v.String()
		}
		return quoted(v.String())
	default:
		return fmt.Sprint(v.Interface())
	}
}

type entry struct {
	key   string
	value reflect.Value
}

// entries lists a map by key, or the fields of a struct that are set.
func entries(v reflect.Value) []entry {
	var list []entry
	if v.Kind() == reflect.Map {
		keys := v.MapKeys()
		slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) })
		for _, key := range keys {
			list = append(list, entry{quoted(key.String()), v.MapIndex(key)})
		}
		return list
	}
	for field, value := range v.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		if !value.IsZero() && (value.Kind() != reflect.Map || value.Len() > 0) {
			list = append(list, entry{name, reflect.Indirect(value)})
		}
	}
	return list
}

var (
	// safeInteger has few enough digits for the readers that hold numbers as doubles.
	safeInteger = regexp.MustCompile(`^(0|-?[1-9][0-9]{0,14})$`)
	plainWord   = regexp.MustCompile(`^([A-Za-z_][A-Za-z0-9_./-]*|[0-9]+[KMGTPE]i)$`)
	notAString  = regexp.MustCompile(`^(?i:y|n|yes|no|on|off|true|false|null)$`)
)

// quoted returns s so that YAML 1.1, which kubectl reads, and YAML 1.2 both take it as that string.
func quoted(s string) string {
	if plainWord.MatchString(s) && !notAString.MatchString(s) {
		return s
	}
	return strconv.Quote(s)
}
