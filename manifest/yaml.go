package manifest

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"sort"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"

	"github.com/inlay-dsp/inlay/api/schema"
)

// MaxAliased is the most values that the aliases of a file may stand for. A string counts once per 64 bytes.
const MaxAliased = 500_000

// parseYAML returns the documents before the first that is broken.
func parseYAML(file, content string) ([]*schema.Value, error) {
	// The parser builds its whole tree before a Budget sees any of it.
	if strings.Count(content, ",")+strings.Count(content, "\n")+strings.Count(content, "- ") > schema.MaxValues {
		return nil, schema.Position{}.Problem(fmt.Sprintf("the file holds more than %d lines and values", schema.MaxValues), "use rates and subgraphs in place of copies")
	}
	var documents []*schema.Value
	r := yamlReader{file: file}
	for decoder := yaml.NewDecoder(strings.NewReader(content)); ; {
		var node yaml.Node
		if err := decoder.Decode(&node); errors.Is(err, io.EOF) {
			return documents, nil
		} else if err != nil {
			return documents, syntaxProblem(content, err)
		}
		document, err := r.value(node.Content[0], 0, false)
		if err != nil {
			return documents, err
		}
		documents = append(documents, document)
	}
}

type yamlReader struct {
	file    string
	budget  schema.Budget
	aliased int
}

func (r *yamlReader) value(node *yaml.Node, depth int, aliased bool) (*schema.Value, error) {
	at := schema.Position{File: r.file, Line: node.Line}
	if err := r.budget.Spend(at, depth); err != nil {
		return nil, err
	}
	if aliased {
		if r.aliased += 1 + len(node.Value)/64; r.aliased > MaxAliased {
			return nil, at.Problem(fmt.Sprintf("the file's aliases stand for more than %d values", MaxAliased), "use parameters and subgraphs in place of aliases")
		}
	}
	switch node.Kind {
	case yaml.AliasNode:
		return r.value(node.Alias, depth, true)
	case yaml.ScalarNode:
		return scalar(node, at), nil
	}
	members := make([]*schema.Value, len(node.Content))
	for i, child := range node.Content {
		var err error
		if members[i], err = r.value(child, depth+1, aliased); err != nil {
			return nil, err
		}
	}
	if node.Kind == yaml.SequenceNode {
		return &schema.Value{Kind: schema.List, Items: members, Position: at}, nil
	}
	return object(node, members, at)
}

// object pairs keys with values, and fills in from << what the object does not give itself.
func object(node *yaml.Node, members []*schema.Value, at schema.Position) (*schema.Value, error) {
	v := &schema.Value{Kind: schema.Object, Position: at}
	var bases []*schema.Value
	for i := 0; i < len(members); i += 2 {
		switch key, value := members[i], members[i+1]; {
		case key.Kind == schema.List || key.Kind == schema.Object:
			return nil, key.Problem("a list or an object stands where a key should", "if this is a template, render it first; otherwise quote the text")
		case node.Content[i].Tag != "!!merge":
			v.Fields = append(v.Fields, schema.Field{Key: key, Value: value})
		case value.Kind == schema.List:
			bases = append(bases, value.Items...)
		default:
			bases = append(bases, value)
		}
	}
	if bases == nil {
		return v, nil
	}
	given := map[string]bool{}
	for _, f := range v.Fields {
		given[f.Key.Text] = true
	}
	for _, base := range bases {
		if base.Kind != schema.Object {
			return nil, at.Problem("<< merges something that is not an object", "give it an alias of an object, or a list of them")
		}
		for _, f := range base.Fields {
			if !given[f.Key.Text] {
				given[f.Key.Text], v.Fields = true, append(v.Fields, f)
			}
		}
	}
	return v, nil
}

// booleans are those of YAML 1.1, which kubectl reads.
var booleans = map[string]bool{
	"y": true, "Y": true, "yes": true, "Yes": true, "YES": true, "on": true, "On": true, "ON": true, "true": true, "True": true, "TRUE": true,
	"n": false, "N": false, "no": false, "No": false, "NO": false, "off": false, "Off": false, "OFF": false, "false": false, "False": false, "FALSE": false,
}

