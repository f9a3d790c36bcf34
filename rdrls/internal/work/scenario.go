package work

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/rdrls/lab/rdrls"
)

// Untrained returns the MSD of an estimate that has learnt nothing.
func Untrained(x rdrls.Experiment) float64 { return floats.Dot(x.Target, x.Target) }

// RanAway reports whether a curve's last value is so far above the untrained one that it must be diverging.
// The limit is that of a single run's warning.
func RanAway(x rdrls.Experiment, last float64) bool {
	untrained := Untrained(x)
	if untrained == 0 || last <= 1e6*untrained {
		return false
	}
	// One impulse of a noise without a variance can do 60 dB to a stable algorithm.
	moments, _ := x.Moments() // the experiment has run
	return last > 1e10*untrained || !slices.ContainsFunc(moments, func(m rdrls.Moments) bool { return math.IsInf(m.NoisePower, 1) })
}

// Cost is the work in one trial of one algorithm, in steps of one node with 16 taps.
func Cost(x rdrls.Experiment) float64 {
	size := max(1, float64(len(x.Target))/16)
	return float64(x.Network.Nodes()) * float64(x.Iterations) * size * size
}

// Bytes estimates the memory that one algorithm takes on an experiment, as if it were an RLS.
func Bytes(x rdrls.Experiment) float64 {
	taps := float64(len(x.Target))
	return 8 * (float64(x.Network.Nodes())*(taps*taps+12*taps+256) + 12*float64(x.Iterations))
}

// MostTogether returns how many algorithms run as one plan, so that their data are drawn once. Saved folders rely on it.
func MostTogether(x rdrls.Experiment) int {
	const (
		algorithms = 8
		bytes      = 32 << 20
		// values keeps a block within one message of 1 MiB, at up to 9 bytes a value.
		values = 100_000
	)
	return max(1, min(algorithms, int(bytes/Bytes(x)), values/len(KeptSamples(x.Iterations))))
}
