package rdrls_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rdrls/lab/rdrls"
)

// built is an algorithm given by its set-up.
type built func(net *rdrls.State) func()

func (built) Name() string { return "built" }

func (b built) Start(rdrls.Setup) (rdrls.Update, error) { return rdrls.Build(b), nil }

func stepOnly(step func(net *rdrls.State)) built {
	return func(net *rdrls.State) func() { return func() { step(net) } }
}

func lmsScore(_ int, size float64) float64 { return 0.015 * size }

func wantSameCurve(t *testing.T, x rdrls.Experiment, got, want rdrls.Algorithm) rdrls.Curve {
	t.Helper()
	curves := must(x.Run(t.Context(), got, want)).Curves
	if !floats.EqualApprox(curves[0].DB(), curves[1].DB(), 1e-8) {
		t.Errorf("it ends at %v, and %s at %v", curves[0].SteadyMSD, want.Name(), curves[1].SteadyMSD)
	}
	return curves[0]
}

func TestMisuseIsNamed(t *testing.T) {
	for want, algorithm := range map[string]built{
		"StepAlong was given a slice of 3 values for 7 nodes": stepOnly(func(net *rdrls.State) { net.StepAlong(net.Regressors(), make([]float64, 3)) }),
		"Combine was given a slice of 0":                      stepOnly(func(net *rdrls.State) { net.Combine(nil, net.Errors()) }),
		"Gain is called at a sample":                          stepOnly(func(net *rdrls.State) { net.Gain(1, 1) }),
		"changes Regressors, which can only be read":          stepOnly(func(net *rdrls.State) { net.Regressors().Row(0)[0]++ }),
		"changes Estimates":                                   stepOnly(func(net *rdrls.State) { net.Estimates().Row(6)[4]++; net.CombineEstimates() }),
		"Vectors that are nil":                                stepOnly(func(net *rdrls.State) { net.StepByError(nil, nil) }),
		"Row was given the node 7":                            stepOnly(func(net *rdrls.State) { net.Adapted().Row(7) }),
		"CombineTaps was given the tap 5":                     stepOnly(func(net *rdrls.State) { net.CombineTaps([]int{5}) }),
		"place in the list from Neighbors":                    stepOnly(func(net *rdrls.State) { net.Send(net.Adapted()).Row(1, 6) }),
		"recorded twice":                                      stepOnly(func(net *rdrls.State) { net.Record("e", net.Errors()); net.Record("e", net.Errors()) }),
		"they must be finite": stepOnly(func(net *rdrls.State) {
			net.Reweigh(func(_ int, _ []int, weights []float64) { weights[0] = math.NaN() })
		}),
		"Trust was given the same slice twice": stepOnly(func(net *rdrls.State) { net.Trust(net.Errors(), net.Errors()) }),
		"or Trust values that make them so": stepOnly(func(net *rdrls.State) {
			net.Errors()[3] = math.NaN()
			net.Trust(net.SquaredErrors(), net.Errors())
		}),
		"not recorded at sample 2": stepOnly(func(net *rdrls.State) {
			if net.Sample() == 1 {
				net.Record("e", net.Errors())
			}
		}),
		"Errors is called before the first sample": func(net *rdrls.State) func() { net.Errors(); return nil },
		"the lambda given to Gain is 0":            func(net *rdrls.State) func() { net.Gain(0, 1); return nil },
		"returned nil":                             func(*rdrls.State) func() { return nil },
		"GB of memory":                             func(net *rdrls.State) func() { net.Vectors(9e9); return nil },
		"vectors of length 2 where those of length 5": func(net *rdrls.State) func() {
			short := net.Vectors(2)
			return func() { net.StepByError(short, nil) }
		},
		"changes Gain.G": func(net *rdrls.State) func() {
			gain := net.Gain(1, 1)
			return func() { gain.G.Scale(net.Errors()) }
		},
	} {
		wantError(t, errorOf(small().Run(t.Context(), algorithm)), "built", want)
	}
	alone := stepOnly(func(net *rdrls.State) { net.StepByScore(lmsScore) })
	wantError(t, errorOf(small().Run(t.Context(), rdrls.Variant{Algorithm: alone, Cooperation: rdrls.Consensus})), "never called")
	wantError(t, small().Check(rdrls.Variant{Algorithm: stepOnly(func(net *rdrls.State) { net.Errors() }), Cooperation: rdrls.Incremental}), "uses Errors")
}

