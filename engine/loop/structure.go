package loop

import (
	"slices"

	"github.com/inlay-dsp/inlay/engine/plan"
)

const (
	// minStrided is the fewest steps for which a loop is kept apart because its numbers have strides.
	// Shorter runs turn up by chance, and would break up the loop around them.
	minStrided = 16
	// candidates is how many later items of the same pattern are tried as the start of a second trip.
	candidates = minStrided + 1
	// comparisonsPerItem is the budget of one pass. Once it is spent, only short bodies are tried.
	comparisonsPerItem = 128
	// maxPasses bounds the passes over one sequence. Each can add a level of loops.
	maxPasses = 8
	// statementCost is the number of table entries that take as much room as one statement.
	statementCost = 16
	// mixer is odd, so that its powers weigh the numbers of a digest differently.
	mixer = 0x9E3779B97F4A7C15
)

// pattern is a node without its numbers. Equal patterns are one.
type pattern struct {
	id   int32
	kind Kind
	// steps is how many it stands for, and weight how many statements it has.
	steps, weight int
	calls         bool
	count         int
	body          []*pattern
	order         []int64
}

// item is one occurrence of a pattern. Its digest is linear in its numbers,
// so if the numbers of some items advance by fixed strides, so do their digests.
type item struct {
	*pattern
	digest uint64
}

// finder looks for structure.
type finder struct {
	// strides says whether runs whose numbers have strides are looked for first.
	strides bool
	known   map[string]*pattern
	key     []byte
	ids     int32
}

// looped returns the smaller of two foldings. Looking for strides first keeps long regular runs
// out of tables, but in irregular code it only adds statements.
func (t *trace) looped() []Node {
	f := &finder{known: map[string]*pattern{}}
	items := f.items(t)
	forms := distinctWeight(items)
	f.strides = true
	best := t.fit(f.structure(items))
	if Weight(best) > forms {
		f.strides = false
		if other := t.fit(f.structure(items)); cost(other) < cost(best) {
			return other
		}
	}
	return best
}

func cost(nodes []Node) int {
	total := statementCost * Weight(nodes)
	eachLookup(nodes, func(l *Lookup) { total += len(l.Table.Entries) })
	return total
}

func (f *finder) items(t *trace) []item {
	items := make([]item, len(t.forms))
	leaves := map[int32]*pattern{}
	for i, form := range t.forms {
		leaf := leaves[form.id]
		if leaf == nil {
			leaf = f.fresh(pattern{kind: Statement, steps: 1, weight: 1, calls: form.Op == plan.Call})
			leaves[form.id] = leaf
		}
		items[i].pattern = leaf
		for _, numbers := range t.turns {
			for _, n := range numbers[t.starts[i]:t.starts[i+1]] {
				items[i].digest = items[i].digest*mixer + uint64(n)
			}
		}
	}
	return items
}

func (f *finder) fresh(p pattern) *pattern {
	p.id = f.ids
	f.ids++
	return &p
}

// structure returns patterns that stand for the same steps as the items, with few statements.
func (f *finder) structure(items []item) []*pattern {
	if f.strides && len(items) > 2 {
		items = f.foldRepeats(items, true)
	}
	folded := f.foldRepeats(items, false)
	patterns := patternsOf(folded)
	if weightOf(patterns) > 2*distinctWeight(items)+statementCost {
		return f.dispatch(items)
	}
	return patterns
}

// foldRepeats replaces repeats by loops until there is none left.
func (f *finder) foldRepeats(items []item, strided bool) []item {
	for range maxPasses {
		if len(items) < 2 {
			break
		}
		s := newScan(items, strided)
		var out []item
		copied := 0
		for i := 0; i < len(items); {
			length, trips := s.bestRepeat(i)
			if trips == 0 {
				i++
				continue
			}
			out = append(append(out, items[copied:i]...), f.loop(items[i:i+length*trips], length, strided))
			i += length * trips
			copied = i
		}
		if copied == 0 {
			break
		}
		items = append(out, items[copied:]...)
	}
	return items
}

// loop makes one item of a run whose trips have length items each.
func (f *finder) loop(run []item, length int, strided bool) item {
	p := pattern{kind: Loop, count: len(run) / length, body: f.structure(run[:length])}
	// Loops with different strides stay different patterns: under one statement they would need a table.
	var stride uint64
	if strided {
		stride = digestOf(run[length:2*length]) - digestOf(run[:length])
	}
	f.key = appendKey(f.key[:0], int64(p.count), int64(stride))
	for _, b := range p.body {
		f.key = appendKey(f.key, int64(b.id))
		p.steps += p.count * b.steps
		p.weight += b.weight
		p.calls = p.calls || b.calls
	}
	known := f.known[string(f.key)]
	if known == nil {
		known = f.fresh(p)
		f.known[string(f.key)] = known
	}
	return item{known, digestOf(run)}
}

