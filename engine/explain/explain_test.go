package explain

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"sigs.k8s.io/yaml"

	"github.com/inlay-dsp/inlay/engine"
	"github.com/inlay-dsp/inlay/engine/layout"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// Both readers of the broadcast may write, and both inputs of mix are live with its output.
const fanOut = `
actors:
- {name: source, outputs: [{name: out, rate: 1000}]}
- {name: fan, kind: Broadcast, inputs: [{name: in, rate: 1000}], outputs: [{name: a, rate: 1000}, {name: b, rate: 1000}]}
- {name: mix, inputs: [{name: a, rate: 1000}, {name: b, rate: 1000}], outputs: [{name: out, rate: "1500/2"}]}
- {name: sink, inputs: [{name: in, rate: 750}]}
fifos:
- {from: source.out, to: fan.in, type: char}
- {from: fan.a, to: mix.a, type: char}
- {from: fan.b, to: mix.b, type: char}
- {from: mix.out, to: sink.in, type: char}
`

func planned(t *testing.T, text string, size spec.Size) (spec.App, spec.Board, *plan.Plan) {
	t.Helper()
	var app spec.App
	if err := yaml.UnmarshalStrict([]byte(text), &app); err != nil {
		t.Fatal(err)
	}
	board := engine.DefaultBoard()
	board.Memories[0].Size = size
	p, err := engine.Plan(t.Context(), app, board, engine.Options{})
	if p == nil {
		t.Fatal(err)
	}
	return app, board, p
}

// edited makes the edits as a user would, by their paths and values, and returns the footprint.
func edited(t *testing.T, text string, edits []Edit) int64 {
	t.Helper()
	var root any
	if err := yaml.Unmarshal([]byte(text), &root); err != nil {
		t.Fatal(err)
	}
	for _, e := range edits {
		steps := strings.FieldsFunc(string(e.Path), func(r rune) bool { return strings.ContainsRune(".[]", r) })[1:]
		at := root
		for _, step := range steps[:len(steps)-1] {
			if list, ok := at.([]any); ok {
				at = list[step[0]-'0']
			} else if at.(map[string]any)[step] == nil {
				at.(map[string]any)[step] = map[string]any{}
				at = at.(map[string]any)[step]
			} else {
				at = at.(map[string]any)[step]
			}
		}
		var value any
		if err := yaml.Unmarshal([]byte(e.text()), &value); err != nil {
			t.Fatal(err)
		}
		at.(map[string]any)[steps[len(steps)-1]] = value
	}
	data, _ := json.Marshal(root)
	_, _, p := planned(t, string(data), "1Mi")
	return p.Footprint()
}

func TestACopyIsExplainedAndEverySavingIsReal(t *testing.T) {
	app, board, p := planned(t, fanOut, "2000")
	e, err := Explain(t.Context(), app, board, p, Options{Tries: 20})
	if err != nil {
		t.Fatal(err)
	}
	if e.Footprint != 2750 || e.Excess != 750 || len(e.Memories[0].Peak) != 3 || e.Larger.Title != "make ram 2,750 B" {
		t.Errorf("%+v", e)
	}
	if len(e.Copies) != 1 || e.Copies[0].By != "fan" || e.Copies[0].Bytes != 1000 || !strings.Contains(e.Copies[0].Why[0].Detail, "ReadOnly") {
		t.Errorf("copies: %+v", e.Copies)
	}
	if len(e.Changes) != 2 || e.Changes[0].Title != "mark mix.a and mix.b ReadOnly" || e.Changes[0].Saved != 1000 || e.Changes[1].Saved != 750 {
		t.Fatalf("changes: %+v", e.Changes)
	}
	for _, c := range e.Changes {
		if got := edited(t, fanOut, c.Edits); got != c.Footprint {
			t.Errorf("%s: promised %d B, and gives %d", c.Title, c.Footprint, got)
		}
	}
	if few, _ := Explain(t.Context(), app, board, p, Options{Tries: 1}); few.Tried != 1 || few.Untried != e.Tried-1 {
		t.Errorf("with one try: %d tried and %d not", few.Tried, few.Untried)
	}
}

func TestPromisesThatOnlyHelpTogether(t *testing.T) {
	app, board, p := planned(t, fanOut, "1Mi")
	advice, err := Weigh(t.Context(), app, board, p, []Promise{
		{Actor: "spec.actors[2]", Port: "a", Access: spec.ReadOnly},
		{Actor: "spec.actors[2]", Port: "b", Access: spec.ReadOnly},
		{Actor: "spec.actors[2]", Port: "out", Over: "a", AtEnd: true},
	}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	var got [][2]int64
	for _, s := range advice.Suggestions {
		got = append(got, [2]int64{s.Saved, s.SavedTogether})
		if footprint := edited(t, fanOut, s.Edits); footprint != s.Footprint {
			t.Errorf("%s: promised %d B, and gives %d", s.Title, s.Footprint, footprint)
		}
	}
	if !slices.Equal(got, [][2]int64{{0, 1000}, {0, 1000}, {750, 0}}) || edited(t, fanOut, advice.Together.Edits) != 1750 {
		t.Errorf("%v\n%s", got, advice.Text())
	}
}

func TestCompare(t *testing.T) {
	at := func(name string, offset, size int64) layout.Buffer {
		return layout.Buffer{Name: name, Region: layout.Region{Memory: "ram", Offset: offset, Size: size}}
	}
	before, after := &layout.Layout{}, &layout.Layout{}
	before.Footprint, before.Buffers = 3000, []layout.Buffer{at("same", 0, 1), at("moved", 8, 2), at("gone", 16, 3)}
	after.Footprint, after.Buffers = 1000, []layout.Buffer{at("new", 16, 4), at("moved", 4, 2), at("same", 0, 1)}
	before.Schedule = []layout.Schedule{{Core: "core1", Loops: "a b"}}
	before.Declined = []layout.Declined{{Firing: "fan[0]", Input: "a", Output: "b", Size: 3, Reason: "Policy"}}
	const want = `footprint    3,000 B -> 1,000 B (-2,000 B)
lower bound  0 B
copied       0 B
makespan     0

Moved: 3 buffers; 1 stayed
  new    absent         -> 4 B at ram+16
  gone   3 B at ram+16  -> absent
  moved  2 B at ram+8   -> 2 B at ram+4

Schedule of core1
  was  a b
  is   idle

Matches that are no longer declined
  3 B  fan[0]: a -> b (Policy)
`
	if got := Compare(before, after).Text(0); got != want {
		t.Errorf("got\n%s", got)
	}
}
