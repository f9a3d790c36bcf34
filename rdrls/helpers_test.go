package rdrls_test

import (
	"math"
	"strings"
	"testing"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/internal/simd"
)

// must unwraps a result that the test needs and does not itself check.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// onEveryKernel runs a test once for each kernel that this processor has.
func onEveryKernel(t *testing.T, test func(t *testing.T)) {
	for _, set := range simd.Available() {
		t.Run(set.Name, func(t *testing.T) {
			t.Setenv("RDRLS_KERNEL", set.Name)
			test(t)
		})
	}
}

// small is a quick experiment whose sizes are multiples of no vector's width.
func small() rdrls.Experiment {
	return rdrls.Experiment{
		Network: must(rdrls.FromEdges(7, [][2]int{{0, 1}, {1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 6}, {6, 0}, {0, 3}, {0, 4}})),
		Input:   rdrls.AR{Coefficients: []float64{0.5}}, Noise: rdrls.BernoulliGaussian{Variance: 0.01, Probability: 0.02},
		Target: rdrls.RandomTarget(5, 1), Iterations: 400, Trials: 6, Seed: 1,
	}
}

func allAlgorithms() []rdrls.Algorithm {
	var all []rdrls.Algorithm
	for _, entry := range rdrls.Algorithms() {
		all = append(all, entry.Algorithm)
	}
	return all
}

// filterAll runs an algorithm over samples, and returns the filter after the last.
func filterAll(t *testing.T, network *rdrls.Network, algorithm rdrls.Algorithm, s *rdrls.Samples) *rdrls.Filter {
	t.Helper()
	f := must(rdrls.NewFilter(network, len(s.U[0][0]), algorithm))
	for i := range s.D {
		if _, err := f.Step(s.U[i], s.D[i]); err != nil {
			t.Fatal(err)
		}
	}
	return f
}

// largestGap is the largest difference between two sets of vectors, or NaN.
func largestGap(a, b [][]float64) (gap float64) {
	for k := range a {
		for j := range a[k] {
			gap = max(gap, math.Abs(a[k][j]-b[k][j]))
		}
	}
	return gap
}

func wantClose(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v within %v", what, got, want, tolerance)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got the error %v, want one with %q", err, part)
		}
	}
}

func wantWarning(t *testing.T, warnings []string, part string) {
	t.Helper()
	if !strings.Contains(strings.Join(warnings, "\n"), part) {
		t.Errorf("got the warnings %q, want one with %q", warnings, part)
	}
}
