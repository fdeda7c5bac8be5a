// Package admission refuses a wrong app or board as it is applied.
//
// Only what is wrong in the resource itself is refused. What depends on another is a warning, because Flux tries a
// whole commit against the cluster as it was, and could never apply one that changes a board together with its app.
package admission

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"k8s.io/apimachinery/pkg/api/equality"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	metav1 "k8s.io/apimachinery/pkg/apis/meta/v1"
	"sigs.k8s.io/controller-runtime/pkg/client"
	hook "sigs.k8s.io/controller-runtime/pkg/webhook/admission"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/builder"
	"github.com/inlay-dsp/inlay/controllers/internal/hardware"
	"github.com/inlay-dsp/inlay/controllers/internal/naming"
	"github.com/inlay-dsp/inlay/engine/diag"
)

const (
	// patience leaves time to answer within the API server's ten seconds.
	patience = 7 * time.Second
	// At most maxChecks children run at once, with at most maxMemory bytes each.
	maxChecks = 2
	maxMemory = 256 << 20
	// maxKinds is how many kinds of hardware an app is checked against.
	maxKinds = 3
	// maxShown is how many problems or warnings an answer lists.
	maxShown = 100
)

// validator checks a resource as it is created, and as it is updated. The old one is then given too.
type validator[T client.Object] func(ctx context.Context, old, object T) (hook.Warnings, error)

func (v validator[T]) ValidateCreate(ctx context.Context, object T) (hook.Warnings, error) {
	var none T
	return v(ctx, none, object)
}

func (v validator[T]) ValidateUpdate(ctx context.Context, old, object T) (hook.Warnings, error) {
	return v(ctx, old, object)
}

func (validator[T]) ValidateDelete(context.Context, T) (hook.Warnings, error) { return nil, nil }

// NewBoards returns the validator of boards. A wrong board that is already stored can still be labelled, suspended or deleted.
func NewBoards() hook.Validator[*v1alpha1.TargetBoard] {
	return validator[*v1alpha1.TargetBoard](func(_ context.Context, old, board *v1alpha1.TargetBoard) (hook.Warnings, error) {
		if old != nil && equality.Semantic.DeepEqual(old.Spec.Board, board.Spec.Board) && equality.Semantic.DeepEqual(old.Spec.Flash, board.Spec.Flash) {
			return nil, nil
		}
		return nil, refuse(v1alpha1.TargetBoardKind, board.Name, hardware.Problems(board))
	})
}

// NewApps returns the validator of apps. Expressions are the user's code, so the graph is checked in a child process.
func NewApps(boards client.Reader, engine builder.Engine) hook.Validator[*v1alpha1.DataflowApp] {
	engine.Memory = min(engine.Memory, maxMemory)
	a := &apps{boards: boards, engine: engine, checks: make(chan struct{}, maxChecks)}
	return validator[*v1alpha1.DataflowApp](a.validate)
}

type apps struct {
	boards client.Reader
	engine builder.Engine
	checks chan struct{}
}

func (a *apps) validate(ctx context.Context, old, app *v1alpha1.DataflowApp) (hook.Warnings, error) {
	if old != nil {
		before := old.Spec
		before.Suspend = app.Spec.Suspend
		if equality.Semantic.DeepEqual(before, app.Spec) {
			return nil, nil
		}
	}
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	problems := app.Check()
	examples, warnings := a.findBoards(ctx, app)
	request := builder.Request{App: app.Spec.App}
	for _, board := range examples {
		request.Against = append(request.Against, board.Spec.Board)
	}
	switch result, err := a.check(ctx, request); {
	case err == nil && result.Reason == "":
		for i, found := range result.Warnings {
			for _, p := range found {
				warnings = append(warnings, fmt.Sprintf("on %s: %s: %s", examples[i].Name, p.Path, advice(p)))
			}
		}
	case err == nil && result.Reason == v1alpha1.ReasonInvalidSpec:
		problems = append(result.Problems, problems...)
	default:
		warnings = append(warnings, "the graph could not be checked within the limits of admission; the app's status will show any mistakes")
	}
	warnings = warnings[:min(len(warnings), maxShown)]
	for i, warning := range warnings {
		// A warning is an HTTP header.
		warnings[i] = naming.Cut(strings.Join(strings.Fields(warning), " "), 512)
	}
	return warnings, refuse(v1alpha1.DataflowAppKind, app.Name, problems)
}

