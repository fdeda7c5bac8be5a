// Package manual tests the README and the pages in docs/. Their fenced blocks are read like this:
//
//	console  each command after "$ " must print what follows it, where "..." stands for anything
//	sh       the commands must succeed, except those that elsewhere lists
//	yaml     must build, once it is completed to an app or a board
//	diff     edits the file that its "--- " line names; "@@" parts the hunks
//	others   must compile if they start with an #include, or else be part of a file that excerpts lists
//
// A listing whose first line is a comment with a file's name is saved under that name.
// The blocks of one page run in order, in one folder that has the samples.
package manual

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

const checkout = "../.."

type page struct {
	// name is the path from the checkout.
	name   string
	blocks []block
	// prose is the text outside the blocks.
	prose string
}

type block struct {
	language, text string
	line           int
}

var fenced = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")

func readPage(t *testing.T, name string) page {
	t.Helper()
	text := readFile(t, filepath.Join(checkout, name))
	p := page{name: name, prose: fenced.ReplaceAllString(text, "")}
	for _, at := range fenced.FindAllStringSubmatchIndex(text, -1) {
		p.blocks = append(p.blocks, block{text[at[2]:at[3]], text[at[4]:at[5]], 1 + strings.Count(text[:at[0]], "\n")})
	}
	if strings.Contains(p.prose, "```") {
		t.Fatalf("%s has a fence that is indented or not closed", name)
	}
	return p
}

func readPages(t *testing.T) []page {
	t.Helper()
	paths, err := filepath.Glob(filepath.Join(checkout, "docs", "*.md"))
	if len(paths) == 0 {
		t.Fatalf("docs/ has no pages: %v", err)
	}
	pages := []page{readPage(t, "README.md")}
	for _, path := range paths {
		pages = append(pages, readPage(t, "docs/"+filepath.Base(path)))
	}
	return pages
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	return string(data)
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
