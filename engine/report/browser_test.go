//go:build browser

package report

import (
	"bytes"
	"context"
	"flag"
	"fmt"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"github.com/inlay-dsp/inlay/engine/plan"
)

var screenshots = flag.String("screenshots", "", "a folder to keep screenshots in")

// tab is a report in a real browser.
type tab struct {
	*testing.T
	ctx context.Context
}

func open(t *testing.T, title string, p *plan.Plan) tab {
	t.Helper()
	page, err := HTML(title, p)
	path := filepath.Join(t.TempDir(), "report.html")
	if err == nil {
		err = os.WriteFile(path, page, 0o600)
	}
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := chromedp.NewExecAllocator(t.Context(), append(chromedp.DefaultExecAllocatorOptions[:], chromedp.WSURLReadTimeout(2*time.Minute))...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	b := tab{t, ctx}
	b.do(chromedp.EmulateViewport(1300, 720), chromedp.Navigate("file://"+path))
	return b
}

func (b tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

func evaluate[T any](b tab, format string, args ...any) T {
	b.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...)))
	if err != nil {
		b.Fatal(err)
	}
	return result
}

func (b tab) screenshot(name string) image.Image {
	b.Helper()
	data, err := chromedp.Run(b.ctx, chromedp.CaptureScreenshot())
	if err == nil && *screenshots != "" && name != "" {
		err = os.WriteFile(filepath.Join(*screenshots, name+".png"), data, 0o666)
	}
	if err != nil {
		b.Fatal(err)
	}
	picture, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		b.Fatal(err)
	}
	return picture
}

type point [2]float64

// tile returns a point near the lower right corner of a firing or a buffer, clear of its label.
func (b tab) tile(name string) point {
	b.Helper()
	return evaluate[point](b, `charts.flatMap(chart => chart.shown.filter(s => chart.name(s.tile.id) === %q).map(({box}) => {
		const origin = chart.element.getBoundingClientRect();
		return [origin.x + box[0] + box[2]*0.93, origin.y + box[1] + box[3]*0.8];
	}))[0]`, name)
}

func (b tab) centre(element string) point {
	b.Helper()
	return evaluate[point](b, `(box => [box.x + box.width/2, box.y + box.height/2])(%s.getBoundingClientRect())`, element)
}

func (b tab) node(name string) point {
	return b.centre(fmt.Sprintf("boxes.find(box => box.ariaLabel === %q)", name))
}

func (b tab) search(query string) {
	b.click(b.centre(`$("search")`))
	b.do(chromedp.KeyEvent(query))
}

func (b tab) click(p point) { b.do(chromedp.MouseClickXY(p[0], p[1])) }
func (b tab) hover(p point) {
	b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, p[0], p[1]))
}

func (b tab) expect(selector, want string) {
	b.Helper()
	got := evaluate[string](b, `[...document.querySelectorAll(%q)].map(e => e.ariaLabel ?? e.innerText).join(" ")`, selector)
	if !strings.HasPrefix(got, want) || want == "" && got != "" {
		b.Errorf("%s is %q, want %q", selector, got, want)
	}
}

func TestHoverLinksTheThreeViews(t *testing.T) {
	b := open(t, "sobel on sobel-bench", planOf(t, sobel(t)))
	plain := b.screenshot("report")
	// What is lit keeps its colour on the screen, and the rest fades.
	expectLit := func(want string) {
		t.Helper()
		var lit []string
		now := b.screenshot("")
		for _, name := range []string{"read[0]", "gray[0]", "median[0]", "read.rgb", "gray.gray", "median.out"} {
			if p := b.tile(name); now.At(int(p[0]), int(p[1])) == plain.At(int(p[0]), int(p[1])) {
				lit = append(lit, name)
			}
		}
		if got := strings.Join(lit, " "); got != want {
			t.Errorf("lit: %s, want %s", got, want)
		}
	}

	b.hover(b.node("gray"))
	b.expect("#details", "gray\n1 firing on core")
	expectLit("gray[0] read.rgb gray.gray")

	b.hover(b.tile("median[0]"))
	b.expect(".node.lit", "median")
	expectLit("median[0] median.out")

	// This buffer is nested in read.rgb.
	b.hover(b.tile("gray.gray"))
	b.expect("#details", "gray.gray\n921,600 B at ram+1280; from gray[0] to split[0]; merged with read.rgb")
	b.expect(".node.lit", "gray split")
	b.screenshot("hover")

	b.hover(point{1, 1})
	b.expect(".lit", "")
	b.click(b.tile("read[0]"))
	b.hover(point{1, 1})
	b.expect("#details", "read[0]")
}

func TestSearchAndZoom(t *testing.T) {
	b := open(t, "sobel", planOf(t, sobel(t)))
	b.search("MEDIAN")
	b.expect("#found", "1 actor, 1 firing, 2 buffers")
	b.expect(".node.lit", "median")
	b.do(chromedp.KeyEvent("\x1b"))
	b.expect(".lit", "")

	const firingsInView = "schedule.shown.length"
	all, from, to := evaluate[int](b, firingsInView), b.tile("median[0]"), b.tile("display[0]")
	b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMousePressed, from[0], from[1], chromedp.ButtonLeft, chromedp.ClickCount(1)),
		chromedp.MouseEvent(input.DispatchMouseEventTypeMouseReleased, to[0], from[1], chromedp.ButtonLeft, chromedp.ClickCount(1)))
	if zoomed := evaluate[int](b, firingsInView); all != 13 || zoomed != 2 {
		t.Errorf("%d firings in view, then %d", all, zoomed)
	}
	b.click(b.centre(`$("even")`))
	if n := evaluate[int](b, firingsInView); n != all {
		t.Errorf("%d firings in view with even steps", n)
	}
}

func TestNamesStayText(t *testing.T) {
	project := sobel(t)
	project.Board.Memories[0].Size = "2Mi"
	b := open(t, markup, withMarkup(planOf(t, project)))
	b.hover(b.tile(markup + "median.out"))
	b.expect("#details", markup+"median.out")
	b.expect("h1", markup)
	b.expect(".excess", "does not fit by")
	if n := evaluate[int](b, `document.images.length + performance.getEntriesByType("resource").length`); n != 0 {
		t.Errorf("the page has %d images and requests", n)
	}
	b.screenshot("too-large")
}
