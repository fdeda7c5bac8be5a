package manual

import (
	"go/constant"
	"go/token"
	"go/types"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// limits has the rows of docs/limits.md in order, each with the constant or marker that sets it.
var limits = []struct{ what, file, name string }{
	{"A file", "manifest/read.go", "MaxFileSize"},
	{"Lines and values in a file", "api/schema/json.go", "MaxValues"},
	{"Values that a file's aliases stand for", "manifest/yaml.go", "MaxAliased"},
	{"Depth of lists and objects", "api/schema/json.go", "MaxDepth"},
	{"Time to evaluate CUE", "manifest/cue.go", "MaxCUETime"},
	{"Memory to evaluate CUE", "manifest/cue.go", "MaxCUEMemory"},
	{"Problems of shape listed for a resource", "api/schema/check.go", "MaxProblems"},
	{"Firings of the app's own actors in an iteration", "engine/graph/limits.go", "MaxFirings"},
	{"Ports of all those firings, and of delays", "engine/graph/limits.go", "maxPortUses"},
	{"Matches of all those firings; a Broadcast has one for each repeat", "engine/graph/limits.go", "maxMatches"},
	{"Times that runs of tokens pass a Fork, a Join or an interface", "engine/graph/limits.go", "maxHops"},
	{"Depth of subgraphs", "engine/graph/limits.go", "maxNesting"},
	{"Actors, ports and expressions added by using subgraphs more than once", "engine/graph/limits.go", "maxRepeated"},
	{"Phases of an actor, times its ports and arguments", "engine/graph/limits.go", "maxPhased"},
	{"A rate, delay or size", "engine/graph/limits.go", "maxQuantity"},
	{"Bytes through all FIFOs in an iteration", "engine/graph/limits.go", "maxTraffic"},
	{"A time", "engine/graph/limits.go", "maxTime"},
	{"Bytes in a name", "engine/graph/limits.go", "maxName"},
	{"Problems reported at once", "engine/graph/limits.go", "maxProblems"},
	{"Text of a script or expression", "engine/expr/budget.go", "MaxSource"},
	{"Steps of an expression", "engine/expr/budget.go", "MaxExpressionSteps"},
	{"Steps of one run of a script", "engine/expr/budget.go", "MaxScriptSteps"},
	{"Steps of the whole app", "engine/graph/limits.go", "maxSteps"},
	{"Memory that one run allocates, kept or not", "engine/expr/budget.go", "MaxMemory"},
	{"Bits in an integer", "engine/expr/budget.go", "maxIntBits"},
	{"Depth of a value", "engine/expr/budget.go", "maxNesting"},
	{"Terms of `geo_sum`", "engine/expr/functions.go", "mostTerms"},
	{"Bytes in an offset or length of a match", "engine/script/script.go", "maxOffset"},
	{"Axes", "engine/graph/array.go", "maxRank"},
	{"One array", "engine/graph/array.go", "maxArrayBytes"},
	{"Descriptors in all the buffers of an iteration", "engine/pool/flow.go", "maxTokens"},
	{"Pools", "engine/pool/flow.go", "maxPools"},
	{"Slots of a pool", "engine/graph/array.go", "maxSlots"},
	{"Cores", "engine/board/board.go", "MaxCores"},
	{"Memories", "engine/board/resolve.go", "MaxMemories"},
	{"Bytes in a memory", "engine/board/quantity.go", "MaxSize"},
	{"Entries of `flash.nodeSelector`, and of `flash.parameters`", "api/v1alpha1/targetboard.go", "MaxProperties"},
	{"`flash.tries`", "api/v1alpha1/targetboard.go", "Maximum"},
	{"Bytes in a file, a source included", "engine/artifact/artifact.go", "MaxFileSize"},
	{"All files", "engine/artifact/artifact.go", "MaxTotalSize"},
	{"Bytes in a file's name", "engine/artifact/assemble.go", "MaxNameLength"},
	{"Bytes in an entry of `code.headers`, `code.cflags` or `code.libs`", "engine/codegen/check.go", "maxWord"},
	{"Entries of `boards.names`", "api/v1alpha1/dataflowapp.go", "MaxItems"},
	{"Kinds of hardware for one app", "controllers/build.go", "maxKinds"},
	{"The footprint", "engine/audit/audit.go", "MaxBytes"},
	{"An XML file", "engine/importer/internal/source/source.go", "MaxFileSize"},
	{"Elements in it", "engine/importer/internal/source/xml.go", "MaxElements"},
	{"Depth of elements", "engine/importer/internal/source/xml.go", "MaxDepth"},
	{"Depth of a PREESM hierarchy", "engine/importer/internal/preesm/preesm.go", "MaxNesting"},
	{"Its nodes, over all uses of subgraphs", "engine/importer/internal/preesm/preesm.go", "MaxNodes"},
	{"Characters in a PREESM expression", "engine/importer/internal/jep/parse.go", "MaxLength"},
	{"Depth of a PREESM expression", "engine/importer/internal/jep/parse.go", "MaxDepth"},
	{"A PREESM script", "engine/importer/internal/bsh/bsh.go", "MaxLength"},
	{"Depth of a PREESM script", "engine/importer/internal/bsh/bsh.go", "MaxDepth"},
	{"An expression or script, once translated", "engine/importer/internal/star/star.go", "MaxLength"},
	{"Bytes in a PREESM token", "engine/importer/internal/preesm/types.go", "MaxTypeSize"},
	{"Phases of an SDF3 actor", "engine/importer/internal/sdf3/number.go", "maxPhases"},
	{"Entries of all SDF3 rates and times", "engine/importer/internal/sdf3/number.go", "maxEntries"},
}

// figures turns those of the manual and of the source into constant expressions.
var figures = strings.NewReplacer(",", "", "2^", "1<<", " KiB", "<<10", " MiB", "<<20", " GiB", "<<30", " s", "", "time.Minute", "60")

func evaluate(t *testing.T, figure string) constant.Value {
	t.Helper()
	result, err := types.Eval(token.NewFileSet(), nil, token.NoPos, figures.Replace(figure))
	check(t, err)
	return result.Value
}

func TestLimitsAreThoseOfTheCode(t *testing.T) {
	rows := regexp.MustCompile(`(?m)\| ([^|]+) \| (\d[^|]*) \|$`).FindAllStringSubmatch(readPage(t, "docs/limits.md").prose, -1)
	if len(rows) != len(limits) {
		t.Fatalf("the page has %d limits, and this test %d", len(rows), len(limits))
	}
	for i, row := range rows {
		file, name := limits[i].file, limits[i].name
		if row[1] != limits[i].what {
			t.Fatalf("the page has %q where this test has %q", row[1], limits[i].what)
		}
		definitions := regexp.MustCompile(`\b`+name+` *=([^=/\n]+)`).FindAllStringSubmatch(readFile(t, filepath.Join(checkout, file)), -1)
		if len(definitions) == 0 {
			t.Errorf("%s does not set %s", file, name)
		}
		for _, d := range definitions {
			if constant.Compare(evaluate(t, row[2]), token.NEQ, evaluate(t, d[1])) {
				t.Errorf("%s: the page has %s, and %s has %s", row[1], row[2], file, d[0])
			}
		}
	}
}
