package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/inlay-dsp/inlay/engine/diag"
	"github.com/inlay-dsp/inlay/engine/plan"
)

// subject holds the flags of a command that looks at an app in files, or without -f, in a cluster.
type subject struct {
	input
	connection
	// deployed is set once the cluster has been read.
	deployed *deployed
}

func (s *subject) bind(command *cobra.Command) {
	s.input.bind(command)
	s.connection.bind(command)
}

func (s *subject) inCluster(ctx context.Context, args []string) (_ *deployed, err error) {
	if s.deployed != nil {
		return s.deployed, nil
	}
	if err := takeApp(&s.app, args); err != nil {
		return nil, err
	}
	if s.app == "" && s.board == "" {
		return nil, usagef("name the manifests with -f, or an app in the cluster with --app")
	}
	s.deployed, err = s.find(ctx, s.app, s.board)
	return s.deployed, err
}

func (s *subject) target(ctx context.Context, c *console, args []string) (*target, error) {
	if len(s.files) > 0 {
		return s.input.target(ctx, c, args)
	}
	d, err := s.inCluster(ctx, args)
	if err != nil {
		return nil, err
	}
	return d.target(ctx, c)
}

// planned is a layout, whether or not it fits.
type planned struct {
	*target
	plan *plan.Plan
	// overflow says why the app does not fit, if it does not.
	overflow diag.List
}

func (s *subject) plan(ctx context.Context, c *console, args []string) (*planned, error) {
	t, err := s.target(ctx, c, args)
	if err != nil {
		return nil, err
	}
	progress := c.startProgress()
	p, err := t.plan(ctx, progress.options())
	progress.stop()
	overflow, wrong := errors.AsType[diag.List](err)
	if p == nil || err != nil && !wrong {
		return nil, err
	}
	if d := s.deployed; d != nil && d.board != nil {
		if a := d.app.Status.ArtifactFor(d.board.Status.Hardware); a != nil && a.Footprint != p.Footprint() {
			c.warn(diag.List{{Cause: fmt.Sprintf("this is the app's latest spec, and not the published revision %s, which takes %d B", a.Revision, a.Footprint)}})
		}
	}
	return &planned{t, p, overflow}, nil
}
