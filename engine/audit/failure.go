package audit

import (
	"fmt"

	"github.com/inlay-dsp/inlay/engine/diag"
)

// Promise is something that an actor must do.
type Promise string

// The promises.
const (
	ReadOnly  Promise = "ReadOnly"
	WriteOnly Promise = "WriteOnly"
	Unused    Promise = "Unused"
	// Script: the actor gives the same outputs with its matches applied, and those of one input byte agree.
	Script Promise = "Script"
	// Divisible: it gives the same outputs with NULL for the port.
	Divisible Promise = "Divisible"
	// Bounds: it stays within its ports and its working memory.
	Bounds Promise = "Bounds"
	// Defined: it writes all of its outputs, and relies on nothing that they or its working memory held before.
	Defined Promise = "Defined"
	// Returns: it does not crash, hang or exit with an error.
	Returns Promise = "Returns"
	// SameTokens: the merged run carries the tokens of the unmerged one.
	SameTokens Promise = "SameTokens"
)

// Failure is a broken promise.
type Failure struct {
	Promise Promise `json:"promise"`
	Actor   string  `json:"actor"`
	// Firing counts the actor's firings in the iteration, from 0. Iteration counts from 1, and is 0 for init.
	Firing    int32 `json:"firing"`
	Iteration int   `json:"iteration"`
	// Port is empty for a crash that no port accounts for. Byte counts from its pointer, and may be outside it.
	Port string `json:"port"`
	Byte int64  `json:"byte"`
	// Array is the token, if the port has counted arrays. Byte then counts through its elements, row after row.
	Array *int64    `json:"array,omitempty"`
	Path  diag.Path `json:"path"`
	Cause string    `json:"cause"`
	Fix   string    `json:"fix"`
}

// Problem returns the failure as a mistake in the app.
func (f Failure) Problem() diag.Problem {
	place := fmt.Sprintf("actor %s, firing %d of iteration %d", f.Actor, f.Firing, f.Iteration)
	if f.Iteration == 0 {
		place = fmt.Sprintf("actor %s, init", f.Actor)
	}
	if f.Array != nil {
		place += fmt.Sprintf(", port %s, array %d, byte %d", f.Port, *f.Array, f.Byte)
	} else if f.Port != "" {
		place += fmt.Sprintf(", port %s, byte %d", f.Port, f.Byte)
	}
	return diag.Problem{Subject: diag.App, Path: f.Path, Cause: place + ": " + f.Cause, Fix: f.Fix}
}

// noPort is the port of a failure that has none.
const noPort = -1

func (r *run) fail(c *call, promise Promise, port int, at int64, cause, fix string) {
	c.failed = true
	f := Failure{Promise: promise, Actor: c.actor.Name, Firing: c.index, Iteration: r.iteration, Byte: at, Path: c.actor.Path, Cause: cause, Fix: fix}
	if port != noPort {
		f.Port, f.Path = c.ports[port].Name, c.path(port)
		if p := &c.ports[port]; p.array.counted() && p.size > 0 {
			token, within := p.array.locate(at, p.size)
			f.Array, f.Byte = &token, within
		}
	}
	if promise == Script {
		f.Path = c.actor.Path.Field("script")
	}
	if r.first(f.Path, string(promise)+f.Port) {
		r.Failures = append(r.Failures, f)
	}
}

func (r *run) warn(path diag.Path, cause, fix string) {
	if r.first(path, cause) {
		r.Warnings.Add(diag.App, path, cause, fix)
	}
}

// first reports whether this has not been said of the field before.
func (r *run) first(path diag.Path, what string) bool {
	key := [2]string{string(path), what}
	again := r.said[key]
	r.said[key] = true
	return !again
}