func TestCombiningByHandEqualsTheBlock(t *testing.T) {
	x := small()
	x.LinkFailure, x.Link, x.Liars = 0.3, rdrls.NoisyLink{Noise: 1e-4}, []int{2}
	byInbox := wantSameCurve(t, x, stepOnly(func(net *rdrls.State) {
		net.StepByScore(lmsScore)
		inbox := net.Send(net.Adapted())
		for k := range net.Nodes() {
			psi := net.Adapted().Row(k)
			clear(psi)
			_, weights := net.Neighbors(k)
			for j, c := range weights {
				if got := inbox.Row(k, j); got != nil {
					floats.AddScaled(psi, c, got)
				}
			}
		}
	}), rdrls.LMS{})
	byVectors := wantSameCurve(t, x, stepOnly(func(net *rdrls.State) {
		net.StepByScore(lmsScore)
		net.CombineVectors(net.Adapted(), net.Adapted())
	}), rdrls.LMS{})
	looksFirst := wantSameCurve(t, x, stepOnly(func(net *rdrls.State) {
		net.StepByScore(lmsScore)
		net.Send(net.Adapted())
		net.CombineEstimates()
	}), rdrls.LMS{})
	for _, c := range []rdrls.Curve{byInbox, byVectors, looksFirst} {
		wantClose(t, "the numbers sent", c.Sent, 5, 0)
	}
}

func TestWeightsThatAnAlgorithmChooses(t *testing.T) {
	x := small()
	wantSameCurve(t, x, stepOnly(func(net *rdrls.State) {
		net.StepByScore(lmsScore)
		net.Reweigh(func(_ int, _ []int, weights []float64) { copy(weights, slices.Repeat([]float64{3}, len(weights))) })
		net.CombineEstimates()
	}), rdrls.Variant{Algorithm: rdrls.LMS{}, Rule: rdrls.Uniform{}})
	silent := wantSameCurve(t, x, stepOnly(func(net *rdrls.State) {
		net.StepByScore(lmsScore)
		for k := range net.Nodes() {
			net.Silence(k)
		}
		net.Reweigh(func(_ int, _ []int, weights []float64) { floats.AddConst(1, weights) })
		net.CombineEstimates()
	}), rdrls.Variant{Algorithm: rdrls.LMS{}, Rule: rdrls.NoCooperation{}})
	wantClose(t, "the numbers sent", silent.Sent, 0, 0)
}

func TestAFullyLinkedNetworkTakesOneMean(t *testing.T) {
	x := small()
	x.Network = must(rdrls.Complete(11))
	byMean := must(x.Run(t.Context(), rdrls.RobustRLS{Control: rdrls.DNC{}})).Curves[0]
	x.LinkFailure = 1e-300 // which never happens, but takes the general way
	if general := must(x.Run(t.Context(), rdrls.RobustRLS{Control: rdrls.DNC{}})).Curves[0]; !floats.EqualApprox(byMean.DB(), general.DB(), 1e-8) {
		t.Errorf("the mean ends at %v, and the general way at %v", byMean.SteadyMSD, general.SteadyMSD)
	}
}

func TestAPartIsTheAlgorithmItself(t *testing.T) {
	x := small()
	x.LinkFailure = 0.2
	inner := rdrls.RobustRLS{Control: rdrls.DNC{}}
	outer := built(func(net *rdrls.State) func() {
		part := net.Part(inner)
		return func() { net.Adapted().Set(part.Estimates) }
	})
	for _, v := range []rdrls.Variant{{}, {Cooperation: rdrls.CombineThenAdapt, Rule: rdrls.Adaptive{}}} {
		got, want := v, v
		got.Algorithm, want.Algorithm = outer, inner
		if c := wantSameCurve(t, x, got, want); len(c.Recorded["part1.bound"]) != x.Iterations || c.Sent < 6 {
			t.Errorf("the part sent %v and recorded %d values", c.Sent, len(c.Recorded))
		}
	}
}

func TestManualGainIsWeightedLeastSquares(t *testing.T) {
	x := gentle(60)
	s := must(x.Samples())
	lambda := func(i, k int) float64 { return 0.9 + 0.01*float64((i+k)%10) }
	weight := func(i, k int) float64 { return float64((i + 2*k) % 3) }
	f := filterAll(t, x.Network, built(func(net *rdrls.State) func() {
		gain, weights := net.ManualGain(1, 0.5), net.PerNode()
		return func() {
			for k := range weights {
				gain.Lambda[k], weights[k] = lambda(net.Sample(), k), weight(net.Sample(), k)
			}
			gain.Update(net.Regressors(), weights)
			net.StepByError(gain.G, nil)
		}
	}), s)
	for k, got := range f.Weights() {
		r, b := mat.NewDense(5, 5, nil), mat.NewVecDense(5, nil)
		r.Copy(mat.NewDiagDense(5, slices.Repeat([]float64{0.5}, 5)))
		for i := range s.D {
			u := mat.NewVecDense(5, s.U[i][k])
			r.Scale(lambda(i+1, k), r)
			r.RankOne(r, weight(i+1, k), u, u)
			b.ScaleVec(lambda(i+1, k), b)
			b.AddScaledVec(b, weight(i+1, k)*s.D[i][k], u)
		}
		must(0, b.SolveVec(r, b))
		wantClose(t, "the gap", floats.Distance(got, b.RawVector().Data, 2), 0, 1e-10)
	}
}

