package report

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/test/workbench"
)

func planOf(t *testing.T, project workbench.Project) *plan.Plan {
	t.Helper()
	p, err := engine.Plan(t.Context(), project.App, project.Board, engine.Options{})
	if p == nil {
		t.Fatal(err)
	}
	return p
}

func sobel(t *testing.T) workbench.Project { return workbench.Load(t, "../../config/samples/sobel") }

const markup = `</script></text><img src=x onerror="document.title='ran'">&amp;\N"`

// withMarkup puts markup in every name, past the engine's own checks.
func withMarkup(p *plan.Plan) *plan.Plan {
	for i := range p.Graph.Actors {
		p.Graph.Actors[i].Name = markup + p.Graph.Actors[i].Name
	}
	for i := range p.Graph.Fifos {
		p.Graph.Fifos[i].From, p.Graph.Fifos[i].To = markup+p.Graph.Fifos[i].From, markup+p.Graph.Fifos[i].To
	}
	p.Board.Cores[0].Name, p.Board.Memories[0].Name, p.Graph.Types[0].Name = markup, markup+"\x00", markup
	return p
}

// titles parses an image, and returns the names of its tiles.
func titles(t *testing.T, image []byte) (names []string) {
	t.Helper()
	for decoder, element := xml.NewDecoder(bytes.NewReader(image)), ""; ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return names
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok && element == "title" {
			names = append(names, string(text))
		}
		start, _ := token.(xml.StartElement)
		element = start.Name.Local
	}
}

func TestSVGHasEveryFiringAndBufferAsText(t *testing.T) {
	image, err := SVG(markup, withMarkup(planOf(t, sobel(t))))
	if err != nil {
		t.Fatal(err)
	}
	names := titles(t, image)
	for _, want := range []string{"read[0]", "sobel[7]", "display[0]", "read.rgb", "sobel.out[3]", "median.workingMemory"} {
		if !slices.Contains(names, markup+want) {
			t.Errorf("no tile for %s in %q", want, names)
		}
	}
}

func TestPoolsAreDrawn(t *testing.T) {
	image, err := SVG("regions", planOf(t, workbench.Load(t, "../../config/samples/regions")))
	if names := titles(t, image); err != nil || !slices.Contains(names, "pool of frame") {
		t.Errorf("%q, %v", names, err)
	}
}

func TestHTMLHoldsNamesAsTextAndNeedsNothingElse(t *testing.T) {
	page, err := HTML(markup, withMarkup(planOf(t, sobel(t))))
	if err != nil {
		t.Fatal(err)
	}
	if text := string(page); strings.Contains(text, "<img") || strings.Count(text, "</script>") != 2 || strings.Contains(text, "://") {
		t.Errorf("the page has markup of the user's, or a link:\n%s", text)
	}
}

func TestGraphviz(t *testing.T) {
	text, _ := Graphviz("a \"b\" &lt; \\N", planOf(t, sobel(t)))
	for _, want := range []string{`label="a \"b\" &amp;lt; \\N"`, `n3 [label="sobel\n8 firings"`, `n2 -> n3 [label="out → in\nuint8_t"]`} {
		if !bytes.Contains(text, []byte(want)) {
			t.Errorf("no %s in\n%s", want, text)
		}
	}
}

// Boxes stay on the page and off each other, and links point down unless they close a cycle.
func TestDiagramsOfRandomGraphs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for round := range 200 {
		pic, cyclic := &picture{}, round%2 == 1
		for i := range 1 + random.IntN(30) {
			pic.Nodes = append(pic.Nodes, node{Name: fmt.Sprint(strings.Repeat("é/", random.IntN(12)), i)})
		}
		for range random.IntN(50) {
			if l := (link{From: random.IntN(len(pic.Nodes)), To: random.IntN(len(pic.Nodes))}); cyclic || l.From > l.To {
				pic.Links = append(pic.Links, l)
			}
		}
		d := newDiagram(pic)
		for i, a := range d.Boxes {
			if a.Left() < 0 || a.Left()+a.Width > d.Width || a.Top() < 0 || a.Top()+boxHeight > d.Height {
				t.Fatalf("round %d: %+v is outside %d by %d", round, a, d.Width, d.Height)
			}
			if slices.ContainsFunc(d.Boxes[:i], func(b box) bool { return a.Y == b.Y && a.Left() < b.Left()+b.Width && b.Left() < a.Left()+a.Width }) {
				t.Fatalf("round %d: %+v overlaps another box", round, a)
			}
		}
		for _, l := range pic.Links {
			if !cyclic && d.Boxes[l.From].Y >= d.Boxes[l.To].Y {
				t.Fatalf("round %d: %+v does not point down", round, l)
			}
		}
	}
}
