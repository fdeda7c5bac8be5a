package board

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// MaxMemories is the most memories that a board may list.
const MaxMemories = 256

var validName = regexp.MustCompile(`^[A-Za-z0-9_][A-Za-z0-9_.-]{0,62}$`)

// Resolve applies a board's model and checks the result. The board is nil if there is any problem.
func Resolve(own spec.Board) (*Board, diag.List) {
	var r resolver
	var model spec.Board
	if own.Model != "" {
		describe, ok := models[own.Model]
		if !ok {
			r.add(diag.Spec.Field("model"), fmt.Sprintf("unknown model %q", own.Model), diag.Suggest(own.Model, Models()))
			return nil, r.problems
		}
		model = describe()
	}
	r.Board = Board{Model: own.Model, Platform: cmp.Or(own.Platform, model.Platform, spec.Posix), Cores: slices.Clone(own.Cores)}
	if len(r.Cores) == 0 {
		r.Cores = model.Cores
	}
	r.Transfer = *cmp.Or(own.Transfer, model.Transfer, &spec.Transfer{})
	r.checkSettings()
	if len(r.Cores) > MaxCores {
		r.add(diag.Spec.Field("cores"), fmt.Sprintf("the board has %d cores", len(r.Cores)), fmt.Sprintf("list at most %d", MaxCores))
	} else if len(own.Memories) > MaxMemories {
		r.add(diag.Spec.Field("memories"), fmt.Sprintf("the board has %d memories", len(own.Memories)), fmt.Sprintf("list at most %d", MaxMemories))
	} else {
		r.checkCores()
		r.addMemories(override(model.Memories, own.Memories, r.Cores))
	}
	if len(r.problems) > 0 {
		return nil, r.problems
	}
	return &r.Board, nil
}

// CoresNamed returns the cores that a list at path names, and a problem of the subject for each name that is unknown.
func (b *Board) CoresNamed(names []string, subject diag.Subject, path diag.Path) (set CoreSet, problems diag.List) {
	for i, name := range names {
		if c := coreIndex(b.Cores, name); c >= 0 {
			set |= Only(CoreID(c))
			continue
		}
		known := make([]string, len(b.Cores))
		for c, core := range b.Cores {
			known[c] = core.Name
		}
		problems.Add(subject, path.Index(i), fmt.Sprintf("unknown core %q", name), diag.Suggest(name, known))
	}
	return set, problems
}

type resolver struct {
	Board
	problems diag.List
}

func (r *resolver) add(path diag.Path, cause, fix string) {
	r.problems.Add(diag.Board, path, cause, fix)
}

func (r *resolver) checkSettings() {
	platforms := []string{string(spec.Posix), string(spec.RISCV), string(spec.CortexM), string(spec.C6678)}
	if name := string(r.Platform); !slices.Contains(platforms, name) {
		r.add(diag.Spec.Field("platform"), fmt.Sprintf("unknown platform %q", name), diag.Suggest(name, platforms))
		r.Platform = spec.Posix
	}
	const longestSetup = 1 << 36
	if setup := r.Transfer.Setup; setup < 0 || setup > longestSetup {
		r.add(diag.Spec.Field("transfer").Field("setup"), fmt.Sprintf("%d is out of range", setup), fmt.Sprintf("use 0 to %d", int64(longestSetup)))
	}
	if rate := r.Transfer.BytesPerTime; rate < 0 {
		r.add(diag.Spec.Field("transfer").Field("bytesPerTime"), fmt.Sprintf("%d is negative", rate), "use 0 or more")
	}
}

func (r *resolver) checkCores() {
	path := diag.Spec.Field("cores")
	if len(r.Cores) == 0 {
		r.add(path, "the board has no core", "list its cores, such as [{name: core0}], or name a model")
	}
	seen := map[string]bool{}
	for i, core := range r.Cores {
		r.checkName(path.Index(i), "core", core.Name, seen)
	}
}

func (r *resolver) checkName(path diag.Path, what, name string, seen map[string]bool) {
	if !validName.MatchString(name) {
		r.add(path.Field("name"), fmt.Sprintf("%q is not a valid name for a %s", name, what), "use 1 to 63 letters, digits, '_', '-' and '.'")
	} else if seen[name] {
		r.add(path.Field("name"), fmt.Sprintf("%s %q is declared twice", what, name), "rename or remove one")
	}
	seen[name] = true
}

