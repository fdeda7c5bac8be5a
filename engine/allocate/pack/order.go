package pack

import (
	"cmp"
	"slices"
)

func indices(n int) []int32 {
	list := make([]int32, n)
	for i := range list {
		list[i] = int32(i)
	}
	return list
}

// sortBy sorts a list in place by rising key, keeps the order of equals, and returns the list.
// It is a radix sort, since a comparison sort would be the largest cost of a big problem.
func sortBy(list []int32, key func(int32) int64) []int32 {
	if len(list) < 48 {
		slices.SortStableFunc(list, func(a, b int32) int { return cmp.Compare(key(a), key(b)) })
		return list
	}
	type keyed struct {
		key  uint64
		item int32
	}
	from := make([]keyed, len(list))
	var differ uint64
	sorted := true
	for i, item := range list {
		from[i] = keyed{uint64(key(item)) ^ 1<<63, item}
		differ |= from[i].key ^ from[0].key
		sorted = sorted && (i == 0 || from[i-1].key <= from[i].key)
	}
	if sorted {
		return list
	}
	to := make([]keyed, len(list))
	for shift := 0; shift < 64; shift += 8 {
		if uint8(differ>>shift) == 0 {
			continue
		}
		var next [256]int32
		for _, k := range from {
			next[uint8(k.key>>shift)]++
		}
		var sum int32
		for digit, count := range next {
			next[digit], sum = sum, sum+count
		}
		for _, k := range from {
			digit := uint8(k.key >> shift)
			to[next[digit]] = k
			next[digit]++
		}
		from, to = to, from
	}
	for i, k := range from {
		list[i] = k.item
	}
	return list
}

// scheduleOrder lists the objects by first use, and those that start together by falling last use.
func (m *model) scheduleOrder() []int32 {
	return sortBy(indices(len(m.objects)), func(i int32) int64 {
		return int64(m.objects[i].first)<<32 - int64(m.objects[i].last)
	})
}

// largestOrder lists the objects by falling size, and equals in schedule order.
func (m *model) largestOrder() []int32 {
	return sortBy(m.scheduleOrder(), func(i int32) int64 { return -m.objects[i].size })
}

// longestOrder lists the objects by falling length of life, and equals largest first.
func (m *model) longestOrder() []int32 {
	return sortBy(m.largestOrder(), func(i int32) int64 { return int64(m.objects[i].first) - int64(m.objects[i].last) })
}

// backwardOrder lists the objects by falling size, and equals by falling last use.
func (m *model) backwardOrder() []int32 {
	order := sortBy(m.scheduleOrder(), func(i int32) int64 { return -int64(m.objects[i].last) })
	return sortBy(order, func(i int32) int64 { return -m.objects[i].size })
}
