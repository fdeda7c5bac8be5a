package loop

import (
	"cmp"
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/internal/plantest"
	"github.com/inlay-dsp/inlay/engine/plan"
	"github.com/inlay-dsp/inlay/engine/spec"
)

var seeds = flag.Uint64("seeds", 150, "how many random plans to fold")

// unfolds reports whether the program gives back the steps of its plan.
func unfolds(program *Program, p *plan.Plan) bool {
	for turn, iteration := range program.Unfold() {
		if got, want := iteration[0], p.Iterations[turn][0]; len(got)+len(want) > 0 && !reflect.DeepEqual(got, want) {
			return false
		}
	}
	return true
}

func fold(t *testing.T, p *plan.Plan) (*Program, []Node) {
	t.Helper()
	program := Fold(p, spec.Code{})
	if !unfolds(program, p) {
		t.Fatal("the loops give other steps than the plan's")
	}
	return program, program.Cores[0].Variants[0].Body
}

func TestUnfoldGivesThePlanBack(t *testing.T) {
	kinds := map[Kind]bool{}
	for seed := range *seeds {
		p := plantest.Random(seed)
		for _, style := range []spec.Style{spec.Looped, spec.Unrolled} {
			program := Fold(p, spec.Code{Style: style})
			if !unfolds(program, p) {
				t.Fatalf("seed %d, %s: the code gives other steps than the plan's", seed, style)
			}
			Walk(program.Cores[0].Variants[0].Body, func(n *Node) { kinds[n.Kind] = true })
		}
	}
	if len(kinds) != 3 {
		t.Errorf("the plans gave only the nodes %v", kinds)
	}
}

// The verifier sees the code through Unfold, so a wrong number must not be mended from the plan on the way.
func TestUnfoldShowsEveryWrongNumber(t *testing.T) {
	for seed := range uint64(10) {
		p := plantest.Random(seed)
		program, body := fold(t, p)
		damage := func(what string, n *int64) {
			*n++
			if unfolds(program, p) {
				t.Errorf("seed %d: a wrong %s goes unseen", seed, what)
			}
			*n--
		}
		Walk(body, func(n *Node) {
			for i := range n.Values {
				v := &n.Values[i]
				if i >= len(n.Form.Pointers) || n.Form.Pointers[i] >= 0 {
					damage("base", &v.Base)
				}
				if v.Strides != nil {
					damage("stride", &v.Strides[len(v.Strides)-1])
				}
				if v.Lookup != nil && v.Lookup.Scale != 0 {
					damage("scale", &v.Lookup.Scale)
				}
			}
		})
	}
}

// schedule returns a plan that calls the actors that the letters name, each on the next bytes of its own.
func schedule(letters string) plantest.Builder {
	b := plantest.New()
	var fired [plantest.Actors]int64
	for _, letter := range letters {
		actor := letter - 'a'
		b.Call(graph.ActorID(actor), 7, plantest.At(8*fired[actor]), plantest.At(1000+4*fired[actor]))
		fired[actor]++
	}
	return b
}

func TestRegularSchedulesHaveOneAppearanceAndNoTable(t *testing.T) {
	for letters, want := range map[string]string{
		"":                         "",
		"abc":                      "a b c",
		"abbbc":                    "a 3(b) c",
		"abcbcbcd":                 "a 3(b c) d",
		"abccbccbccd":              "a 3(b 2(c)) d",
		"abccbccdabccbccdabccbccd": "3(a 2(b 2(c)) d)",
	} {
		program, body := fold(t, schedule(letters).Plan)
		if got := program.Notation(body); got != want || program.TableBytes() != 0 {
			t.Errorf("%s gives %q and %d bytes of tables, want %q and none", letters, got, program.TableBytes(), want)
		}
	}
}

