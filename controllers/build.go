package controllers

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/api/meta"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/builder"
	"github.com/inlay-dsp/inlay/controllers/internal/naming"
	"github.com/inlay-dsp/inlay/controllers/internal/rollout"
	"github.com/inlay-dsp/inlay/controllers/store"
	"github.com/inlay-dsp/inlay/engine/artifact"
	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/spec"
)

// maxKinds bounds the status, which has a few artifacts for each kind of hardware.
const maxKinds = 100

// quickBuild is how long a pass waits for the engine. Most builds end sooner, which saves a pass and a write.
const quickBuild = time.Second

// building brings the artifacts of one app in line with its spec. For each kind of hardware it takes the first of:
//
//  1. a kept artifact of the same inputs and sources, as it is;
//  2. a kept artifact of the same inputs, with the new sources put beside its generated files;
//  3. a recorded failure of the same inputs;
//  4. a run of the engine.
type building struct {
	*pass
	// graph is the spec without its sources, and inputs is its digest.
	graph   spec.App
	inputs  string
	rebuild string
	src     *sources
	// deadline ends the wait for the engine.
	deadline time.Time
}

// build returns the hardware whose artifact can be flashed: it is intact, and made from the present spec.
func (p *pass) build(ctx context.Context) (usable map[string]bool, err error) {
	b := &building{pass: p, graph: p.app.Spec.App, rebuild: rollout.Request(p.app.Annotations[v1alpha1.RebuildAnnotation])}
	b.graph.Code.Sources, b.deadline = nil, time.Now().Add(quickBuild)
	data, err := json.Marshal(b.graph)
	if err != nil {
		return nil, err
	}
	b.inputs = naming.Digest(string(data))
	if b.src, err = p.findSources(ctx); err != nil {
		return nil, err
	}
	if b.src.missing != nil {
		p.note(working, v1alpha1.ReasonSourceNotFound, strings.Join(b.src.missing, "\n"))
	}

	p.app.Status.Failures, usable = nil, map[string]bool{}
	kinds := p.fleet.kinds
	if len(kinds) > maxKinds {
		p.note(stalled, v1alpha1.ReasonLimitExceeded,
			fmt.Sprintf("spec.boards: the boards have %d kinds of hardware, and the limit is %d\n  fix: share them out among several apps", len(kinds), maxKinds))
		return usable, nil
	}
	if len(kinds) == 0 {
		p.retry(b.checkAlone(ctx))
	}
	for _, k := range kinds {
		ok, err := b.buildKind(ctx, k)
		if p.retry(err); ok {
			usable[k.digest] = true
		}
	}
	slices.SortFunc(p.app.Status.Failures, func(a, b v1alpha1.BuildFailure) int { return cmp.Compare(a.Hardware, b.Hardware) })
	return usable, b.retire(ctx, len(kinds)-len(usable))
}

func (p *pass) retry(err error) {
	if err != nil {
		p.trouble = append(p.trouble, err)
		p.note(working, v1alpha1.ReasonRetrying, err.Error())
	}
}

// checkAlone reports the mistakes of an app that has no board to be built for.
func (b *building) checkAlone(ctx context.Context) error {
	const checking = "checking the graph"
	key := v1alpha1.BuildKey{Inputs: b.inputs, Rebuild: b.rebuild}
	// The conditions are the only record that the check has passed.
	ready := meta.FindStatusCondition(b.before.Conditions, v1alpha1.ReadyCondition)
	passed := ready != nil && ready.ObservedGeneration == b.app.Generation && b.before.Failures == nil &&
		ready.Reason != string(v1alpha1.ReasonRetrying) && !strings.Contains(ready.Message, checking)
	if passed || b.failedBefore(key) {
		return nil
	}
	result, err := b.ask(ctx, key, nil, checking)
	if result != nil && result.Reason != "" {
		b.fail(v1alpha1.BuildFailure{BuildKey: key, Reason: result.Reason}, result.Problems)
	}
	return err
}

func (b *building) buildKind(ctx context.Context, k *kind) (usable bool, err error) {
	key := v1alpha1.BuildKey{Hardware: k.digest, Inputs: b.inputs, Rebuild: b.rebuild}
	kept, state, err := b.findKept(ctx, key)
	switch {
	case err != nil || kept != nil && b.src.missing != nil:
		return false, err
	case kept != nil && kept.Sources == b.src.digest:
		kept.Rebuild = cmp.Or(b.rebuild, kept.Rebuild)
		b.install(*kept)
		return state == store.Intact, nil
	case b.failedBefore(key):
		return false, nil
	case kept != nil:
		files, err := store.Fetch(ctx, b.live, b.key.Namespace, kept)
		if err != nil {
			return false, err
		}
		return b.publish(ctx, key, &builder.Result{Files: slices.DeleteFunc(files, isNotGenerated), Footprint: kept.Footprint, LowerBound: kept.LowerBound})
	}

	result, err := b.ask(ctx, key, &k.hardware, "building for "+naming.Some(k.boards))
	if result == nil {
		return false, err
	}
	if result.Reason != "" {
		b.fail(v1alpha1.BuildFailure{BuildKey: key, Reason: result.Reason}, result.Problems)
		return false, nil
	}
	if usable, err = b.publish(ctx, key, result); !usable {
		b.awaited = append(b.awaited, b.id(key))
	}
	return usable, err
}