func (r *resolver) addMemories(banks []bank) {
	path := diag.Spec.Field("memories")
	if len(banks) == 0 {
		r.add(path, "the board has no memory", "list its memories, such as [{name: ram, size: 64Mi}], or name a model")
	}
	seen := map[string]bool{}
	var reached CoreSet
	for i, b := range banks {
		r.checkName(b.path, "memory", b.Name, seen)
		m := r.memory(b)
		for j, other := range r.Memories {
			if overlap(&m, &other) {
				blamed := banks[i]
				if blamed.inherited {
					blamed = banks[j]
				}
				r.add(blamed.path.Field("origin"), fmt.Sprintf("memory %q (%s) overlaps memory %q (%s)", m.Name, m.span(), other.Name, other.span()),
					"correct the origin or size of one")
				break
			}
		}
		r.Memories = append(r.Memories, m)
		reached |= m.Cores
	}
	if stranded := r.AllCores() &^ reached; stranded != 0 && len(r.problems) == 0 {
		r.add(path, fmt.Sprintf("core %q reaches no memory", r.Cores[stranded.First()].Name), "add it to the cores of a memory")
	}
}

// overlap lets private memories of different cores have one local address.
func overlap(a, b *Memory) bool {
	return a.HasOrigin && b.HasOrigin && a.Cores&b.Cores != 0 && a.Origin <= b.last() && b.Origin <= a.last()
}

func (m *Memory) last() uint64 { return m.Origin + uint64(m.Size) - 1 }

func (m *Memory) span() string { return fmt.Sprintf("%#x to %#x", m.Origin, m.last()) }

func (r *resolver) memory(b bank) Memory {
	m := Memory{Name: b.Name, Cores: r.AllCores(), Alignment: r.powerOfTwo(b.path.Field("alignment"), cmp.Or(b.Alignment, 1))}
	if len(b.Cores) > 0 {
		var problems diag.List
		m.Cores, problems = r.CoresNamed(b.Cores, diag.Board, b.path.Field("cores"))
		r.problems = append(r.problems, problems...)
	}
	r.setSize(&m, b)
	r.setOrigin(&m, b)
	if cache := b.Cache; cache != nil {
		path := b.path.Field("cache").Field("line")
		line := r.powerOfTwo(path, cmp.Or(cache.Line, 1))
		if cache.Coherent != nil && !*cache.Coherent {
			m.Line = line
			if cache.Line == 0 {
				r.add(path, "a cache that is not coherent needs the size of its lines", "set line, such as 64")
			}
		}
	}
	return m
}

func (r *resolver) powerOfTwo(path diag.Path, n int32) int64 {
	if n <= 0 || n&(n-1) != 0 {
		r.add(path, fmt.Sprintf("%d is not a power of two", n), "use 1, 2, 4, 8 and so on")
	}
	return int64(n)
}

func (r *resolver) setSize(m *Memory, b bank) {
	var wrong *mistake
	if m.Size, wrong = parseSize(cmp.Or(b.Size, "0")); wrong != nil {
		r.add(b.path.Field("size"), wrong.cause, wrong.fix)
	} else if m.Size == 0 {
		fix := "set size, such as 512Ki"
		if describe := models[r.Model]; describe != nil && b.Size == "" {
			var names []string
			for _, known := range describe().Memories {
				names = append(names, known.Name)
			}
			fix += "; to override a memory of the model, " + diag.Suggest(b.Name, names)
		}
		r.add(b.path.Field("size"), fmt.Sprintf("memory %q has no size", b.Name), fix)
	}
	if m.Reserved, wrong = parseSize(cmp.Or(b.Reserved, "0")); wrong != nil {
		r.add(b.path.Field("reserved"), wrong.cause, wrong.fix)
	} else if m.Size > 0 && m.Reserved > m.Size {
		r.add(b.path.Field("reserved"), fmt.Sprintf("memory %q reserves %d of its %d bytes", b.Name, m.Reserved, m.Size), "set reserved to at most the size")
	}
}

func (r *resolver) setOrigin(m *Memory, b bank) {
	path := b.path.Field("origin")
	if b.Origin == "" {
		if r.Platform == spec.RISCV || r.Platform == spec.CortexM {
			r.add(path, fmt.Sprintf("memory %q has no origin, which platform %s needs", b.Name, r.Platform), `set its first address, such as "0x80000000"`)
		}
		return
	}
	origin, wrong := parseAddress(b.Origin)
	if wrong != nil {
		r.add(path, wrong.cause, wrong.fix)
		return
	}
	top := uint64(math.MaxUint64)
	if r.Platform == spec.CortexM || r.Platform == spec.C6678 {
		top = math.MaxUint32
	}
	if m.Size > 0 && (origin > top || uint64(m.Size-1) > top-origin) {
		r.add(path, fmt.Sprintf("memory %q ends beyond %#x, the last address of platform %s", b.Name, top, r.Platform), "correct its origin or size")
		return
	}
	m.Origin, m.HasOrigin = origin, m.Size > 0
}
