// Package memory tells how much memory this process may use. Go ends a process
// that asks for more, so large work is checked against it before it starts.
package memory

import (
	"fmt"
	"runtime/debug"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
	machine "github.com/pbnjay/memory"
)

// limit is a number of bytes and what set it.
type limit struct {
	bytes  float64
	source string
}

func least(limits ...limit) limit {
	lowest := limit{1 << 46, "the address space"}
	for _, l := range limits {
		if l.bytes > 0 && l.bytes < lowest.bytes {
			lowest = l
		}
	}
	return lowest
}

var system = sync.OnceValue(func() limit {
	container, _ := memlimit.FromCgroup() // zero if there is none
	return least(limit{float64(machine.TotalMemory()), "this machine"}, limit{float64(container), "the container or job"}, processLimit())
})

func current() limit { return least(system(), limit{float64(debug.SetMemoryLimit(-1)), "GOMEMLIMIT"}) }

// Limit returns, in bytes, the least of the machine's memory, the cgroup's
// limit, what ulimit -v and -d leave for the heap, and GOMEMLIMIT.
func Limit() float64 { return current().bytes }

// Check returns an error if so many bytes are over the [Limit].
func Check(bytes float64) error {
	if l := current(); bytes > l.bytes {
		return fmt.Errorf("this needs about %.3g GB of memory and %s allows %.3g GB; use fewer nodes, taps, iterations or algorithms", bytes/1e9, l.source, l.bytes/1e9)
	}
	return nil
}
