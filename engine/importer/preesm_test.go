package importer_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/inlay-dsp/inlay/engine/importer"
)

// add puts nodes and edges at the end of a graph.
func add(file, elements string) edit { return edit{file, "</graph>", elements + "</graph>"} }

// actor returns an actor with the prototype f(). Ports are written as <in:2 and >out:2.
func actor(id, kind string, ports ...string) string {
	text := fmt.Sprintf(`<node id=%q kind=%q>`, id, kind)
	if kind == "actor" {
		text += `<data key="graph_desc">f.h</data><loop name="f"/>`
	}
	for _, p := range ports {
		name, rate, _ := strings.Cut(p[1:], ":")
		text += fmt.Sprintf(`<port name=%q kind=%q expr=%q/>`, name, map[byte]string{'<': "input", '>': "output"}[p[0]], rate)
	}
	return text + "</node>"
}

// fifo returns an edge of ints between two ports, with the delay of that id if one is given.
func fifo(from, to string, delay ...string) string {
	source, sourcePort, _ := strings.Cut(from, ".")
	target, targetPort, _ := strings.Cut(to, ".")
	text := fmt.Sprintf(`<edge kind="fifo" type="int" source=%q sourceport=%q target=%q targetport=%q>`, source, sourcePort, target, targetPort)
	for _, id := range delay {
		text += `<data key="delay">` + id + "</data>"
	}
	return text + "</edge>"
}

func delay(id, size, level string) string {
	return fmt.Sprintf(`<node id=%q kind="delay" expr=%q level=%q><port name="set" kind="input"/><port name="get" kind="output"/></node>`, id, size, level)
}

var (
	pair = actor("A", "actor", ">o:2") + actor("B", "actor", "<i:2")
	ends = actor("S", "actor", ">o:1") + actor("G", "actor", "<i:1")
	// again is a second use of edges.pi.
	again = `<node id="Again" kind="actor"><data key="graph_desc">Algo/edges.pi</data><port name="width" kind="cfg_input"/><port name="rows" kind="cfg_input"/>
		<port name="in" kind="input" expr="width*(rows+1)"/><port name="out" kind="output" expr="1"/></node>
		<edge kind="dependency" source="height" target="Again" targetport="width"/><edge kind="dependency" source="bands" target="Again" targetport="rows"/>` +
		actor("P", "actor", ">o:48") + actor("Q", "actor", "<i:1") + strings.Replace(fifo("P.o", "Again.in"), "int", "uchar", 1) + fifo("Again.out", "Q.i")
)

