package compare

import (
	"context"
	"math"
	"time"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/internal/work"
)

// time measures each entry's cost on one core. The algorithms take turns, and the quickest round counts.
func (t *contest) time(ctx context.Context, r *Result) error {
	const rounds, mostCost = 3, 2e5
	x := t.x
	x.Trials, x.Workers, x.Steady, x.Progress = 1, 1, rdrls.Span{}, func(rdrls.Progress) {}
	x.Iterations = min(x.Iterations, max(200, int(float64(x.Iterations)*mostCost/work.Cost(x))))
	algorithms := []rdrls.Algorithm{work.Idle{}} // it costs only the drawing of the data and the measuring
	for _, entry := range r.Entries {
		algorithms = append(algorithms, entry.Algorithm)
	}
	quickest := make([]time.Duration, len(algorithms))
	for round := range rounds {
		for a, algorithm := range algorithms {
			began := time.Now()
			if _, err := x.Run(ctx, algorithm); err != nil {
				return err
			}
			if took := time.Since(began); round == 0 || took < quickest[a] {
				quickest[a] = took
			}
		}
	}
	for n := range r.Entries {
		entry := &r.Entries[n]
		entry.Nanoseconds = float64(quickest[n+1]-quickest[0]) / float64(x.Iterations*x.Network.Nodes())
		if entry.Diverged > 0 || entry.Nanoseconds <= 0 { // it may have stopped early, or the clock was too coarse
			entry.Nanoseconds = math.NaN()
		}
	}
	return nil
}
