package builder

import (
	"context"
	"slices"
	"sync"

	"k8s.io/apimachinery/pkg/types"
)

// Pool runs requests in the background, so that no reconcile waits long for the engine. An app has one worker
// at most, so it cannot crowd out the others, however many kinds of hardware it has.
type Pool struct {
	run     func(context.Context, Request) (*Result, error)
	done    func(app types.NamespacedName)
	workers chan struct{}

	mu   sync.Mutex
	apps map[types.NamespacedName]*queue
}

type queue struct {
	turn  chan struct{}
	tasks map[string]*task
}

type task struct {
	cancel context.CancelFunc
	ended  chan struct{}
	result *Result
	err    error
	// owed is true once a caller has left without the outcome.
	owed bool
}

// NewPool returns a pool that calls done when an outcome is ready that Result could not give.
func NewPool(workers int, run func(context.Context, Request) (*Result, error), done func(app types.NamespacedName)) *Pool {
	return &Pool{run: run, done: done, workers: make(chan struct{}, workers), apps: map[types.NamespacedName]*queue{}}
}

// Result returns nil until the request with that id is answered. If the request is new, it starts it, and waits
// for as long as patience lasts. A result is kept until Retain drops it. An error is returned once, and the next
// call starts afresh.
func (p *Pool) Result(patience context.Context, app types.NamespacedName, id string, request Request) (*Result, error) {
	q, t, started := p.find(app, id, request)
	if started {
		select {
		case <-t.ended:
		case <-patience.Done():
		}
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if t.err != nil {
		delete(q.tasks, id)
	}
	t.owed = t.result == nil && t.err == nil
	return t.result, t.err
}

func (p *Pool) find(app types.NamespacedName, id string, request Request) (q *queue, t *task, started bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if q = p.apps[app]; q == nil {
		q = &queue{turn: make(chan struct{}, 1), tasks: map[string]*task{}}
		p.apps[app] = q
	}
	if t = q.tasks[id]; t != nil {
		return q, t, false
	}
	ctx, cancel := context.WithCancel(context.Background())
	t = &task{cancel: cancel, ended: make(chan struct{})}
	q.tasks[id] = t
	go func() {
		defer cancel()
		result, err := p.runInTurn(ctx, q, request)
		p.mu.Lock()
		t.result, t.err = result, err
		owed := t.owed
		p.mu.Unlock()
		close(t.ended)
		if owed && ctx.Err() == nil {
			p.done(app)
		}
	}()
	return q, t, true
}

func (p *Pool) runInTurn(ctx context.Context, q *queue, request Request) (*Result, error) {
	for _, slots := range []chan struct{}{q.turn, p.workers} {
		select {
		case slots <- struct{}{}:
			defer func() { <-slots }()
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	return p.run(ctx, request)
}

// Retain stops and forgets all of an app's requests but these.
func (p *Pool) Retain(app types.NamespacedName, ids ...string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	q := p.apps[app]
	if q == nil {
		return
	}
	for id, t := range q.tasks {
		if !slices.Contains(ids, id) {
			t.cancel()
			delete(q.tasks, id)
		}
	}
	if len(q.tasks) == 0 {
		delete(p.apps, app)
	}
}

// Start waits for the context to end, and then stops every request.
func (p *Pool) Start(ctx context.Context) error {
	<-ctx.Done()
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, q := range p.apps {
		for _, t := range q.tasks {
			t.cancel()
		}
	}
	return nil
}