func TestPreesmTranslations(t *testing.T) {
	for name, c := range map[string]struct {
		edits []edit
		// file is the scenario by default.
		file    string
		opts    importer.Options
		want    []string
		without string
		warning string
	}{
		"flags beat the scenario": {
			opts: importer.Options{Parameters: map[string]string{"height": "width*3", "Edges/gain": "2^3"}, Memory: "4Mi", TypeSizes: map[string]int64{"uchar": 2}},
			want: []string{`height: "width*3"`, `gain: "pow(2, 3)"`, "size: 4Mi", "uchar: {size: 2}"},
		},
		"a flag gives one of C's types another size": {
			opts: importer.Options{TypeSizes: map[string]int64{"int": 2}}, want: []string{"int: {size: 2}"}, warning: "int has 2 B here, but 4 B in C",
		},
		"a scenario overrides a derived parameter": {
			edits: []edit{{scenario, `parent="Edges" name="gain" value="2"`, `parent="camera" name="band" value="height/bands+0"`}},
			want:  []string{`band: "height/bands + 0"`, "gain: 1"},
		},
		"an override of nothing": {edits: []edit{{scenario, `"Edges" name`, `"Edge" name`}}, want: []string{"gain: 1"}, warning: `no graph "Edge"`},
		"equal uses share a subgraph": {
			edits: []edit{add(top, again)}, file: top, want: []string{"parameters: {rows: bands, width: height}"}, without: "edges_2",
		},
		"uses that differ do not": {edits: []edit{add(top, again)}, want: []string{"subgraph: edges_2", "gain: 1", "gain: 2"}, warning: "any core: Again/Rise, P, Q"},
		"an interface's default": {
			edits: []edit{{edges, `kind="param" expr="1"`, `kind="cfg_in_iface" defaultValue="5"`}}, file: top, want: []string{"gain: 5"}, warning: "nothing sets Edges/gain",
		},
		"a lone subgraph": {
			file: edges, opts: importer.Options{Parameters: map[string]string{"width": "4", "rows": "2"}},
			want: []string{"{from: in.in, to: Rise.band, type: uchar}"}, without: "TargetBoard", warning: "interface in becomes an actor",
		},
		"a lone graph borrows sizes": {edits: []edit{{scenario, `size="8"`, `size="16"`}}, file: top, want: []string{"uchar: {size: 2}"}, without: "time:", warning: "taken from this scenario"},
		"a lone architecture":        {file: slam, want: []string{"{name: Big, type: x86}\n  - {name: Little, type: ARM}"}, without: "DataflowApp"},
		"a moldable parameter":       {edits: []edit{{top, `"param" expr="3"`, `"moldable_param" moldable_expr="2;3" expr="3"`}}, want: []string{"bands: 3"}, warning: "candidate"},
		"a keyword as a name":        {edits: []edit{add(top, `<node id="lambda" kind="param" expr="1"/>`)}, want: []string{"lambda_: 1"}, warning: "now called lambda_"},
		"a parameter named as a port": {
			edits: []edit{add(top, `<node id="sums" kind="param" expr="3"/>`), {top, `"bands" target="Show"`, `"sums" target="Show"`}},
			want:  []string{`args: ["int(sums)", sums, before, after]`},
		},
		"a fractional rate": {edits: []edit{add(top, actor("A", "actor", ">o:7/2")+actor("B", "actor", "<i:2")+fifo("A.o", "B.i"))}, want: []string{`"round(7/2)"`, "args: []"}, warning: "3.5, which is rounded to 4"},
		"zero rates":        {edits: []edit{add(top, actor("A", "actor", ">o:0")+actor("B", "actor", "<i:0")+fifo("A.o", "B.i"))}, want: []string{"rate: 0"}},
		"a delay on the edge": {
			edits: []edit{{top, `expr="1">` + "\n" + `            <data key="delay">total</data>`, `expr="bands"><data key="delay"/>`}, add(top, `<edge kind="dependency" source="bands" target="Show.after-Show.before"/>`)},
			want:  []string{"type: int, delay: bands}"},
		},
		"a local delay": {edits: []edit{add(edges, pair+delay("d", "3", "local")+fifo("A.o", "B.i", "d"))}, want: []string{"delay: 3, persistence: Local}"}},
		"a setter and a getter": {
			edits: []edit{add(edges, pair+ends+delay("d", "2", "none")+fifo("A.o", "B.i", "d")+fifo("S.o", "d.set")+fifo("d.get", "G.i"))},
			want:  []string{"delay: 2, persistence: None, setter: S.o, getter: G.i}"},
		},
		"one delay sets another": {
			edits: []edit{add(top, pair+ends+delay("d", "2", "none")+delay("e", "2", "none")+fifo("A.o", "B.i", "d")+fifo("S.o", "G.i", "e")+fifo("d.get", "e.set"))},
			want:  []string{"getter: d_get.in", "setter: e_set.out", "{from: d_get.out, to: e_set.in, type: int}"},
		},
		"a delay cut in halves": {
			edits: []edit{add(top, pair+fifo("I.o", "B.i")+fifo("A.o", "E.i")+
				strings.Replace(actor("I", "init", ">o:2"), ">", ` init_end_ref="E">`, 1)+strings.Replace(actor("E", "end", "<i:2"), ">", ` init_end_ref="I">`, 1))},
			want: []string{"{from: A.o, to: B.i, type: int, delay: 2}"},
		},
		"a fork that drops tokens": {
			edits: []edit{add(top, pair+actor("F", "fork", "<i:4", ">o:2")+fifo("A.o", "F.i")+fifo("F.o", "B.i"))},
			want:  []string{"kind: Broadcast"}, warning: "drops the last 2 of its 4",
		},
		"special actors keep their port order and cores": {
			edits: []edit{
				add(top, pair+ends+actor("R", "roundbuffer", "<z:2", "<a:1", ">o:1")+actor("H", "actor", ">o:2")+fifo("S.o", "R.a")+fifo("A.o", "R.z")+fifo("R.o", "G.i")+fifo("H.o", "B.i")),
				{scenario, "</simuParams>", `<specialVertexOperators><specialVertexOperator path="Little"/></specialVertexOperators></simuParams>`},
			},
			want: []string{"- {name: z, rate: 2}\n    - {name: a, rate: 1}", "{actor: R, cores: [Little]}"},
		},
		"a subgraph on one core": {edits: []edit{{scenario, `<task name="camera/Edges/Rise"/>`, `<task name="camera/Gone"/>`}}, want: []string{"{actor: Edges, cores: [Little]}"}, warning: "camera/Gone"},
		"a scenario of 2014": {
			edits: []edit{{scenario, "<flags><sizesAreInBit/></flags>", ""}, {scenario, `"camera/Edges/Rise" opname="ARM"`, `"Rise" opname="ARM"`}},
			want:  []string{"uchar: {size: 8}", "{ARM: 400}"}, warning: "read as bytes",
		},
		"types": {
			edits: []edit{
				add(top, pair+ends+strings.Replace(fifo("A.o", "B.i"), "int", "struct  point *", 1)+strings.Replace(fifo("S.o", "G.i"), "int", "ap_uint&lt;12&gt;", 1)),
				{scenario, "<dataTypes>", `<dataTypes><dataType name="struct point *" size="64"/><dataType name="int" size="16"/>`},
			},
			want: []string{`struct_point_ptr: {size: 8, c: "struct point *"}`, "ap_uint_12_: {size: 2}", "int: {size: 2}"}, warning: "int has 2 B here, but 4 B",
		},
		"a FIFO without a type":     {edits: []edit{add(top, pair+strings.Replace(fifo("A.o", "B.i"), "int", " ", 1))}, want: []string{"type: void"}},
		"a missing script":          {edits: []edit{{top, "cut.bsh", "gone.bsh"}}, without: "script:", warning: "is missing"},
		"a script that throws":      {edits: []edit{{bsh, "i < count", "i < 2*count"}}, without: "script:", warning: "fails for Cut: rule R4"},
		"one match divides nothing": {edits: []edit{{bsh, "i < count", "i < 1"}}, want: []string{"script:"}, without: "divisible"},
		"a period":                  {edits: []edit{{top, `period="0"`, `period="40"`}}, warning: "period is ignored"},
		"a misplaced annotation":    {edits: []edit{{top, "WRITE_ONLY", "READ_ONLY"}}, without: "WriteOnly", warning: "means nothing on the output Capture.pixels"},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorkspace(t, c.edits...)
			if c.file == "" {
				c.file = scenario
			}
			result := w.load(c.file, c.opts)
			got := string(result.YAML())
			w.contains(got, c.want...)
			w.contains(result.Warnings.Error(), c.warning)
			if c.without != "" && strings.Contains(got, c.without) {
				t.Errorf("want no %q in:\n%s", c.without, got)
			}
		})
	}
}