func scalar(node *yaml.Node, at schema.Position) *schema.Value {
	v := &schema.Value{Kind: schema.String, Text: node.Value}
	digits := strings.ReplaceAll(node.Value, "_", "")
	truth, isBoolean := booleans[node.Value]
	switch tag := node.ShortTag(); {
	case isBoolean && (node.Style == 0 || tag == "!!bool"):
		v = &schema.Value{Kind: schema.Bool, Text: strconv.FormatBool(truth), Written: node.Value}
	case tag == "!!null":
		v = &schema.Value{}
	case tag == "!!int" || tag == "!!float":
		v = &schema.Value{Kind: schema.Float, Text: node.Value}
		if n, err := strconv.ParseInt(digits, 0, 64); err == nil {
			v = &schema.Value{Kind: schema.Int, Text: strconv.FormatInt(n, 10), Written: node.Value}
		} else if f, err := strconv.ParseFloat(digits, 64); err == nil {
			v = schema.Number(f, node.Value)
		}
	case tag == "!!binary":
		_ = node.Decode(&v.Text) // what is not base64 stays as it is
	case node.Style&yaml.LiteralStyle != 0:
		v.TextLine = at.Line + 1
	}
	v.Position = at
	return v
}

var syntaxError = regexp.MustCompile(`(?s)^yaml: (?:line (\d+): )?(.*)`)

func syntaxProblem(content string, err error) error {
	at, cause := schema.Position{Line: 1}, err.Error()
	if found := syntaxError.FindStringSubmatch(cause); found != nil {
		cause = found[2]
		if line, err := strconv.Atoi(found[1]); err == nil {
			at.Line = line
		}
	}
	fix := "check the indentation, brackets and quotes here and just below; quote a value that holds a colon, a comma or a bracket"
	if strings.Contains(cause, "anchor") {
		fix = "quote a value that starts with *, or define the anchor first"
	}
	if strings.Contains(cause, "expected key") || strings.Contains(cause, "'-' indicator") {
		at.Line = max(at.Line, firstBadLine(content, err))
	}
	// The parser names the start of what it was reading, and seldom the character that stopped it.
	line := 0
	for text := range strings.Lines(content) {
		if line++; line < at.Line-1 {
			continue
		}
		if why, how := lineFault(text); why != "" {
			at.Line, cause, fix = line, why, how
			break
		}
		if line > at.Line+1 {
			break
		}
	}
	return at.Problem(fmt.Sprintf("this is not YAML: %.200s", cause), fix)
}

// firstBadLine finds where a long block goes wrong: the fewest lines that give the same error. It is 0 for a large file.
func firstBadLine(content string, failure error) int {
	if len(content) > 1<<20 {
		return 0
	}
	lines := strings.SplitAfter(content, "\n")
	return sort.Search(len(lines), func(n int) bool {
		for decoder := yaml.NewDecoder(strings.NewReader(strings.Join(lines[:n], ""))); ; {
			if err := decoder.Decode(&yaml.Node{}); err != nil {
				return err.Error() == failure.Error()
			}
		}
	})
}

func lineFault(line string) (cause, fix string) {
	switch rest := strings.TrimLeft(line, " "); {
	case strings.HasPrefix(rest, "\t"):
		return "the line is indented with a tab", "indent with spaces"
	case strings.HasPrefix(rest, "\u00a0"):
		return "the line is indented with no-break spaces (U+00A0), as text copied from a web page often is", "indent with plain spaces"
	case strings.Contains(rest, ":\u00a0"):
		return "a no-break space (U+00A0) follows the colon, as in text copied from a web page", "put a plain space there"
	case strings.HasPrefix(rest, "```"):
		return "the line is a Markdown code fence", "remove both fences"
	case strings.HasPrefix(rest, "//") || strings.HasPrefix(rest, "/*"):
		return "the line is a comment in the style of C, which JSON lacks too", "remove it, or in YAML start it with #"
	case strings.HasPrefix(rest, "<<<<<<<"):
		return "the line marks a merge conflict", "resolve the conflict"
	}
	return "", ""
}
