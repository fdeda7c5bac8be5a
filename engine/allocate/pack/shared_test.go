//go:build shared && unix

package pack

import (
	"encoding/csv"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"
)

// instance reads a table of id, lower, upper and size. Time is counted in distinct lowers, as in an app.
func instance(t testing.TB, name string) *Problem {
	t.Helper()
	file, err := os.Open(filepath.Join("../../../../shared/packing", name+".csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	number := func(text string) int64 {
		n, err := strconv.ParseInt(text, 10, 64)
		if err != nil {
			t.Fatal(err)
		}
		return n
	}
	var moments []int64
	for _, row := range rows[1:] {
		moments = append(moments, number(row[1]))
	}
	slices.Sort(moments)
	moments = slices.Compact(moments)
	p := &Problem{Lanes: 1}
	for _, row := range rows[1:] {
		first, _ := slices.BinarySearch(moments, number(row[1]))
		end, _ := slices.BinarySearch(moments, number(row[2]))
		p.Objects = append(p.Objects, block(number(row[3]), interval(int32(first), int32(end-1))))
	}
	return p
}

// mirror is an instance backwards and in another order, so that success does not hang on one lucky path.
func mirror(p *Problem) *Problem {
	const end = 1 << 30
	other := &Problem{Lanes: 1}
	for _, i := range rand.New(rand.NewPCG(1, 1)).Perm(len(p.Objects)) {
		c := p.Objects[i].Pieces[0]
		other.Objects = append(other.Objects, block(c.Size, interval(end-c.Last, end-c.First)))
	}
	return other
}

const board = 1 << 20

var tight = []string{"A", "B", "C", "D", "E", "F", "G", "H"}

func TestTightInstancesFit(t *testing.T) {
	for _, name := range tight {
		p := instance(t, name+".1048576")
		for _, p := range []*Problem{p, mirror(p)} {
			s := solve(t, p, Options{Effort: Normal, Capacity: board})
			if checkSolution(t, p, s); s.Size > board {
				t.Errorf("%s takes %d, want at most %d", name, s.Size, board)
			}
		}
	}
}

var large = []struct {
	name  string
	bound int64
}{
	{"iopddl_G_1", 3030937746}, {"somas_resnet50", 1515472556}, {"somas_bert_large", 4310278401}, {"iopddl_S_1", 1498635932},
}

func TestLargeInstancesComeWithinOnePercent(t *testing.T) {
	for _, c := range large {
		p := instance(t, c.name)
		for _, p := range []*Problem{p, mirror(p)} {
			s := solve(t, p, Options{Effort: Normal})
			if checkSolution(t, p, s); s.LowerBound != c.bound || s.Size > c.bound+c.bound/100 {
				t.Errorf("%s takes %d with bound %d, want within 1%% of %d", c.name, s.Size, s.LowerBound, c.bound)
			}
		}
	}
}

func BenchmarkInstances(b *testing.B) {
	for _, name := range tight {
		b.Run(name, func(b *testing.B) {
			measure(b, instance(b, name+".1048576"), Options{Effort: Normal, Capacity: board})
		})
	}
	for _, c := range large {
		b.Run(c.name, func(b *testing.B) { measure(b, instance(b, c.name), Options{Effort: Normal}) })
	}
}
