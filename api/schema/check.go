package schema

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"cuelang.org/go/cue"

	"github.com/inlay-dsp/inlay/engine/diag"
)

// MaxProblems is the most problems listed for one resource.
const MaxProblems = 1000

// checker walks a document beside its shape. For each mistake it records one problem and goes on with what was
// probably meant, so that the checks of the graph do not report the same mistake again in other words.
type checker struct {
	subject  diag.Subject
	problems diag.List
	verdicts map[scalar]bool
}

type scalar struct {
	shape *shape
	kind  Kind
	text  string
}

func (c *checker) report(at Position, path diag.Path, cause, fix string) {
	if len(c.problems) > MaxProblems {
		return
	}
	if len(c.problems) == MaxProblems {
		cause, fix = fmt.Sprintf("there are more than %d problems, and the rest are not listed", MaxProblems), "mend these first"
	}
	path = diag.Path(strings.TrimPrefix(string(path), "."))
	c.problems = append(c.problems, diag.Problem{File: at.File, Line: at.Line, Subject: c.subject, Path: path, Cause: cause, Fix: fix})
}

// check returns v as it should have been written, with null for what cannot be guessed.
func (c *checker) check(v *Value, s *shape, path diag.Path) *Value {
	if n := len(v.Items) + len(v.Fields); s.most > 0 && int64(n) > s.most {
		c.report(v.Position, path, fmt.Sprintf("there are %d entries, and a cluster takes at most %d", n, s.most), "list fewer; for boards, use a selector")
	}
	switch {
	case s.kind == cue.TopKind:
		return &Value{Position: v.Position}
	case s.kind == cue.ListKind && v.Kind == List:
		return c.list(v, s, path)
	case s.kind == cue.StructKind && v.Kind == Object:
		return c.object(v, s, path)
	case c.admits(s, v.Kind, v.Text):
		if v.Kind == Int && octal.MatchString(v.Written) && strings.TrimLeft(v.Written, "+-0") != strings.TrimPrefix(v.Text, "-") {
			c.report(v.Position, path, fmt.Sprintf("YAML reads %s as octal, which is %s", v.Written, v.Text), "leave out the leading zero")
		}
		return v
	}
	cause, fix, meant := mismatch(v, s)
	c.report(v.Position, path, cause, fix)
	if meant == nil {
		return &Value{Position: v.Position}
	}
	meant.Position = v.Position
	if meant.Kind == List {
		return c.list(meant, s, path)
	}
	return meant
}

var octal = regexp.MustCompile(`^[-+]?0[0-7]+$`)

func (c *checker) admits(s *shape, kind Kind, text string) bool {
	if kind == String && s.anyString {
		return true
	}
	key := scalar{s, kind, text}
	verdict, known := c.verdicts[key]
	if !known {
		verdict = s.admits(kind, text)
		c.verdicts[key] = verdict
	}
	return verdict
}

func (c *checker) list(v *Value, s *shape, path diag.Path) *Value {
	mended := &Value{Kind: List, Position: v.Position, Items: make([]*Value, len(v.Items))}
	for i, item := range v.Items {
		mended.Items[i] = c.check(item, s.element, path.Index(i))
	}
	return mended
}

func (c *checker) object(v *Value, s *shape, path diag.Path) *Value {
	mended := &Value{Kind: Object, Position: v.Position}
	seen := make(map[string]Position, len(v.Fields))
	for _, f := range v.Fields {
		name, member := f.Key.Spelling(), s.element
		if member != nil {
			c.key(f.Key, path)
		} else if name, member = c.field(v, f, s, path); member == nil {
			continue
		}
		if first, twice := seen[name]; twice {
			cause := fmt.Sprintf("%s is given twice", quote(name))
			if first.Line > 0 {
				cause += fmt.Sprintf(", first on line %d", first.Line)
			}
			c.report(f.Key.Position, path.Field(name), cause, "keep one")
			continue
		}
		seen[name] = f.Key.Position
		// The API server drops a member that is null.
		if f.Value.Kind != Null {
			key := &Value{Kind: String, Text: name, Position: f.Key.Position}
			mended.Fields = append(mended.Fields, Field{key, c.check(f.Value, member, path.Field(name))})
		}
	}
	for _, name := range s.names {
		if field := s.fields[name]; field.required && mended.Get(name) == nil {
			c.report(v.Position, path.Field(name), fmt.Sprintf("the field %q is missing or empty", name), "add it, as "+field.expected())
		}
	}
	return mended
}

// key checks a key of a map, which YAML may have taken for something other than a name.
func (c *checker) key(key *Value, path diag.Path) {
	spellings := map[string]string{"true": "y, Y, yes or on", "false": "n, N, no or off"}
	switch written := key.Spelling(); {
	case key.Kind == Null:
		c.report(key.Position, path, "a key is empty, or YAML reads it as null", "quote it")
	case written != key.Text:
		c.report(key.Position, path.Field(written),
			fmt.Sprintf("YAML reads the key %s as %s, and so does kubectl", written, key.Text), "quote it: "+quote(written))
	case spellings[written] != "" && strings.HasSuffix(string(path), ".parameters"):
		c.report(key.Position, path.Field(written),
			fmt.Sprintf("a parameter is named %q, which is what YAML makes of a key %s that is not quoted", written, spellings[written]),
			"quote the key in the manifest, or give it another name")
	}
}

// field returns the field that a key names, or else the one that it was meant to name, if any.
func (c *checker) field(object *Value, f Field, s *shape, path diag.Path) (string, *shape) {
	key, name := f.Key, f.Key.Spelling()
	if field := s.fields[name]; field != nil {
		return name, field
	}
	if len(c.problems) > MaxProblems {
		return "", nil
	}
	near, ok := diag.Nearest(name, s.names)
	fix := "remove it, or check its indentation; the fields here are " + strings.Join(s.names, ", ")
	if before, after, found := strings.Cut(name, ":"); found && slices.Contains(s.names, before) {
		fix, ok = fmt.Sprintf("put a space after the colon: %s: %.60s", before, after), false
	} else if ok {
		fix = fmt.Sprintf("did you mean %q?", near)
	} else if f.Value.Kind == Null {
		fix = "if this is the rest of the value before it, quote that value, since within braces YAML ends one at a comma; otherwise remove it"
	}
	c.report(key.Position, path.Field(fmt.Sprintf("%.60s", name)), "unknown field "+quote(name), fix)
	if !ok || object.Get(near) != nil {
		return "", nil
	}
	return near, s.fields[near]
}