func (a *apps) check(ctx context.Context, request builder.Request) (*builder.Result, error) {
	select {
	case a.checks <- struct{}{}:
		defer func() { <-a.checks }()
		return a.engine.Run(ctx, request)
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// findBoards returns a board for each of the first few kinds of hardware, and warnings about the selection.
func (a *apps) findBoards(ctx context.Context, app *v1alpha1.DataflowApp) (examples []v1alpha1.TargetBoard, warnings hook.Warnings) {
	var all v1alpha1.TargetBoardList
	if a.boards.List(ctx, &all, client.InNamespace(app.Namespace), client.UnsafeDisableDeepCopy) != nil {
		// The namespace is another controller's.
		return nil, nil
	}
	slices.SortFunc(all.Items, func(a, b v1alpha1.TargetBoard) int { return strings.Compare(a.Name, b.Name) })
	selected, found := app.Spec.Boards.Matcher(), map[string]bool{}
	var taken []string
	for _, board := range all.Items {
		if !selected(&board) {
			continue
		}
		found[board.Name] = true
		if holder := board.Status.App; holder != "" && holder != app.Name {
			taken = append(taken, fmt.Sprintf("%s (with %s)", board.Name, holder))
		}
		kind := board.Status.Hardware
		if kind != "" && len(examples) < maxKinds && !slices.ContainsFunc(examples, func(e v1alpha1.TargetBoard) bool { return e.Status.Hardware == kind }) {
			examples = append(examples, board)
		}
	}
	if missing := slices.DeleteFunc(slices.Clone(app.Spec.Boards.Names), func(name string) bool { return found[name] }); len(missing) > 0 {
		warnings = append(warnings, "spec.boards.names: there is no TargetBoard "+naming.Some(missing)+" yet, so the app will wait")
	} else if len(found) == 0 && app.Spec.Boards.Selector != nil {
		warnings = append(warnings, "spec.boards.selector: no TargetBoard matches yet, so the app will wait")
	}
	if taken != nil {
		warnings = append(warnings, "spec.boards: a board stays with the app that has it: "+naming.Some(taken))
	}
	return examples, warnings
}

// refuse words problems as the API server words its own, so that kubectl lists one on each line. It returns nil for none.
func refuse(kind, name string, problems diag.List) error {
	if len(problems) == 0 {
		return nil
	}
	refusal := apierrors.NewInvalid(v1alpha1.GroupVersion.WithKind(kind).GroupKind(), name, nil)
	status := &refusal.ErrStatus
	for i, p := range problems[:min(len(problems), maxShown+1)] {
		if i == maxShown {
			p = diag.Problem{Path: diag.Spec, Cause: fmt.Sprintf("%d more problems", len(problems)-maxShown), Fix: "list them with inlay validate"}
		}
		status.Details.Causes = append(status.Details.Causes, metav1.StatusCause{Type: metav1.CauseTypeFieldValueInvalid, Field: string(p.Path), Message: advice(p)})
		status.Message += fmt.Sprintf("\n%s: %s", p.Path, advice(p))
	}
	return refusal
}

func advice(p diag.Problem) string {
	text := p.Cause
	if p.ScriptLine > 0 {
		text = fmt.Sprintf("line %d of the script: %s", p.ScriptLine, text)
	}
	if p.Fix != "" {
		text += "; fix: " + p.Fix
	}
	return naming.Cut(text, 2048)
}
