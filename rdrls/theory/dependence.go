package theory

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/rdrls/lab/rdrls"
)

// regressorsDepend says whether any node's regressor is tied to its earlier ones. A stream's
// covariance cannot tell, for one tap or for a user's own regressors, so those are sampled.
func (s scenario) regressorsDepend() (depend bool) {
	input, taps := s.experiment.Input, len(s.target)
	if _, independent := valueOf[rdrls.Independent](input); independent || input == nil {
		return input == nil && taps > 1
	}
	defer func() { depend = recover() != nil || depend }() // a stream that panics cannot be vouched for
	values, u := make([]float64, 1<<13), make([]float64, taps)
	for k := range s.nodes() {
		stream, err := input.Start(rdrls.Node{Index: k, Nodes: s.nodes(), Taps: taps, Rand: rand.New(rand.NewPCG(1, uint64(k)))})
		switch {
		case err != nil || stream.Signal != nil && taps > 1:
			return true
		case stream.Signal != nil:
			stream.Signal(values)
		default:
			for i := range values {
				stream.Regressor(u)
				values[i] = floats.Sum(u) + u[0]
			}
		}
		if isColoured(values) {
			return true
		}
	}
	return false
}

// isColoured looks for a correlation of six standard errors, which white values all but never show.
func isColoured(values []float64) bool {
	const longestLag = 128
	limit := 6 * floats.Dot(values, values) / math.Sqrt(float64(len(values)))
	for lag := 1; lag <= longestLag; lag++ {
		if math.Abs(floats.Dot(values[lag:], values[:len(values)-lag])) > limit {
			return true
		}
	}
	return false
}
