//go:build browser && shared

package report

import (
	"testing"

	"github.com/inlay-dsp/inlay/test/corpus"
	"github.com/inlay-dsp/inlay/test/workbench"
)

func TestLargeProjectsStayUsableInABrowser(t *testing.T) {
	shared, err := corpus.Find()
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct{ file, query, found string }{
		"stereo":     {"preesm/stereo/Scenarios/8coresC6678.scenario", "AggregateCost", "1 actor, 60 firings"},
		"squeezenet": {"preesm/squeezenet/Scenarios/4coreSpider.scenario", "readWeights", "1 actor, 1 firing"},
	} {
		t.Run(name, func(t *testing.T) {
			project, err := shared.Load(c.file, 0)
			if err != nil {
				t.Fatal(err)
			}
			b := open(t, name, planOf(t, workbench.Project{App: project.App, Board: project.Board}))
			b.screenshot(name)
			// What keeps the page quick is that firings and buffers are not elements.
			if n := evaluate[int](b, `document.querySelectorAll("*").length`); n > 4000 {
				t.Errorf("the page has %d elements", n)
			}
			b.search(c.query)
			b.expect("#found", c.found)
			b.hover(b.node(evaluate[string](b, `document.querySelector(".node.lit").ariaLabel`)))
			if lit := evaluate[int](b, `state.hovered.buffers.size`); lit == 0 {
				t.Error("pointing at the actor that was found lights no buffer")
			}
			b.screenshot(name + "-hover")
			t.Log("milliseconds to draw, and to hover:", evaluate[[]float64](b, `[draw, () => hover(selectBuffer, 1)].map(f => {
				const start = performance.now(); f(); return Math.round(performance.now() - start); })`))
		})
	}
}
