package expr

import (
	"errors"
	"fmt"
	"math"

	"go.starlark.net/starlark"
)

// Limits on one expression or script. A step is one instruction, or one element that an operation visits.
const (
	MaxSource          = 256 << 10
	MaxExpressionSteps = 1_000_000
	MaxScriptSteps     = 50_000_000
	// MaxMemory counts all that a run allocates, whether or not it keeps it.
	MaxMemory  = 128 << 20
	maxIntBits = 256
	maxNesting = 64
)

// Estimates of what values take, in bytes.
const (
	slotBytes   = 16
	objectBytes = 64
	dictBytes   = 512
)

// ErrSteps is wrapped by the error of a run that did not end within its steps.
var ErrSteps = errors.New("too many steps")

var errMemory = &Error{Cause: fmt.Sprintf("it needs more than %d MiB of memory", MaxMemory>>20), Fix: "build smaller lists and strings"}

// meter is what one run may still spend.
type meter struct {
	thread   *starlark.Thread
	maxSteps uint64
	memory   int64
	// keys counts the entries that dict expressions have made.
	keys int64
}

const meterKey = "meter"

func meterOf(thread *starlark.Thread) *meter { return thread.Local(meterKey).(*meter) }

// Allocate charges a run for the bytes that a function of ours is about to keep for it.
func Allocate(thread *starlark.Thread, bytes int64) error { return meterOf(thread).allocate(bytes) }

func (m *meter) allocate(bytes int64) error {
	if bytes > m.memory {
		return errMemory
	}
	m.memory -= bytes
	return nil
}

func (m *meter) work(steps int64) error {
	m.thread.Steps = min(m.thread.Steps+uint64(steps), m.maxSteps)
	if m.thread.Steps == m.maxSteps {
		return ErrSteps
	}
	return nil
}

// produce charges for making so many elements.
func (m *meter) produce(elements int64) error {
	if err := m.allocate(product(elements, slotBytes)); err != nil {
		return err
	}
	return m.work(elements)
}

// visit charges for a walk through all that the values hold, as comparing, hashing or printing them
// takes, and returns the elements seen. A list that holds another twice counts it twice.
func (m *meter) visit(values ...starlark.Value) (int64, error) {
	before := m.thread.Steps
	for _, v := range values {
		if err := m.walk(v, 0); err != nil {
			return 0, err
		}
	}
	return int64(m.thread.Steps - before), nil
}

func (m *meter) walk(v starlark.Value, depth int) error {
	if depth > maxNesting {
		return fmt.Errorf("a value is nested more than %d deep", maxNesting)
	}
	n := length(v)
	if n > MaxMemory/slotBytes {
		return errMemory
	}
	if err := m.work(1 + n); err != nil {
		return err
	}
	switch v := v.(type) {
	case *starlark.List, starlark.Tuple:
		list := v.(starlark.Indexable)
		for i := range list.Len() {
			if err := m.walk(list.Index(i), depth+1); err != nil {
				return err
			}
		}
	case *starlark.Dict:
		for key, value := range v.Entries() {
			if err := m.walk(starlark.Tuple{key, value}, depth+1); err != nil {
				return err
			}
		}
		return m.work(probes(n) * n)
	}
	return nil
}

// probes bounds the cost of one look-up in a dict of n keys, which may all have one hash.
func probes(n int64) int64 { return n / 16 }

// length returns the elements or characters of a value, and 0 for a scalar.
func length(v starlark.Value) int64 {
	switch v.(type) {
	case starlark.Int, starlark.Float:
		return 0
	}
	n := int64(starlark.Len(v))
	if iterable, ok := v.(starlark.Iterable); ok && n < 0 {
		if _, sized := v.(starlark.Sequence); sized {
			return math.MaxInt32 // a range whose length overflows
		}
		for range starlark.Elements(iterable) { // the code points of a string
			n++
		}
	}
	return min(max(n, 0), math.MaxInt32)
}

// product multiplies sizes without overflow.
func product(a, b int64) int64 {
	const huge = 1 << 61
	if b != 0 && a > huge/b {
		return huge
	}
	return a * b
}

// bounded refuses an integer so long that arithmetic on it is no longer one step.
func (m *meter) bounded(v starlark.Value, err error) (starlark.Value, error) {
	if n, ok := v.(starlark.Int); ok && err == nil {
		if _, small := n.Int64(); !small {
			if n.BigInt().BitLen() > maxIntBits {
				return nil, errHugeInt
			}
			return v, m.allocate(objectBytes)
		}
	}
	return v, err
}

var errHugeInt = &Error{Cause: fmt.Sprintf("an integer has more than %d bits", maxIntBits), Fix: "keep numbers smaller"}
