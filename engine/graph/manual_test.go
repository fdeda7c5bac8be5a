package graph_test

import (
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"
)

func TestTheManualsExamplesHaveTheFiringsThatTheySay(t *testing.T) {
	example := regexp.MustCompile("(?s)```yaml\n(.*?)```")
	for _, page := range []string{"graphs", "scripts"} {
		text, err := os.ReadFile("../../docs/" + page + ".md")
		examples := example.FindAllStringSubmatch(string(text), -1)
		if len(examples) == 0 {
			t.Fatalf("%s has no example: %v", page, err)
		}
		for _, e := range examples {
			if n := len(build(t, parse(t, e[1])).Firings); !strings.HasSuffix(e[1], fmt.Sprintf("# %d firings\n", n)) {
				t.Errorf("this has %d firings:\n%s", n, e[1])
			}
		}
	}
}
