package memory

import (
	"fmt"
	"os"
	"runtime/metrics"

	"golang.org/x/sys/unix"
)

// headroom is for threads that are yet to start, and for the heap's growth in steps of 64 MB.
const headroom = 256 << 20

// processLimit is what the rlimits leave for the heap. They count address space,
// of which the Go runtime reserves about a gigabyte before it holds any data.
func processLimit() limit {
	var all, data, skipped float64 // in pages
	if text, err := os.ReadFile("/proc/self/statm"); err == nil {
		_, _ = fmt.Sscan(string(text), &all, &skipped, &skipped, &skipped, &skipped, &data)
	}
	heap := []metrics.Sample{{Name: "/memory/classes/total:bytes"}}
	metrics.Read(heap)
	left := func(resource int, pages float64, source string) limit {
		var r unix.Rlimit
		if unix.Getrlimit(resource, &r) != nil || r.Cur == unix.RLIM_INFINITY {
			return limit{}
		}
		taken := max(pages*float64(os.Getpagesize())-float64(heap[0].Value.Uint64()), 0)
		free := float64(r.Cur) - taken
		return limit{max(free-headroom, free/2, 1<<20), source}
	}
	return least(left(unix.RLIMIT_AS, all, "ulimit -v"), left(unix.RLIMIT_DATA, data, "ulimit -d"))
}
