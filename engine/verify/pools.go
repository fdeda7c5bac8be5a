package verify

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/inlay-dsp/inlay/engine/board"
	"github.com/inlay-dsp/inlay/engine/graph"
	"github.com/inlay-dsp/inlay/engine/plan"
)

var pooled = rubbish("the storage of a pool of arrays")

// setUpPools puts a value in each pool that must stay there: a step that writes to one loses it, and one that reads it gets rubbish.
func (v *verifier) setUpPools() (err error) {
	if v.books, err = openBooks(v.plan); v.books == nil || err != nil {
		return err
	}
	pools := v.plan.Arrays.Pools
	if len(pools) > 0 && (v.plan.Arrays.Cores == 0 || !v.plan.Cores.Covers(v.plan.Arrays.Cores)) {
		return errors.New("the cores that count arrays do not run")
	}
	for i, pool := range pools {
		if err := v.checkPool(pool, pools[:i]); err != nil {
			return fmt.Errorf("the pool of %s: %w", v.graph.Types[pool.Type].Name, err)
		}
		v.banks[pool.Memory].cells.set(pool.Offset, end(pool.Region), cell{origin: pooled, fresh: ^board.CoreSet(0)})
	}
	return nil
}

func (v *verifier) checkPool(pool plan.Pool, others []plan.Pool) error {
	array := v.graph.Types[pool.Type].Array
	if array == nil || pool.Align < max(graph.WorkAlign, v.graph.Types[array.Element].Align) || pool.SlotSize%pool.Align != 0 {
		return errors.New("it is not aligned for the elements of an array")
	}
	padded := func(size int64) int64 { return (size + pool.Align - 1) / pool.Align * pool.Align }
	switch {
	case pool.SlotSize < padded(plan.BlockHeaderSize)+array.Bytes:
		return fmt.Errorf("a slot of %d bytes is too small for the largest array", pool.SlotSize)
	case pool.Slots < 1 || pool.Slots != cmp.Or(array.Slots, pool.Needed) || pool.Size < padded(plan.PoolStateSize)+pool.Slots*pool.SlotSize:
		return fmt.Errorf("it has %d slots in %d bytes, and should have %d", pool.Slots, pool.Size, cmp.Or(array.Slots, pool.Needed))
	case array.Memory != board.AnyMemory && array.Memory != pool.Memory:
		return errors.New("it is not in the memory that it is pinned to")
	}
	for _, other := range others {
		if other.Type == pool.Type || other.Memory == pool.Memory && other.Offset < end(pool.Region) && pool.Offset < end(other.Region) {
			return errors.New("it overlaps another, or is there twice")
		}
	}
	if err := v.checkInStep(pool.Region, v.plan.Arrays.Cores); err != nil {
		return err
	}
	return checkAligned(v.plan, pool.Region, pool.Align)
}

// checkInStep checks that some cores reach a region, and need no cache steps to agree on it.
func (v *verifier) checkInStep(r plan.Region, cores board.CoreSet) error {
	for core := range cores.All {
		if err := checkReach(v.plan, core, r); err != nil {
			return err
		}
	}
	if v.plan.Board.Memories[r.Memory].Line > 0 && v.plan.Cores.Len() > 1 {
		return fmt.Errorf("%s is not coherent", regionName(v.plan, r))
	}
	return nil
}

// checkShutdown checks that the pools are untouched, and that the program could end before an iteration of the period.
func (v *verifier) checkShutdown(turn int) error {
	if v.books == nil || len(v.plan.Arrays.Pools) == 0 {
		return nil
	}
	for _, pool := range v.plan.Arrays.Pools {
		if err := v.compare(pool.Region, v.peek(pool.Region), pooled.plus(pool.Offset), 0); err != nil {
			return fmt.Errorf("the pool of %s: %w", v.graph.Types[pool.Type].Name, err)
		}
	}
	held := map[graph.BufferID]value{}
	for _, d := range v.delays {
		held[d.Head] = d.tokens
	}
	for _, left := range v.plan.Arrays.Left {
		d, head := v.graph.Delays[left.Delay], left.Heads[turn]
		for _, run := range left.Runs {
			first := run.First * graph.DescriptorSize
			r := plan.Region{Memory: head.Memory, Offset: head.Offset + first, Size: run.Tokens * graph.DescriptorSize}
			err := v.checkInStep(r, board.Only(v.plan.Arrays.Cores.First()))
			if err == nil {
				err = cmp.Or(checkAligned(v.plan, r, graph.WorkAlign), v.compare(r, v.peek(r), held[d.Head].plus(first), first))
			}
			if err != nil {
				return fmt.Errorf("shutdown, in the delay of %s: %w", v.graph.Fifos[d.Fifo].From, err)
			}
		}
	}
	return nil
}

// checkCounters checks that only the cores that the pools are made for get descriptors.
func (v *verifier) checkCounters() error {
	for _, a := range v.books.all {
		var users []graph.FiringID
		if a.made == a {
			users = append(users, v.graph.Buffers[a.buffer].Producer)
		}
		for _, reader := range a.readers {
			users = append(users, reader.firing)
		}
		if i := slices.IndexFunc(users, func(f graph.FiringID) bool { return !v.plan.Arrays.Cores.Has(v.calls[f].core) }); i >= 0 {
			return fmt.Errorf("%s has arrays, on a core that is not among those that count", v.graph.FiringName(users[i]))
		}
	}
	return nil
}

// checkArrays follows the replay of an iteration.
func (v *verifier) checkArrays(turn int) error {
	if v.books == nil {
		return nil
	}
	return cmp.Or(v.checkCounters(), v.checkTenants(), v.checkShutdown((turn+1)%len(v.plan.Iterations)))
}
