package rdrls_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/rdrls/lab/rdrls"
)

// The engine has quick ways for the usual case. These tests hold each to the general way.

func TestTheMSDIsTheMeanOverTheNodes(t *testing.T) {
	after := func(then func(net *rdrls.State)) rdrls.Algorithm {
		return stepOnly(func(net *rdrls.State) { net.StepByScore(lmsScore); net.CombineEstimates(); then(net) })
	}
	algorithms := []rdrls.Algorithm{
		rdrls.RobustRLS{Control: rdrls.DNC{}}, rdrls.RVWC{}, rdrls.PartialLMS{}, rdrls.CentralRLS{},
		rdrls.Variant{Algorithm: rdrls.LMS{}, Cooperation: rdrls.CombineThenAdapt}, rdrls.Variant{Algorithm: rdrls.LMS{}, Cooperation: rdrls.Consensus},
		after(func(net *rdrls.State) { net.StepByScore(lmsScore) }),
		after(func(net *rdrls.State) { net.StepByScore(lmsScore); net.CombineTaps([]int{1}) }),
		after(func(net *rdrls.State) { net.CombineVectors(net.Adapted(), net.Regressors()) }),
		stepOnly(func(net *rdrls.State) {
			if net.StepByScore(lmsScore); net.Sample()%3 == 0 {
				net.CombineEstimates()
			}
		}),
	}
	onEveryKernel(t, func(t *testing.T) {
		x := small()
		x.Iterations, x.Change, x.KeepNodeCurves = 80, rdrls.Drift{Variance: 1e-3}, true
		for _, c := range must(x.Run(t.Context(), algorithms...)).Curves {
			mean := make([]float64, x.Iterations)
			for _, curve := range c.NodeCurves {
				floats.AddScaled(mean, 1/float64(len(c.NodeCurves)), curve)
			}
			if !floats.EqualApprox(c.MSD, mean, 1e-13) {
				t.Errorf("%s has the MSD %v, and its nodes %v", c.Name, c.MSD, mean)
			}
		}
	})
}

func TestAnInfiniteValueReachesOnlyItsListeners(t *testing.T) {
	for _, nodes := range []int{7, 8} {
		x := small()
		x.Network, x.Iterations, x.Trials = must(rdrls.Ring(nodes, 1)), 1, 1
		var got []float64
		must(x.Run(t.Context(), built(func(net *rdrls.State) func() {
			got = net.PerNode()
			return func() {
				floats.AddConst(3, got)
				got[3] = math.Inf(1)
				net.Combine(got, got)
			}
		})))
		want := slices.Repeat([]float64{3}, nodes)
		want[2], want[3], want[4] = math.Inf(1), math.Inf(1), math.Inf(1)
		if !floats.EqualApprox(got, want, 1e-15) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

// noisyNumbers is a link that changes single numbers too.
type noisyNumbers struct{}

func (noisyNumbers) Start(ends rdrls.LinkEnds) (func([]float64), error) {
	return ends.OnMessage(func(m *rdrls.Message) { m.Values[0] += 0.01 * ends.Rand.NormFloat64() }), nil
}

func TestTrustIsSendingNumbersAndReweighing(t *testing.T) {
	trusting := func(trust func(net *rdrls.State, kept, values []float64)) built {
		return func(net *rdrls.State) func() {
			kept, values := net.PerNode(), net.PerNode()
			return func() {
				for k := range values {
					values[k] = []float64{0, 0, 0, 1, 0.3, 2, 1e-310}[net.Rand().IntN(7)]
				}
				if net.Sample()%2 == 0 {
					net.Silence(4)
				}
				trust(net, kept, values)
				net.Record("kept", kept)
				net.StepByScore(lmsScore)
				net.CombineEstimates()
			}
		}
	}
	byHand := func(net *rdrls.State, kept, values []float64) {
		arrived := net.SendNumbers(values)
		net.Reweigh(func(k int, _ []int, weights []float64) {
			floats.Mul(weights, arrived[k])
			kept[k] = floats.Sum(weights)
		})
	}
	for name, change := range map[string]func(x *rdrls.Experiment){
		"exact links":   func(*rdrls.Experiment) {},
		"failing links": func(x *rdrls.Experiment) { x.LinkFailure = 0.3 },
		"noisy links":   func(x *rdrls.Experiment) { x.Link = noisyNumbers{} },
		"all links":     func(x *rdrls.Experiment) { x.Network = must(rdrls.Complete(6)) },
		"no links":      func(x *rdrls.Experiment) { x.Rule = rdrls.NoCooperation{} },
	} {
		x := small()
		change(&x)
		curves := must(x.Run(t.Context(), trusting((*rdrls.State).Trust), trusting(byHand))).Curves
		got, want := curves[0], curves[1]
		if !floats.EqualApprox(got.DB(), want.DB(), 1e-8) || !floats.EqualApprox(got.Recorded["kept"], want.Recorded["kept"], 1e-12) || got.Sent != want.Sent {
			t.Errorf("with %s it ends at %v after %v numbers, and by hand at %v after %v", name, got.SteadyMSD, got.Sent, want.SteadyMSD, want.Sent)
		}
	}
}

func TestAManualGainFollowsEachChangeOfLambda(t *testing.T) {
	// Forgetting by λ at sample 30 alone is the same as a weight of 1/λ from then on.
	const lambda = 0.25
	with := func(change func(now int, lambdas, weights []float64)) built {
		return func(net *rdrls.State) func() {
			gain, weights := net.ManualGain(1, 0.01), net.PerNode()
			floats.AddConst(1, weights)
			return func() {
				change(net.Sample(), gain.Lambda, weights)
				gain.Update(net.Regressors(), weights)
				net.StepByError(gain.G, nil)
			}
		}
	}
	wantSameCurve(t, small(), with(func(now int, lambdas, _ []float64) {
		if lambdas[2] = 1; now == 30 {
			lambdas[2] = lambda
		}
	}), with(func(now int, _, weights []float64) {
		if now == 30 {
			weights[2] = 1 / lambda
		}
	}))
}
