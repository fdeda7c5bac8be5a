package schema

import (
	"fmt"
	"math"
	"sort"
	"strconv"
	"strings"

	"cuelang.org/go/cue"

	"github.com/inlay-dsp/inlay/engine/diag"
)

// mismatch words why the shape does not take v, and guesses what was meant where it can.
func mismatch(v *Value, s *shape) (cause, fix string, meant *Value) {
	written := v.Spelling()
	asText := &Value{Kind: String, Text: written}
	quoteIt := "quote it: " + quote(written)
	takesText, takesInt := s.kind&cue.StringKind != 0, s.kind&cue.IntKind != 0
	found := fmt.Sprintf("expected %s, found %s", s.expected(), describe(v))

	switch isScalar := v.Kind != Null && v.Kind != List && v.Kind != Object; {
	case s.kind == cue.ListKind && v.Kind != Null && s.element.resembles(v):
		return found, `put it in brackets, or start each item with "- "`, &Value{Kind: List, Items: []*Value{v}}
	case v.Kind == Null:
		return found, "fill it in or remove it; if null or ~ is a name, quote it", nil
	case !isScalar && takesText:
		return found, "write one value, and quote it if it starts with a bracket or holds a colon", nil
	case !isScalar:
		return found, "check the brackets and the indentation", nil
	case len(s.choices) > 0:
		cause = fmt.Sprintf("%s is not %s", quote(written), s.expected())
		if near, ok := diag.Nearest(written, s.choices); ok {
			return cause, fmt.Sprintf("did you mean %q?", near), &Value{Kind: String, Text: near}
		}
		return cause, "write " + s.expected(), nil
	case takesText && v.Kind == Bool:
		return fmt.Sprintf("YAML reads %s as the boolean %s, and so does kubectl", written, v.Text), quoteIt, asText
	case takesText && takesInt && v.Kind == Float && strings.Contains(written, "."):
		return fmt.Sprintf("%s is not a whole number, and Kubernetes takes only an integer or a string here", written),
			"write a whole number; where a fraction is allowed, " + quoteIt, asText
	case takesText && takesInt && v.Kind == Float:
		return fmt.Sprintf("%s is not an integer that Kubernetes can hold in 64 bits with a sign", written), quoteIt, asText
	case takesText && v.Kind != String:
		return fmt.Sprintf("expected a string, found the number %s", written), quoteIt, asText
	case takesInt && v.Kind == Int, takesText:
		return fmt.Sprintf("%s is out of range", describe(v)), "write " + s.bounds(), nil
	case v.Kind == String && s.kind != cue.StructKind && s.kind != cue.ListKind:
		return found, fmt.Sprintf("write %s, without quotes", s.expected()), nil
	}
	return found, "write " + s.expected(), nil
}

// resembles reports whether v is the sort of thing that the shape takes.
func (s *shape) resembles(v *Value) bool {
	if s.kind != cue.StructKind {
		return s.admits(v.Kind, v.Text)
	}
	return len(v.Fields) > 0 && s.fields[v.Fields[0].Key.Text] != nil
}

func (s *shape) expected() string {
	switch {
	case len(s.choices) == 1:
		return s.choices[0]
	case len(s.choices) > 1:
		return "one of " + strings.Join(s.choices, ", ")
	case s.kind == cue.ListKind:
		return "a list"
	case s.kind == cue.StructKind && s.element != nil:
		return "a map of names to values"
	case s.kind == cue.StructKind:
		return "an object with the fields " + strings.Join(s.names, ", ")
	case s.kind == cue.BoolKind:
		return "true or false"
	case s.kind == cue.IntKind:
		return "an integer"
	case s.kind == cue.StringKind:
		return "a string"
	}
	return "an integer or a string"
}

// bounds words the range of an integer, or of the length of a string. Every range in the schema holds 1, so CUE can be asked for its ends.
func (s *shape) bounds() string {
	admits, wording, limit := func(n int) bool { return s.admits(Int, strconv.Itoa(n)) }, "an integer from %d to %d", math.MaxInt
	if s.kind == cue.StringKind {
		admits, wording, limit = func(n int) bool { return s.admits(String, strings.Repeat("a", n)) }, "a string of %d to %d characters", 1<<12
	}
	least := 1
	if admits(0) {
		least = 0
	}
	return fmt.Sprintf(wording, least, sort.Search(limit, func(n int) bool { return !admits(n + 1) }))
}

func describe(v *Value) string {
	switch v.Kind {
	case Null:
		return "nothing"
	case List:
		return "a list"
	case Object:
		return "an object"
	case String:
		return "the string " + quote(v.Text)
	}
	return fmt.Sprintf("%.60s", v.Spelling())
}

// quote keeps a message short, whatever the user wrote.
func quote(text string) string { return fmt.Sprintf("%.60q", text) }