func TestIrregularOrderBecomesADispatch(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	letters, counts := "ab", map[rune]int{'a': 1, 'b': 1}
	for range 998 {
		letter := 'a' + r.Int32N(2)
		letters += string(letter)
		counts[letter]++
	}
	program, body := fold(t, schedule("c"+letters+"d").Plan)
	want := fmt.Sprintf("c {%d(a) %d(b)} d", counts['a'], counts['b'])
	if got := program.Notation(body); got != want || Weight(body) != 4 || program.TableBytes() != 1000 {
		t.Errorf("got %q in %d statements and %d bytes of tables, want %q", got, Weight(body), program.TableBytes(), want)
	}
}

func TestTablesAreAsSmallAsTheirNumbersAllow(t *testing.T) {
	for name, c := range map[string]struct {
		offset func(i int64) int64
		bytes  int64
	}{
		"stride":           {func(i int64) int64 { return 9000 - 12*i }, 0},
		"ring":             {func(i int64) int64 { return 64 * (i % 5) }, 0},
		"cycle with drift": {func(i int64) int64 { return []int64{0, 40, 8}[i%3] + 100*(i/3) }, 3},
		"other ends":       {func(i int64) int64 { return cmp.Or(map[int64]int64{0: 7, 119: 3}[i], 64*(i%2)+500) }, 0},
		"other start":      {func(i int64) int64 { return max(8*i, 3) }, 0},
		"common factor":    {func(i int64) int64 { return 5 + 4096*(i*i*i%251) }, 120},
		"wide":             {func(i int64) int64 { return i * i * i % 65521 }, 240},
	} {
		b := plantest.New()
		for i := range int64(120) {
			// Both ports need the same table, which is kept once.
			b.Call(0, 0, plantest.At(c.offset(i)), plantest.At(c.offset(i)+77))
		}
		if program, body := fold(t, b.Plan); program.TableBytes() != c.bytes || Weight(body) != 1 {
			t.Errorf("%s: %d statements and %d bytes of tables, want 1 and %d", name, Weight(body), program.TableBytes(), c.bytes)
		}
	}
}

func TestTurnsThatDifferOnlyInAddressesShareCode(t *testing.T) {
	b := schedule("abbbc")
	first := b.Iterations[0][0]
	b.Rotate(first[1:], 0)
	b.Rotate(first, 512)
	program, _ := fold(t, b.Plan)
	if v := program.Cores[0].Variants; len(v) != 2 || !reflect.DeepEqual(v[0].Turns, []int{0, 2}) {
		t.Errorf("the variants are %+v", v)
	}
}

func TestCoresTakeTurnsInSetup(t *testing.T) {
	p := plantest.New().Plan
	p.Board.Cores = append(p.Board.Cores, spec.Core{Name: "core1"})
	fill := plan.Step{Op: plan.Fill, To: plantest.At(0)}
	p.Setup = []plan.SetupStep{{Core: 1, Step: fill}, {Core: 0, Step: fill}, {Core: 0, Step: fill}, {Core: 1, Step: fill}}
	signal := plan.Step{Op: plan.Signal}
	want := [][]plan.Step{{{Op: plan.Wait, Peer: 1, Count: 1}, fill, fill, signal}, {fill, signal, {Op: plan.Wait, Peer: 0, Count: 1}, fill}}
	if got := setupSteps(p); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func BenchmarkFold(b *testing.B) {
	for _, steps := range []int{10_000, 100_000, 1_000_000} {
		for _, actors := range []int32{1, plantest.Actors} {
			b.Run(fmt.Sprintf("steps=%d/actors=%d", steps, actors), func(b *testing.B) {
				r, p := rand.New(rand.NewPCG(1, 1)), plantest.New()
				for i := range int64(steps) {
					p.Call(graph.ActorID(r.Int32N(actors)), 0, plantest.At(i), plantest.At(r.Int64N(64)))
				}
				for b.Loop() {
					Fold(p.Plan, spec.Code{})
				}
			})
		}
	}
}
