//go:build !linux

package memory

// processLimit is none: macOS does not enforce the rlimits on memory, and Windows has none.
func processLimit() limit { return limit{} }