func TestWindowsAgreeWithSorting(t *testing.T) {
	x := small()
	x.Trials, x.Iterations = 1, 60
	onEveryKernel(t, func(t *testing.T) {
		for _, length := range []int{1, 2, 7} {
			must(x.Run(t.Context(), built(func(net *rdrls.State) func() {
				sliding, blocks, kept := net.Window(length), net.Window(length), make([][]float64, net.Nodes())
				medians, means := net.PerNode(), net.PerNode()
				return func() {
					d := net.Measurements()
					d[net.Rand().IntN(len(d))] = math.NaN()
					if net.Sample() == 30 {
						sliding.Clear()
						blocks.Clear()
						clear(kept)
					}
					sliding.Add(d)
					blocks.Add(d)
					sliding.Medians(medians)
					blocks.MeansOfSmallest(means, 0.4)
					for k := range d {
						if !math.IsNaN(d[k]) {
							kept[k] = append(kept[k], d[k])
						}
						if last := slices.Sorted(slices.Values(kept[k][max(0, len(kept[k])-length):])); len(last) > 0 {
							smallest := last[:(2*len(last)+4)/5]
							wantClose(t, "the median", medians[k], (last[(len(last)-1)/2]+last[len(last)/2])/2, 0)
							wantClose(t, "the mean", means[k], floats.Sum(smallest)/float64(len(smallest)), 1e-12)
						}
					}
				}
			})))
		}
	})
}

// resetAt is a control that resets every node once.
type resetAt struct{ Sample int }

func (resetAt) Name() string { return "reset" }

func (c resetAt) Start(net *rdrls.State, gain *rdrls.Gain, bound *rdrls.Bound) func() {
	resetting := net.PerNode()
	return func() {
		clear(resetting)
		for k := 0; net.Sample() == c.Sample && k < net.Nodes(); k++ {
			resetting[k], bound.Zeta[k] = 1, bound.First[k]
			gain.Restart(k)
		}
		net.Record("resetting", resetting)
	}
}

func TestYourOwnControl(t *testing.T) {
	x := small()
	x.Change = rdrls.Flip{After: 200}
	curves := must(x.Run(t.Context(), rdrls.RobustRLS{Control: resetAt{200}}, rdrls.RobustRLS{})).Curves
	own, plain := curves[0], curves[1]
	if own.Name != "r-drls-reset" || own.Resets != x.Trials || own.Resetting[199] != 1 || !slices.Equal(own.MSD[:200], plain.MSD[:200]) {
		t.Errorf("%s has %d resets, or differs before its reset", own.Name, own.Resets)
	}
	if own.MSD[399]+3*own.StdErr[399] > plain.MSD[399]-3*plain.StdErr[399] {
		t.Errorf("it ends at %.1f dB, and at %.1f dB without the control", own.MeanDB(400, 400), plain.MeanDB(400, 400))
	}
}

func TestRecordedValuesAreMeansOverNodesAndTrials(t *testing.T) {
	x, want := small(), 0.0
	algorithm := stepOnly(func(net *rdrls.State) { net.Record("d", net.Measurements()) })
	got := must(x.Run(t.Context(), algorithm)).Curves[0].Recorded["d"][17]
	for x.FirstTrial = range x.Trials {
		want += floats.Sum(must(x.Samples()).D[17]) / 7 / float64(x.Trials)
	}
	wantClose(t, "the mean of d", got, want, 1e-12)
}

func TestNumbersSent(t *testing.T) {
	x := small()
	x.Iterations = 300
	for name, want := range map[string]float64{
		"drls": 5, "r-drls": 6, "r-drls-nocoop": 0, "r-drls-dnc": 6 + 1.0/15, "drls-exchange": 11, "central-rls": 6, "rvwc-dlms": 12,
		"partial-dlms": 2, "mt-dlms": 10, "dlms:cooperation=incremental": 5, "dlms-exchange:rule=none:sample_rule=uniform": 6,
	} {
		wantClose(t, "what "+name+" sent", must(x.Run(t.Context(), must(rdrls.ParseAlgorithm(name)))).Curves[0].Sent, want, 1e-12)
	}
}
