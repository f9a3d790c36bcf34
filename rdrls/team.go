package rdrls

import (
	"runtime"
	"sync/atomic"
	"time"

	"github.com/rdrls/lab/rdrls/internal/kernel"
)

// span is the nodes lo to hi−1. Lane kernels run on to the padded end.
// Like rows it has only four words, the most that the compiler keeps in registers.
type span struct {
	lo, hi, end int
	*workspace
}

// workspace is a team member's own: scratch serves the RLS kernel, and block the models.
type workspace struct{ scratch, block []float64 }

// team shares the nodes of one large trial among cores. Work is split by node
// and summed afterwards in node order, so the split changes no result.
type team struct {
	spans []span

	phase    func(span)
	started  atomic.Int64
	running  atomic.Int64
	panicked atomic.Pointer[recovered]
}

// recovered carries a panic in users' code to the goroutine that reports it.
type recovered struct{ value any }

// minTeamWork is the least work per member, in nodes times taps, that repays handing it over.
const minTeamWork = 2048

func newTeam(kernels *kernel.Set, nodes, taps, workers int) *team {
	members := max(1, min(workers, runtime.GOMAXPROCS(0), nodes*taps/minTeamWork))
	// Whole cache lines for each member, which are whole vectors too.
	share := ((nodes+members-1)/members + 7) &^ 7
	t := &team{}
	for lo := 0; lo < nodes; lo += share {
		hi := min(lo+share, nodes)
		t.spans = append(t.spans, span{lo, hi, kernels.Pad(hi), &workspace{kernels.Scratch(taps), kernel.Aligned(blockLength)}})
	}
	for _, s := range t.spans[1:] {
		go t.serve(s)
	}
	return t
}

// each runs a phase on every span and waits for all of them.
func (t *team) each(phase func(span)) {
	if len(t.spans) == 1 {
		phase(t.spans[0])
		return
	}
	t.phase = phase
	t.running.Store(int64(len(t.spans)))
	t.started.Add(1)
	t.work(t.spans[0])
	spinUntil(func() bool { return t.running.Load() == 0 })
	if p := t.panicked.Load(); p != nil {
		panic(p.value)
	}
}

// inTurn runs a phase on one span after another.
func (t *team) inTurn(phase func(span)) {
	for _, s := range t.spans {
		phase(s)
	}
}

func (t *team) stop() {
	t.phase = nil
	t.started.Add(1)
}

func (t *team) serve(s span) {
	for done := int64(0); ; done++ {
		spinUntil(func() bool { return t.started.Load() > done })
		if t.phase == nil {
			return
		}
		t.work(s)
	}
}

func (t *team) work(s span) {
	defer func() {
		if value := recover(); value != nil {
			t.panicked.Store(&recovered{value})
		}
		t.running.Add(-1)
	}()
	t.phase(s)
}

// spinUntil waits without sleeping at first, because a phase lasts about as long as waking a thread takes.
func spinUntil(ready func() bool) {
	for spins := 1; !ready(); spins++ {
		switch {
		case spins > 1<<19: // the others are doing something slow, or have lost their cores
			time.Sleep(50 * time.Microsecond)
		case spins%1024 == 0:
			runtime.Gosched()
		}
	}
}
