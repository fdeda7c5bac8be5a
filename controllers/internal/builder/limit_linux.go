package builder

import (
	"fmt"
	"os"
	"syscall"
)

// limitMemory has the kernel refuse one huge allocation, which the watchdog would see too late. It bounds
// writable mappings, not address space, of which Go and Starlark reserve gigabytes. Pages that Go has given back
// still count as mapped, so the bound leaves room for them.
func limitMemory(bytes int64) error {
	var pages, unused uint64
	if statm, err := os.ReadFile("/proc/self/statm"); err == nil {
		if _, err := fmt.Sscan(string(statm), &unused, &unused, &unused, &unused, &unused, &pages); err != nil {
			return err
		}
	}
	var limit syscall.Rlimit
	if err := syscall.Getrlimit(syscall.RLIMIT_DATA, &limit); err != nil {
		return err
	}
	const threadsAndArenas = 256 << 20
	limit.Cur = min(limit.Cur, pages*uint64(os.Getpagesize())+uint64(bytes+bytes/2)+threadsAndArenas)
	return syscall.Setrlimit(syscall.RLIMIT_DATA, &limit)
}
