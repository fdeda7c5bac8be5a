package loop

import (
	"math/bits"
	"slices"
)

// Value is a number that depends on the indexes around it: Base, plus each index times its stride, plus Lookup.
type Value struct {
	Base int64
	// Strides are by depth. Those that are missing are 0.
	Strides []int64
	Lookup  *Lookup
}

// Lookup is the part of a value that has no strides. With x the sum of each index times its entry of Position, it is
//
//	Scale*Table[x % Period] + Drift*(x / Period)
//
// If Period is 0, x is not divided. Without a Table, the remainder itself is scaled.
type Lookup struct {
	Position             []int64
	Period, Scale, Drift int64
	Table                *Table
	// Exceptions are added to that.
	Exceptions []Exception
}

// Exception adds Offset where x is At. The first and the last trip of a loop often differ from
// the others, because that is where the tokens of a delay come in and go out.
type Exception struct{ At, Offset int64 }

// minExcepted is the fewest numbers for which exceptions are better than a table.
const minExcepted = 16

// Table is a constant array of numbers that are not negative.
type Table struct {
	// ID is its index in Program.Tables.
	ID      int
	Entries []int64
	// Width is the bytes of one entry: 1, 2, 4 or 8.
	Width int
}

// At evaluates v for the given index of each depth.
func (v *Value) At(indexes []int64) int64 {
	n := v.Base + dot(v.Strides, indexes)
	l := v.Lookup
	if l == nil {
		return n
	}
	x := dot(l.Position, indexes)
	for _, e := range l.Exceptions {
		if x == e.At {
			n += e.Offset
		}
	}
	if l.Period > 0 {
		n += l.Drift * (x / l.Period)
		x %= l.Period
	}
	if l.Table != nil {
		// C keeps only Width bytes of an entry.
		x = int64(uint64(l.Table.Entries[x]) & (^uint64(0) >> (64 - 8*l.Table.Width)))
	}
	return n + l.Scale*x
}

// Constant reports whether v is always Base.
func (v *Value) Constant() bool { return v.Strides == nil && v.Lookup == nil }

func dot(weights, indexes []int64) int64 {
	var sum int64
	for depth, w := range weights {
		sum += w * indexes[depth]
	}
	return sum
}

// fitValue returns the value that takes on the given numbers, which are in the order of nested loops with the given
// trips. It takes out each index along which they have one stride, and looks up what is left. It overwrites numbers.
func fitValue(numbers []int64, trips []int) Value {
	v := Value{Base: numbers[0]}
	if !slices.ContainsFunc(numbers, func(n int64) bool { return n != v.Base }) {
		return v
	}
	position := make([]int64, len(trips))
	inner := 1
	for depth, count := range slices.Backward(trips) {
		stride, ok := strideOf(numbers, count, inner)
		if !ok {
			position[depth] = int64(inner)
			inner *= count
			continue
		}
		if stride != 0 {
			if v.Strides == nil {
				v.Strides = make([]int64, depth+1)
			}
			v.Strides[depth] = stride
		}
		kept := 0
		for at := 0; at < len(numbers); at += count * inner {
			kept += copy(numbers[kept:], numbers[at:at+inner])
		}
		numbers = numbers[:kept]
	}
	if len(numbers) > 1 {
		v.Base, v.Lookup = fitLookup(numbers)
		v.Lookup.Position = position
	}
	return v
}

// strideOf looks at an index with count trips, each of inner numbers.
func strideOf(numbers []int64, count, inner int) (stride int64, ok bool) {
	if count == 1 {
		return 0, true
	}
	stride = numbers[inner] - numbers[0]
	for block := range slices.Chunk(numbers, count*inner) {
		for i := inner; i < len(block); i++ {
			if block[i]-block[i-inner] != stride {
				return 0, false
			}
		}
	}
	return stride, true
}

func fitLookup(numbers []int64) (base int64, l *Lookup) {
	l = &Lookup{}
	period := periodOfSteps(numbers)
	if last := len(numbers) - 1; 2*period > len(numbers) && len(numbers) >= minExcepted {
		if inner := periodOfSteps(numbers[1:last]); 2*inner < last {
			period, l.Exceptions = inner, regulariseEnds(numbers, inner)
		}
	}
	if 2*period <= len(numbers) {
		l.Period, l.Drift = int64(period), numbers[period]-numbers[0]
		numbers = numbers[:period]
		if stride, ok := strideOf(numbers, period, 1); ok {
			l.Scale = stride
			return numbers[0], l
		}
	}
	base = slices.Min(numbers)
	for _, n := range numbers {
		for rest := n - base; rest != 0; {
			l.Scale, rest = rest, l.Scale%rest
		}
	}
	l.Table = &Table{Entries: make([]int64, len(numbers))}
	for i, n := range numbers {
		l.Table.Entries[i] = (n - base) / l.Scale
	}
	l.Table.Width = Width(slices.Max(l.Table.Entries))
	return base, l
}

// regulariseEnds makes the first and the last number follow the period of the others, and returns what that took away.
func regulariseEnds(numbers []int64, period int) (exceptions []Exception) {
	drift := numbers[1+period] - numbers[1]
	set := func(at int, regular int64) {
		if numbers[at] != regular {
			exceptions = append(exceptions, Exception{int64(at), numbers[at] - regular})
			numbers[at] = regular
		}
	}
	last := len(numbers) - 1
	set(0, numbers[period]-drift)
	set(last, numbers[last-period]+drift)
	return exceptions
}

// Width returns the bytes of the smallest unsigned type of C that holds n.
func Width(n int64) int {
	width := 1
	for bits.Len64(uint64(n)) > 8*width {
		width *= 2
	}
	return width
}

// periodOfSteps returns the shortest period of the differences between neighbours, from Knuth, Morris and Pratt's borders.
func periodOfSteps(numbers []int64) int {
	step := func(i int32) int64 { return numbers[i+1] - numbers[i] }
	n := int32(len(numbers) - 1)
	border := make([]int32, n)
	for i := int32(1); i < n; i++ {
		k := border[i-1]
		for k > 0 && step(i) != step(k) {
			k = border[k-1]
		}
		if step(i) == step(k) {
			k++
		}
		border[i] = k
	}
	return int(n - border[n-1])
}

// eachLookup visits the lookups that have a table.
func eachLookup(nodes []Node, visit func(*Lookup)) {
	value := func(v *Value) {
		if v != nil && v.Lookup != nil && v.Lookup.Table != nil {
			visit(v.Lookup)
		}
	}
	Walk(nodes, func(n *Node) {
		value(n.Order)
		for i := range n.Values {
			value(&n.Values[i])
		}
	})
}

// tableSet finds a table by its entries.
type tableSet map[string]*Table

// share adds the tables of the nodes to the program, or points the nodes to equal ones that it has.
func (s tableSet) share(p *Program, nodes []Node) {
	eachLookup(nodes, func(l *Lookup) {
		key := string(appendKey(nil, l.Table.Entries...))
		if s[key] == nil {
			l.Table.ID = len(p.Tables)
			p.Tables = append(p.Tables, l.Table)
			s[key] = l.Table
		}
		l.Table = s[key]
	})
}
