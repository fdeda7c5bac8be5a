package graph_test

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "rewrite the expected results in testdata")

// A file in testdata is a list of cases, each a title line, an app, and after the divider what is expected.
const (
	title   = "=== "
	divider = "---\n"
)

func readCases(t testing.TB, file string) (path string, cases []string) {
	t.Helper()
	path = filepath.Join("testdata", file+".txt")
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return path, strings.Split(string(text), title)[1:]
}

// casesIn returns the apps of a file by title.
func casesIn(t testing.TB, file string) map[string]string {
	t.Helper()
	apps := map[string]string{}
	_, cases := readCases(t, file)
	for _, c := range cases {
		name, rest, _ := strings.Cut(c, "\n")
		apps[name], _, _ = strings.Cut(rest, divider)
	}
	return apps
}

func compare(t *testing.T, file, name, got string) {
	t.Helper()
	path, cases := readCases(t, file)
	for i, c := range cases {
		input, want, _ := strings.Cut(c, divider)
		if !strings.HasPrefix(c, name+"\n") || strings.TrimSpace(got) == strings.TrimSpace(want) {
			continue
		}
		if !*update {
			t.Fatalf("got\n%s\nwant\n%s", got, want)
		}
		cases[i] = input + divider + strings.TrimSpace(got) + "\n\n"
		if err := os.WriteFile(path, []byte(title+strings.Join(cases, title)), 0o600); err != nil {
			t.Fatal(err)
		}
	}
}
