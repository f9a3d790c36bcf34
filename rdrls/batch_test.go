package rdrls_test

import (
	"reflect"
	"testing"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/tools/testtool"
)

// troubled is white input that goes wrong at a few nodes, so that the guards on P act. With
// whole set it runs its own delay line, which keeps the engine from seeing any sample ahead.
type troubled struct{ whole bool }

func (in troubled) Start(node rdrls.Node) (rdrls.InputStream, error) {
	drawn := 0
	stream := rdrls.InputStream{Covariance: func(a, b int) float64 { return map[bool]float64{true: 1}[a == b] }}
	signal := func(x []float64) {
		for i := range x {
			drawn++
			switch x[i] = node.Rand.NormFloat64(); {
			case node.Index%50 == 3 && drawn == 100+node.Index/50:
				x[i] = 1e9
			case node.Index%50 == 7:
				x[i] = 1
			}
		}
	}
	if !in.whole {
		stream.Signal = signal
		return stream, nil
	}
	line := make([]float64, node.Taps)
	shift := func() {
		copy(line[1:], line)
		signal(line[:1])
	}
	for range node.Taps - 1 {
		shift()
	}
	stream.Regressor = func(u []float64) {
		shift()
		copy(u, line)
	}
	return stream, nil
}

// restarter restarts a few nodes at every place in a batch, and for a while all of them.
type restarter struct{}

func (restarter) Name() string { return "restarter" }

func (restarter) Start(net *rdrls.State, gain *rdrls.Gain, _ *rdrls.Bound) func() {
	return func() {
		for k, i := 0, net.Sample(); i > 20 && k < net.Nodes(); k++ {
			if k == 11*i%net.Nodes() || k == 5 || 60 < i && i < 66 {
				gain.Restart(k)
			}
		}
	}
}

func TestTakingSamplesInBatchesChangesNoBit(t *testing.T) {
	testtool.Slow(t)
	algorithms := []rdrls.Algorithm{rdrls.RLS{Lambda: 0.9}, rdrls.RobustRLS{Lambda: 0.9, Xi0: 1, Control: restarter{}}, rdrls.RobustRLS{Xi0: 1}}
	checkBatches(t, 9, algorithms[:2]) // a small network takes batches only while it has few gains
	checkBatches(t, 451, algorithms)
}

func checkBatches(t *testing.T, nodes int, algorithms []rdrls.Algorithm) {
	onEveryKernel(t, func(t *testing.T) {
		run := func(whole bool, workers int) *rdrls.Result {
			return must(rdrls.Experiment{
				Network: must(rdrls.Ring(nodes, 1)), Input: troubled{whole}, Noise: rdrls.Gaussian{Variance: 0.01}, Target: rdrls.RandomTarget(30, 1),
				Iterations: 203, Trials: 1, Workers: workers, KeepNodeCurves: true,
			}.Run(t.Context(), algorithms...))
		}
		want := run(true, 1)
		if len(want.Warnings) < 2 {
			t.Fatalf("the guards did not both act: %q", want.Warnings)
		}
		for workers := 1; workers <= 2; workers++ {
			for a, curve := range run(false, workers).Curves {
				if !reflect.DeepEqual(curve.NodeCurves, want.Curves[a].NodeCurves) {
					t.Errorf("%s on %d workers ends at the MSD %v, and at %v one sample at a time", curve.Name, workers, curve.MSD[202], want.Curves[a].MSD[202])
				}
			}
		}
	})
}
