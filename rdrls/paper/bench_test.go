package paper_test

import (
	"testing"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/paper"
)

// benchmark reports the time for one node and sample, with the data and the MSD, on one core.
func benchmark(b *testing.B, x rdrls.Experiment, algorithms ...rdrls.Algorithm) {
	x.Trials, x.Workers = 4, 1
	for b.Loop() {
		if _, err := x.Run(b.Context(), algorithms...); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N*x.Trials*x.Iterations*x.Network.Nodes()), "ns/node")
}

func BenchmarkFig2(b *testing.B) { benchmark(b, paper.BernoulliGaussian(), paper.Algorithms()...) }
func BenchmarkFig3(b *testing.B) { benchmark(b, paper.Stable(), paper.Algorithms()...) }

func BenchmarkAlgorithm(b *testing.B) {
	for _, entry := range rdrls.Algorithms() {
		b.Run(entry.Algorithm.Name(), func(b *testing.B) { benchmark(b, paper.BernoulliGaussian(), entry.Algorithm) })
	}
}
