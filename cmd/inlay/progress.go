package main

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"golang.org/x/term"

	"github.com/inlay-dsp/inlay/engine"
)

// progressInterval is also the wait before the first line, so that quick work shows none.
const progressInterval = 300 * time.Millisecond

// progress keeps one line of a terminal up to date.
type progress struct {
	mutex sync.Mutex
	doing string
	start time.Time
	// stop clears the line.
	stop func()
}

// startProgress shows nothing unless stderr is a terminal.
func (c *console) startProgress() *progress {
	if !isTerminal(c.stderr) || os.Getenv("TERM") == "dumb" {
		return &progress{stop: func() {}}
	}
	return showProgress(c.stderr, time.Tick(progressInterval))
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

func showProgress(terminal io.Writer, ticks <-chan time.Time) *progress {
	const clearLine = "\r\x1b[K"
	quit, done := make(chan struct{}), make(chan struct{})
	p := &progress{start: time.Now(), stop: func() { close(quit); <-done }}
	go func() {
		defer close(done)
		for last := ""; ; last = clearLine {
			select {
			case now := <-ticks:
				p.mutex.Lock()
				_, _ = fmt.Fprintf(terminal, "%s%.60s  %.0f s", clearLine, printable(p.doing), now.Sub(p.start).Seconds())
				p.mutex.Unlock()
			case <-quit:
				_, _ = io.WriteString(terminal, last)
				return
			}
		}
	}()
	return p
}

func (p *progress) set(doing string) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.doing = doing
}

// options makes the engine report its stages here.
func (p *progress) options() engine.Options {
	return engine.Options{Progress: func(stage engine.Stage) { p.set(string(stage)) }}
}

// runs shows which change the engine is measuring.
func (p *progress) runs(run int, title string) { p.set(fmt.Sprintf("run %d: %s", run, title)) }
