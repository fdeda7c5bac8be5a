// Package source reads the files of other tools within stated limits, and keeps track of where each thing was written.
package source

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/inlay-dsp/inlay/engine/diag"
)

// MaxFileSize is the most bytes that a file may have.
const MaxFileSize = 32 << 20

// Place is a line of a file, from 1, or the whole file if Line is 0.
type Place struct {
	File string
	Line int
}

// Problem returns a problem at p.
func (p Place) Problem(cause, fix string) diag.Problem {
	return diag.Problem{File: p.File, Line: p.Line, Cause: cause, Fix: fix}
}

// Err returns a diag.List of one problem at p.
func (p Place) Err(cause, fix string) error { return diag.List{p.Problem(cause, fix)} }

// Read returns the bytes of a file. The error is a diag.List.
func Read(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer func() { _ = file.Close() }()
	data, err := io.ReadAll(io.LimitReader(file, MaxFileSize+1))
	if err != nil {
		return nil, unreadable(path, err)
	}
	if len(data) > MaxFileSize {
		return nil, Place{File: path}.Err(fmt.Sprintf("the file is larger than the limit of %d MiB", MaxFileSize>>20), "check that this is the right file")
	}
	return data, nil
}

func unreadable(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	return Place{File: path}.Err("cannot read the file: "+err.Error(), "give the path of a file that you may read")
}

// InFile returns the problems of err, placed in the file at path unless they name another.
func InFile(path string, err error) diag.List {
	list, ok := errors.AsType[diag.List](err)
	if !ok {
		list = diag.List{{Cause: err.Error()}}
	}
	for i := range list {
		if list[i].File == "" {
			list[i].File = path
		}
	}
	return list
}

// Log collects what stops an import and what the user should only know. It keeps one of each.
type Log struct {
	Errors, Warnings diag.List
	seen             map[diag.Problem]bool
}

// Error records a problem that stops the import.
func (l *Log) Error(at Place, cause, fix string) { l.add(&l.Errors, at.Problem(cause, fix)) }

// Warn records something that was ignored or changed. The fix may be empty.
func (l *Log) Warn(at Place, cause, fix string) { l.add(&l.Warnings, at.Problem(cause, fix)) }

// Fail records the problems of err, which arose in the file at path.
func (l *Log) Fail(path string, err error) {
	for _, p := range InFile(path, err) {
		l.add(&l.Errors, p)
	}
}

func (l *Log) add(to *diag.List, p diag.Problem) {
	if l.seen == nil {
		l.seen = map[diag.Problem]bool{}
	}
	if !l.seen[p] {
		l.seen[p] = true
		*to = append(*to, p)
	}
}