// dispatch gives each pattern one appearance. Those at either end that occur only once stay as plain code.
func (f *finder) dispatch(items []item) []*pattern {
	occurrences := map[*pattern]int{}
	for _, it := range items {
		occurrences[it.pattern]++
	}
	from, to := 0, len(items)
	for occurrences[items[from].pattern] == 1 {
		from++
	}
	for occurrences[items[to-1].pattern] == 1 {
		to--
	}
	d := pattern{kind: Dispatch, count: to - from, order: make([]int64, 0, to-from)}
	cases := map[*pattern]int64{}
	for _, it := range items[from:to] {
		n, ok := cases[it.pattern]
		if !ok {
			n = int64(len(d.body))
			cases[it.pattern] = n
			d.body = append(d.body, it.pattern)
			d.weight += it.weight
			d.calls = d.calls || it.calls
		}
		d.order = append(d.order, n)
		d.steps += it.steps
	}
	return slices.Concat(patternsOf(items[:from]), []*pattern{f.fresh(d)}, patternsOf(items[to:]))
}

// scan finds the repeats of one sequence.
type scan struct {
	items   []item
	strided bool
	// next is the position of the next item with the same pattern, or len(items).
	next   []int32
	budget int
}

func newScan(items []item, strided bool) *scan {
	s := &scan{items: items, strided: strided, next: make([]int32, len(items)), budget: comparisonsPerItem * len(items)}
	last := map[*pattern]int32{}
	for i := len(items) - 1; i >= 0; i-- {
		next, ok := last[items[i].pattern]
		if !ok {
			next = int32(len(items))
		}
		s.next[i], last[items[i].pattern] = next, int32(i)
	}
	return s
}

// bestRepeat returns the repeat that starts at i and removes the most items, or no trips.
func (s *scan) bestRepeat(i int) (length, trips int) {
	second := int(s.next[i])
	for range candidates {
		l := second - i
		if second+l > len(s.items) || s.budget < 0 && l > candidates {
			break
		}
		if length == 0 || l%length != 0 || s.strided || l > length*trips/2 {
			if n := s.trips(i, l); (n-1)*l > (trips-1)*length && s.pays(s.items[i:second], n) {
				length, trips = l, n
			}
		}
		second = int(s.next[second])
	}
	return length, trips
}

// trips counts how often the length items at i occur in a row.
func (s *scan) trips(i, length int) int {
	items := s.items
	continues := func(j int) bool {
		if items[j].pattern != items[j-length].pattern {
			return false
		}
		return !s.strided || j < i+2*length || items[j].digest-items[j-length].digest == items[j-length].digest-items[j-2*length].digest
	}
	// Most candidates fail at once at the end of the second trip or the start of the third.
	if third := i + 2*length; !continues(third-1) || s.strided && (third == len(items) || !continues(third)) {
		return 1
	}
	end := i + length
	for end < len(items) && continues(end) {
		end++
	}
	s.budget -= end - i - length
	return (end - i) / length
}

// pays reports whether a loop is better than its trips written out.
func (s *scan) pays(body []item, trips int) bool {
	if trips < 2 || s.strided && trips < 3 {
		return false
	}
	if s.strided {
		steps := 0
		for _, it := range body {
			steps += it.steps
		}
		return steps*trips >= minStrided
	}
	// A few waits or copies read better, and are no longer, one by one.
	return trips > 4 || len(body) > 1 || body[0].calls
}

func patternsOf(items []item) []*pattern {
	patterns := make([]*pattern, len(items))
	for i, it := range items {
		patterns[i] = it.pattern
	}
	return patterns
}

func digestOf(items []item) uint64 {
	var digest uint64
	for _, it := range items {
		digest = digest*(mixer+2) + it.digest
	}
	return digest
}

func weightOf(patterns []*pattern) int {
	total := 0
	for _, p := range patterns {
		total += p.weight
	}
	return total
}

// distinctWeight is the number of statements if each pattern appears once.
func distinctWeight(items []item) int {
	seen := map[*pattern]bool{}
	total := 0
	for _, it := range items {
		if !seen[it.pattern] {
			seen[it.pattern] = true
			total += it.weight
		}
	}
	return total
}
