// Package report draws a plan: its graph, the schedule of each core, and each memory as address against time.
//
// The plan is first reduced to a picture, which is plain data. HTML embeds it for a script to draw on canvases,
// since a page with an element for each of 100,000 buffers cannot be used. SVG and Graphviz are written from the same data.
package report

import (
	"bytes"
	"crypto/sha256"
	"embed"
	"encoding/base64"
	"html/template"

	"github.com/inlay-dsp/inlay/engine/explain"
	"github.com/inlay-dsp/inlay/engine/plan"
)

var (
	//go:embed templates
	templateFiles embed.FS
	//go:embed page/page.css
	style string
	//go:embed page/chart.js
	chartScript string
	//go:embed page/page.js
	pageScript string
)

// Templates escape every name for the place where it stands.
var templates = template.Must(template.New("").Funcs(template.FuncMap{
	"bytes": explain.Bytes, "grouped": explain.Grouped, "count": explain.Count,
}).ParseFS(templateFiles, "templates/*"))

// HTML returns one page that needs no other file and no network. The plan need not fit its board.
func HTML(title string, p *plan.Plan) ([]byte, error) {
	script := chartScript + pageScript
	digest := sha256.Sum256([]byte(script))
	pic := newPicture(p)
	return render("page.html", struct {
		Title   string
		Summary explain.Summary
		Picture *picture
		Diagram *diagram
		Style   template.CSS
		Script  template.JS
		Digest  string
	}{title, explain.Summarise(p), pic, newDiagram(pic), template.CSS(style), template.JS(script), base64.StdEncoding.EncodeToString(digest[:])})
}

// SVG returns the three views as one still image.
func SVG(title string, p *plan.Plan) ([]byte, error) {
	return render("poster.svg", newPoster(title, newPicture(p)))
}

func render[Data any](name string, data Data) ([]byte, error) {
	var out bytes.Buffer
	err := templates.ExecuteTemplate(&out, name, data)
	return out.Bytes(), err
}
