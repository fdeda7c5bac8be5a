//go:build !linux

package builder

// limitMemory leaves the limit to the watchdog.
func limitMemory(int64) error { return nil }
