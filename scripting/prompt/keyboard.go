package prompt

import (
	"io"
	"os"
	"sync/atomic"
)

// keyboard is the terminal as running code reads it. A read that outlives its input ends, rather
// than take the keys meant for the prompt.
type keyboard struct {
	// loan is odd while an input runs, and different for each input.
	loan atomic.Uint64
}

func (k *keyboard) lend(run func()) {
	k.loan.Add(1)
	defer k.loan.Add(1)
	run()
}

func (k *keyboard) Read(p []byte) (int, error) {
	for loan := k.loan.Load(); loan%2 == 1; {
		ready := keysWaiting()
		if k.loan.Load() != loan {
			break
		}
		if ready {
			return os.Stdin.Read(p)
		}
	}
	return 0, io.EOF
}
