package codegen

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// maxWord is the most bytes in a header's name, a flag or a library's name.
const maxWord = 253

const word = `[A-Za-z0-9_][A-Za-z0-9_.+-]*`

var (
	headerForm = regexp.MustCompile(`^(` + word + `/)*` + word + `\.(h|H|hh|hpp|hxx|h\+\+)$`)
	libForm    = regexp.MustCompile(`^` + word + `$`)

	// Compilers have many options that load a plugin or read a file, so what is not listed is refused.
	// No form has a character that make or a shell would act on.
	flagForm = regexp.MustCompile(`^(` + strings.Join([]string{
		`-O([0-3sgz]|fast)?`,
		`-g([0-3]|gdb[0-3]?|dwarf(-[2-5])?)?`,
		`-D[A-Za-z_][A-Za-z0-9_]*(=[A-Za-z0-9_.+-]*)?`,
		`-U[A-Za-z_][A-Za-z0-9_]*`,
		`-std=(c|gnu)(11|17|18|2x|23)`,
		`-W[a-z][a-z0-9+-]+(=[a-z0-9+-]+)?`,
		`-(w|pedantic|pedantic-errors|pthread|static)`,
		`-m(arch|cpu|tune|fpu|float-abi|abi|cmodel|fpmath|fp16-format|prefer-vector-width)=` + word,
		`-m(no-)?(32|64|arm|thumb|thumb-interwork|soft-float|hard-float|unaligned-access|strict-align|long-calls|` +
			`little-endian|big-endian|relax|save-restore|div|fdiv|mmx|s?sse[0-9.]*|avx[a-z0-9]*|fma|f16c|bmi2?|popcnt|lzcnt|aes|pclmul|v6600)`,
		`-f(no-)?(` + strings.Join(switches, "|") + `)`,
		`-f(no-)?sanitize(-recover|-trap)?=[a-z-]+(,[a-z-]+)*`,
		`-f(fp-contract|excess-precision|visibility|vect-cost-model|diagnostics-color)=[a-z-]+`,
		`-f(align-(functions|loops|jumps|labels)|max-errors|inline-limit|lto)=[0-9]+`,
		`--opt_(level|for_speed)=[0-5]`,
	}, "|") + `)$`)

	switches = []string{
		"associative-math", "asynchronous-unwind-tables", "builtin", "common", "cx-limited-range", "data-sections",
		"delete-null-pointer-checks", "fast-math", "finite-math-only", "freestanding", "function-sections", "gnu89-inline",
		"inline", "inline-functions", "lto", "math-errno", "omit-frame-pointer", "openmp", "openmp-simd", "peel-loops",
		"pic", "PIC", "pie", "PIE", "plt", "reciprocal-math", "rounding-math", "sanitize-recover", "short-enums",
		"signed-char", "signed-zeros", "single-precision-constant", "slp-vectorize", "stack-clash-protection",
		"stack-protector", "stack-protector-all", "stack-protector-strong", "strict-aliasing", "strict-overflow",
		"trapping-math", "trapv", "tree-loop-vectorize", "tree-slp-vectorize", "tree-vectorize", "unroll-all-loops",
		"unroll-loops", "unsafe-math-optimizations", "unsigned-char", "unswitch-loops", "unwind-tables", "vectorize", "wrapv",
	}
)

// Check finds the headers, flags and libraries that cannot safely be written into C or a Makefile.
func Check(code spec.Code) diag.List {
	var problems diag.List
	check := func(field string, values []string, form *regexp.Regexp, cause, fix string) {
		for i, value := range values {
			if len(value) > maxWord || !form.MatchString(value) {
				problems.Add(diag.App, diag.Spec.Field("code").Field(field).Index(i), fmt.Sprintf("%.80q %s", value, cause), fix)
			}
		}
	}
	check("headers", code.Headers, headerForm, "is not the name of a header",
		`write a relative name that ends in .h, such as filters.h or dsp/fir.h, without quotes, brackets or ".."`)
	check("cflags", code.Cflags, flagForm, "is not one of the flags that are known to run no program and name no path",
		"write one flag per entry, such as -O2, -g, -DNAME=1, -Wall, -march=native or -ffast-math; give any other to make, as CFLAGS=...")
	check("libs", code.Libs, libForm, "is not the name of a library", "write what would follow -l, such as m")
	return problems
}
