package loop

import (
	"slices"
	"testing"

	"github.com/inlay-dsp/inlay/engine/internal/plantest"
	"github.com/inlay-dsp/inlay/engine/spec"
)

var dynamic = spec.Code{Binding: spec.Dynamic}

func TestDynamicBindingGivesThePlanBackWithNoLongerTables(t *testing.T) {
	seen := map[Binding]bool{}
	for seed := range *seeds / 3 {
		p := plantest.RandomRings(seed)
		looped, unrolled := Fold(p, dynamic), Fold(p, spec.Code{Style: spec.Unrolled, Binding: spec.Dynamic})
		if !unfolds(looped, p) || !unfolds(unrolled, p) {
			t.Fatalf("seed %d: the code gives other steps than the plan's", seed)
		}
		if len(unrolled.Cores[0].Variants) != 1 {
			t.Errorf("seed %d: the turns do not share their code", seed)
		}
		if static := Fold(p, spec.Code{}); looped.TableBytes() > static.TableBytes() {
			t.Errorf("seed %d: the tables take %d bytes, and %d with static binding", seed, looped.TableBytes(), static.TableBytes())
		}
		Walk(looped.Cores[0].Variants[0].Body, func(n *Node) {
			for _, binding := range n.bindings {
				seen[binding] = true
			}
		})
	}
	if len(seen) != 7 {
		t.Errorf("the plans gave only the bindings %v", seen)
	}
}

func TestADelayOfTwoFramesNeedsNoTableWhenBoundDynamically(t *testing.T) {
	b := plantest.New()
	b.Call(0, 0, plantest.At(2000), plantest.At(0))
	b.Turn(0, 1000, 3, 3)
	program := Fold(b.Plan, dynamic)
	if static := Fold(b.Plan, spec.Code{}); !unfolds(program, b.Plan) || program.TableBytes() != 0 || static.TableBytes() == 0 {
		t.Errorf("the tables take %d bytes, and %d with static binding", program.TableBytes(), static.TableBytes())
	}
	// The verifier must see the free list, and not the plan.
	program.Cores[0].Variants[0].Body[0].bindings[0]--
	if unfolds(program, b.Plan) {
		t.Error("a wrong role goes unseen")
	}
}

func TestRingsPastTheLimitStayStatic(t *testing.T) {
	b := plantest.New()
	b.Call(0, 0, plantest.At(0), plantest.At(10*maxRoles))
	b.Turn(0, 10, 2, slices.Repeat([]int{2}, maxRoles)...)
	if program := Fold(b.Plan, dynamic); len(program.Roles()) != maxRoles || !unfolds(program, b.Plan) {
		t.Errorf("there are %d roles", len(program.Roles()))
	}
}

func TestARingAcrossMemoriesStaysStatic(t *testing.T) {
	b := plantest.New()
	b.Turn(0, 1000, 2, 2, 2)
	b.Rings[0][1].Memory = 1
	if roles := Fold(b.Plan, dynamic).Roles(); len(roles) != 2 || roles[0].Offset != 2000 || roles[1].First != 0 {
		t.Errorf("the roles are %+v", roles)
	}
}
