package controllers

import (
	"cmp"
	"context"
	"slices"

	"github.com/inlay-dsp/inlay/api/v1alpha1"
	"github.com/inlay-dsp/inlay/controllers/internal/rollout"
	"github.com/inlay-dsp/inlay/controllers/store"
)

// earlierRevisions are kept for each kind of hardware, beside the current one and any that a board needs.
const earlierRevisions = 2

// install makes an artifact the current one of its hardware. The one that it replaces becomes history.
func (p *pass) install(a v1alpha1.Artifact) {
	status := &p.app.Status
	status.History = slices.DeleteFunc(status.History, func(h v1alpha1.Artifact) bool { return h.Hardware == a.Hardware && h.Revision == a.Revision })
	switch current := status.ArtifactFor(a.Hardware); {
	case current == nil:
		status.Artifacts = append(status.Artifacts, a)
		slices.SortFunc(status.Artifacts, func(a, b v1alpha1.Artifact) int { return cmp.Compare(a.Hardware, b.Hardware) })
	case current.Revision == a.Revision:
		a.RolledOut, a.Rebuild = current.RolledOut, cmp.Or(a.Rebuild, current.Rebuild)
		*current = a
	default:
		p.archive(*current)
		*current = a
	}
}

func (p *pass) archive(a v1alpha1.Artifact) {
	a.Boards = 0
	p.app.Status.History = slices.Insert(p.app.Status.History, 0, a)
}

// retire archives the artifacts of hardware that no board has any more. But an edit of a board that fails leaves the
// last good artifact in place too, so one may stay for each kind that is unbuilt and each board that is invalid.
func (b *building) retire(ctx context.Context, unbuilt int) error {
	status := &b.app.Status
	spare := unbuilt + len(b.fleet.invalid)
	var kept []v1alpha1.Artifact
	for _, a := range status.Artifacts {
		inUse := b.fleet.has(a.Hardware)
		if !inUse || a.Inputs != b.inputs {
			// What it was made from is gone, so it cannot be restored.
			if state, err := b.store.Check(ctx, b.app, &a); err != nil {
				return err
			} else if state == store.Lost {
				continue
			}
		}
		if !inUse && len(b.fleet.kinds) > 0 {
			if spare--; spare < 0 {
				b.archive(a)
				continue
			}
		}
		kept = append(kept, a)
	}
	status.Artifacts = kept
	return nil
}

// trimHistory drops the earlier artifacts that are lost, and the oldest of those that no board needs.
func (p *pass) trimHistory(ctx context.Context) error {
	status := &p.app.Status
	needed := map[string]bool{}
	for _, revision := range p.fleet.flashing {
		needed[revision] = true
	}
	for _, board := range p.fleet.boards {
		needed[rollout.Fallback(p.app, board)] = true
	}
	// Hardware that no board has any more gets the places that the rest leaves over.
	spare, seen := earlierRevisions*max(1, len(p.fleet.kinds)), map[string]int{}
	for _, a := range status.History {
		if seen[a.Hardware]++; p.fleet.has(a.Hardware) && seen[a.Hardware] <= earlierRevisions {
			spare--
		}
	}
	clear(seen)

	var kept []v1alpha1.Artifact
	for _, a := range status.History {
		seen[a.Hardware]++
		recent := seen[a.Hardware] <= earlierRevisions
		if recent && !p.fleet.has(a.Hardware) {
			spare--
			recent = spare >= 0
		}
		if !recent && !needed[a.Revision] && !p.fleet.running[a.Revision] {
			continue
		}
		if state, err := p.store.Check(ctx, p.app, &a); err != nil {
			return err
		} else if state != store.Lost {
			kept = append(kept, a)
		}
	}
	status.History = kept
	return nil
}