// findKept returns a copy of the best artifact of these inputs that still has its ConfigMaps, or nil.
func (b *building) findKept(ctx context.Context, key v1alpha1.BuildKey) (best *v1alpha1.Artifact, bestState store.State, err error) {
	status := &b.app.Status
	current := status.ArtifactFor(key.Hardware)
	if current != nil && rollout.Asked(key.Rebuild, current.Rebuild) {
		return nil, store.Lost, nil
	}
	for i, a := range slices.Concat(status.Artifacts, status.History) {
		if a.Hardware != key.Hardware || a.Inputs != key.Inputs {
			continue
		}
		state, err := b.store.Check(ctx, b.app, &a)
		switch {
		case err != nil:
			return nil, state, err
		case a.Sources == b.src.digest && state != store.Lost:
			return &a, state, nil
		case a.Sources == b.src.digest && i < len(status.Artifacts):
			// An earlier artifact of the same inputs may come from an earlier engine.
			return nil, state, nil
		case best == nil && state != store.Lost:
			best, bestState = &a, state
		}
	}
	return best, bestState, nil
}

// isNotGenerated picks out the user's sources, which are the files that could be given as sources, and the list of sums.
func isNotGenerated(f artifact.File) bool {
	_, problems := artifact.Assemble(nil, []artifact.File{{Name: f.Name}})
	return problems == nil || f.Name == artifact.SumFile
}

// failedBefore carries a failure over from the last status, if nothing has changed that had a part in it.
func (b *building) failedBefore(key v1alpha1.BuildKey) bool {
	for _, f := range b.before.Failures {
		if f.Hardware == key.Hardware && f.Inputs == key.Inputs && !rollout.Asked(key.Rebuild, f.Rebuild) && (f.Sources == "" || f.Sources == b.src.digest) {
			b.app.Status.Failures = append(b.app.Status.Failures, f)
			return true
		}
	}
	return false
}

func (b *building) fail(failure v1alpha1.BuildFailure, problems diag.List) {
	problems = slices.Clone(problems)
	for i, p := range problems {
		if p.Subject == diag.App {
			problems[i].Name = b.app.Name
		}
	}
	failure.Message = naming.Cut(problems.Error(), max(1024, maxMessage/max(1, len(b.fleet.kinds))))
	b.app.Status.Failures = append(b.app.Status.Failures, failure)
}

// ask returns the engine's result, or nil while it works.
func (b *building) ask(ctx context.Context, key v1alpha1.BuildKey, hardware *spec.Board, activity string) (*builder.Result, error) {
	patience, cancel := context.WithDeadline(ctx, b.deadline)
	defer cancel()
	result, err := b.builds.Result(patience, b.key, b.id(key), builder.Request{App: *b.graph.DeepCopy(), Board: hardware})
	if result == nil && err == nil {
		b.awaited = append(b.awaited, b.id(key))
		b.note(working, v1alpha1.ReasonBuilding, activity)
	}
	return result, err
}

func (b *building) id(key v1alpha1.BuildKey) string {
	return naming.Digest(key.Hardware, key.Inputs, key.Rebuild)
}

// publish puts the sources beside the generated files, writes the ConfigMaps and makes them the artifact of their hardware.
func (b *building) publish(ctx context.Context, key v1alpha1.BuildKey, built *builder.Result) (usable bool, err error) {
	if !b.src.loaded {
		known := b.src.digest
		src, err := b.loadSources(ctx)
		if err != nil {
			return false, err
		}
		if src.missing != nil || src.digest != known {
			return false, errors.New("the sources changed during the build")
		}
		b.src = src
	}
	if b.src.missing != nil {
		return false, nil
	}
	files, problems := artifact.Assemble(built.Files, b.src.files)
	if problems != nil {
		b.fail(v1alpha1.BuildFailure{BuildKey: key, Sources: b.src.digest, Reason: v1alpha1.ReasonBuildFailed}, problems)
		return false, nil
	}
	a := v1alpha1.Artifact{BuildKey: key, Revision: artifact.Revision(files), Sources: b.src.digest, Footprint: built.Footprint, LowerBound: built.LowerBound}
	if a.ConfigMaps, err = b.store.Publish(ctx, b.app, files); err != nil {
		return false, err
	}
	// If the user changed nothing, this restores a lost artifact, and other bytes come from another engine.
	if lost := b.app.Status.ArtifactFor(key.Hardware); lost != nil && lost.Inputs == a.Inputs && lost.Sources == a.Sources && !rollout.Asked(a.Rebuild, lost.Rebuild) {
		if original := cmp.Or(lost.HeldFor, lost.Revision); original != a.Revision {
			a.HeldFor = original
		} else {
			b.event(b.app, corev1.EventTypeNormal, "Restored", fmt.Sprintf("revision %s had lost a ConfigMap, and was built again", a.Revision))
		}
	}
	b.install(a)
	return true, nil
}
