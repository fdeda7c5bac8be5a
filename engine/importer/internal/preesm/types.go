package preesm

import (
	"fmt"
	"maps"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/importer/internal/source"
	"github.com/inlay-dsp/inlay/engine/spec"
)

const (
	voidType = "void"
	// MaxTypeSize is the most bytes in a token.
	MaxTypeSize = 1 << 40
)

// typeSize is a size and the place that gives it.
type typeSize struct {
	source.Place
	bits int64
}

// tokenType is a type by the name that it has in the app.
type tokenType struct {
	name  string
	bytes int64
}

// types declares the types that FIFOs use.
type types struct {
	log   *source.Log
	sizes map[string]typeSize
	// borrowed says that the sizes are from scenarios that the user did not name.
	borrowed bool
	given    map[string]int64

	known    map[string]tokenType
	names    source.Names
	declared map[string]spec.Type
}

// standardSizes are the bytes in C's types on x86-64 Linux, for PREESM and Inlay alike.
var standardSizes = map[string]int64{
	"char": 1, "signed char": 1, "unsigned char": 1, "short": 2, "unsigned short": 2, "int": 4, "unsigned int": 4,
	"long": 8, "unsigned long": 8, "long long": 8, "unsigned long long": 8, "float": 4, "double": 8, "long double": 16,
	"int8_t": 1, "uint8_t": 1, "int16_t": 2, "uint16_t": 2, "int32_t": 4, "uint32_t": 4, "int64_t": 8, "uint64_t": 8,
}

var (
	vitisType = regexp.MustCompile(`^ap_u?(?:int|fixed) ?< ?(\d{1,5}) ?[,>]`)
	cTypeForm = regexp.MustCompile(`^[A-Za-z_]\w*( [A-Za-z_]\w*)*( ?\*)?$`)
)

func newTypes(sizes map[string]typeSize, given map[string]int64, log *source.Log) *types {
	return &types{log: log, sizes: sizes, given: given, known: map[string]tokenType{}, names: source.NewNames(voidType), declared: map[string]spec.Type{}}
}

func readSizes(scenario *source.Element, log *source.Log) map[string]typeSize {
	sizes := map[string]typeSize{}
	for _, e := range scenario.All("simuParams", "dataTypes", "dataType") {
		name := strings.Join(strings.Fields(e.Attr("name")), " ")
		n, err := strconv.ParseInt(e.Attr("size"), 10, 64)
		if err != nil || n < 0 || n > MaxTypeSize {
			log.Error(e.Place, fmt.Sprintf("the size of %.80q, %.80q, is not a whole number from 0 to 2^40", name, e.Attr("size")), "correct it")
			continue
		}
		if countsBytes(scenario) {
			n *= 8
		}
		sizes[name] = typeSize{e.Place, n}
	}
	return sizes
}

// borrowSizes returns sizes for a lone graph from the scenarios of its project. Those that name the graph count for more.
func borrowSizes(graphFile string) map[string]typeSize {
	own, others := map[string]typeSize{}, map[string]typeSize{}
	for _, file := range slices.Backward(projectOf(graphFile).scenarios()) {
		root, err := source.ReadXML(file)
		if err != nil {
			continue
		}
		into := others
		if strings.EqualFold(path.Base(cleanPath(root.First("files", "algorithm").Attr("url"))), filepath.Base(graphFile)) {
			into = own
		}
		maps.Copy(into, readSizes(root, &source.Log{}))
	}
	maps.Copy(others, own)
	return others
}

// of returns the type of a FIFO's tokens.
func (t *types) of(f *fifo) tokenType {
	written := f.typeName()
	if _, known := t.known[written]; !known {
		t.known[written] = t.declare(written, t.bytes(written, f.Place), f.Place)
	}
	return t.known[written]
}

func (t *types) bytes(name string, use source.Place) int64 {
	standard, isStandard := standardSizes[name]
	warnOfHost := func(at source.Place, bytes int64) {
		t.log.Warn(at, fmt.Sprintf("%s has %d B here, but %d B in C on a 64-bit host", name, bytes, standard), fmt.Sprintf("to run there, give --type '%s=%d'", name, standard))
	}
	if bytes, given := t.given[name]; given {
		if isStandard && bytes != standard {
			warnOfHost(use, bytes)
		}
		return bytes
	}
	if size, listed := t.sizes[name]; listed {
		bytes := (size.bits + 7) / 8
		switch {
		case size.bits%8 != 0:
			t.log.Warn(size.Place, fmt.Sprintf("tokens of %.80q have %d bits, and each gets %d B: they are not packed", name, size.bits, bytes), "if the C packs them, count the rates in bytes")
		case isStandard && bytes != standard:
			warnOfHost(size.Place, bytes)
		case t.borrowed && !isStandard:
			t.log.Warn(size.Place, fmt.Sprintf("the size of %.80q, %d B, is taken from this scenario", name, bytes), "")
		}
		return bytes
	}
	if width := vitisType.FindStringSubmatch(name); width != nil {
		bits, _ := strconv.ParseInt(width[1], 10, 64)
		t.sizes[name] = typeSize{use, bits}
		return t.bytes(name, use)
	}
	switch {
	case isStandard || name == voidType:
		return standard
	case t.borrowed && name == "uchar":
		t.log.Warn(use, "no scenario gives the size of uchar, so it is taken to be 1 B", "")
		return 1
	}
	t.log.Error(use, fmt.Sprintf("no scenario entry gives the size of the type %.80q", name), fmt.Sprintf("add it to the scenario's dataTypes, or give --type '%.80s=BYTES'", name))
	return 1
}

func (t *types) declare(written string, bytes int64, use source.Place) tokenType {
	switch bytes {
	case 0:
		if written == voidType {
			t.log.Warn(use, "FIFOs without a type carry no bytes, and only order firings", "")
		}
		return tokenType{voidType, 0}
	case standardSizes[written]:
		return tokenType{written, bytes}
	}
	name := t.names.Take(source.Identifier(strings.ReplaceAll(written, "*", " ptr")))
	declaration := spec.Type{Size: spec.Int(bytes)}
	if name != written && written != voidType && cTypeForm.MatchString(written) {
		declaration.C = written
	}
	t.declared[name] = declaration
	return tokenType{name, bytes}
}

// checkGiven refuses sizes that the user gave for nothing.
func (t *types) checkGiven(file string) {
	for _, name := range slices.Sorted(maps.Keys(t.given)) {
		if _, used := t.known[name]; !used {
			t.log.Error(source.Place{File: file}, fmt.Sprintf("no FIFO has the type %.80q", name), diag.Suggest(name, slices.Collect(maps.Keys(t.known))))
		}
	}
}