func TestPreesmRefusals(t *testing.T) {
	for _, c := range []struct {
		edit         edit
		place, cause string
	}{
		{edit{scenario, "top.pi", "gone.pi"}, "dual.scenario:5", "is missing"},
		{edit{scenario, "dual.slam", "gone.slam"}, "dual.scenario:6", "is missing"},
		{edit{scenario, "<timings>", "<timing/><timings>"}, "dual.scenario:22", `did you mean "timings"`},
		{edit{scenario, `time="400"`, `time="-4"`}, "dual.scenario:24", "from 0 up"},
		{edit{scenario, `name="uchar"`, `name="other"`}, "top.pi:70", "--type"},
		{edit{scenario, `value="2"`, `value="[2]"`}, "dual.scenario:30", "[2]"},
		{edit{slam, ">0<", "><"}, "dual.slam:10", "hardwareId"},
		{edit{slam, `"CPU"`, `"FPGA"`}, "dual.slam:8", "FPGA"},
		{edit{top, "Algo/edges.pi", "edges.pi"}, "top.pi:37", "is missing"},
		{edit{top, "Algo/edges.pi", "../camera.yaml/../edges.pi"}, "top.pi:37", "is missing"},
		{edit{top, "Algo/edges.pi", "Algo/top.pi"}, "top.pi:37", "contains itself"},
		{edit{top, "camera.h", "camera.idl"}, "top.pi:10", "neither a graph nor a header"},
		{edit{edges, `"gain" kind="cfg_input"`, `"gain" kind="cfg_output"`}, "edges.pi:27", "dynamic"},
		{edit{edges, `kind="param"`, `kind="cfg_out_iface"`}, "edges.pi:7", "dynamic"},
		{edit{edges, `kind="param"`, `kind="parameter"`}, "edges.pi:7", "not a kind of node"},
		{edit{edges, `"output" expr="width*(rows+1)"`, `"output" expr="width*rows"`}, "top.pi:40", "is 40, but that of its interface"},
		{edit{edges, `expr="w*(h+1)"`, `expr="width*(h+1)"`}, "edges.pi:28", `"width" is not known`},
		{edit{edges, `expr="w*(h+1)"`, `expr="-w"`}, "edges.pi:28", "which is -8"},
		{edit{edges, `<edge kind="dependency" source="gain" target="Rise" targetport="gain"/>`, ""}, "edges.pi:27", "no parameter sets Rise.gain"},
		{edit{edges, `<loop name="rise">`, `<loop name="rise" isCPPdefinition="true">`}, "edges.pi:16", "C++"},
		{edit{edges, `<loop name="rise">`, `<loop name="rise(); exit">`}, "edges.pi:16", "not the name of a C function"},
		{edit{edges, `direction="OUT"`, `direction="IN"`}, "edges.pi:20", `no input port for the argument "sum"`},
		{edit{edges, `target="Rise" targetport="band"`, `target="Rize" targetport="band"`}, "edges.pi:36", `did you mean "Rise"`},
		{add(edges, pair), "edges.pi:38", "A.o has no FIFO"},
		{add(edges, `<node id="p" kind="param" expr="p"/><edge kind="dependency" source="p" target="p"/>`), "edges.pi:38", "depends on itself"},
		{add(edges, pair+ends+delay("d", "2", "local")+fifo("A.o", "B.i", "d")+fifo("S.o", "d.set")+fifo("d.get", "G.i")), "edges.pi:38", "no setter or getter"},
		{add(edges, pair+actor("F", "fork", "<i:1", ">o:2")+fifo("A.o", "F.i")+fifo("F.o", "B.i")), "edges.pi:38", "takes 1 tokens and gives 2"},
		{edit{bsh, "int i = 0", "float i = 0.5"}, "cut.bsh:2", "outside the subset"},
	} {
		t.Run(c.cause, func(t *testing.T) { newWorkspace(t, c.edit).refuses(scenario, importer.Options{}, c.place, c.cause) })
	}
}

func TestHierarchyThatExplodesIsRefused(t *testing.T) {
	for uses, cause := range map[int]string{1: "nested deeper", 3: "limit of 100000 nodes"} {
		w := newWorkspace(t)
		levels := 60 / uses
		for level := range levels {
			var nodes strings.Builder
			for use := range min(uses, (levels-1-level)*uses) {
				fmt.Fprintf(&nodes, `<node id="a%d" kind="actor"><data key="graph_desc">Algo/%d.pi</data></node>`, use, level+1)
			}
			w.write(fmt.Sprintf("camera/Algo/%d.pi", level), "<graphml><graph>"+nodes.String()+"</graph></graphml>")
		}
		w.refuses("camera/Algo/0.pi", importer.Options{}, ".pi", cause)
	}
}
