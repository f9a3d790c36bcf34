package rdrls_test

import (
	"context"
	"errors"
	"math"
	"runtime"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/rdrls/lab/rdrls"
)

// scripted is an algorithm made from a function.
type scripted struct {
	step func(node int, w, u []float64, e float64)
}

func (scripted) Name() string                              { return "scripted" }
func (s scripted) Start(rdrls.Setup) (rdrls.Update, error) { return rdrls.Adapt(s.step), nil }

func TestResultIsTheMeanOfItsTrials(t *testing.T) {
	x := small()
	x.Steady, x.KeepNodeCurves = rdrls.Span{From: 301, To: 350}, true
	all := must(x.Run(t.Context(), rdrls.RobustRLS{})).Curves[0]
	var last, steady, node, bound []float64
	for x.FirstTrial = range x.Trials {
		one := x
		one.Trials = 1
		c := must(one.Run(t.Context(), rdrls.RobustRLS{})).Curves[0]
		last, steady = append(last, c.MSD[399]), append(steady, stat.Mean(c.MSD[300:350], nil))
		node, bound = append(node, stat.Mean(c.NodeCurves[4][300:350], nil)), append(bound, c.Bound[399])
		if !math.IsNaN(c.StdErr[0]) {
			t.Errorf("one trial has the standard error %v", c.StdErr[0])
		}
	}
	stdErr := func(values []float64) float64 { return stat.StdErr(stat.StdDev(values, nil), float64(len(values))) }
	for name, pair := range map[string][2]float64{
		"MSD": {all.MSD[399], stat.Mean(last, nil)}, "StdErr": {all.StdErr[399], stdErr(last)},
		"SteadyMSD": {all.SteadyMSD, stat.Mean(steady, nil)}, "SteadyStdErr": {all.SteadyStdErr, stdErr(steady)},
		"NodeMSD": {all.NodeMSD[4], stat.Mean(node, nil)}, "NodeStdErr": {all.NodeStdErr[4], stdErr(node)},
		"Bound": {all.Bound[399], stat.Mean(bound, nil)}, "MeanDB": {all.MeanDB(301, 350), rdrls.DB(all.SteadyMSD)},
	} {
		wantClose(t, name, pair[0]/pair[1], 1, 1e-12)
	}
}

func TestAUsersAlgorithmRunsLikeABuiltInOne(t *testing.T) {
	own := scripted{func(_ int, w, u []float64, e float64) {
		for j := range w {
			w[j] += 0.015 * e * u[j]
		}
		clear(u) // which must not reach the others
	}}
	curves := must(small().Run(t.Context(), own, rdrls.LMS{})).Curves
	wantClose(t, "the gap to dlms", largestGap([][]float64{curves[0].MSD}, [][]float64{curves[1].MSD}), 0, 1e-12)
}

func TestDivergenceIsReportedWhileOthersFinish(t *testing.T) {
	x := small()
	x.KeepNodeCurves = true
	result := must(x.Run(t.Context(), rdrls.LMS{Mu: 5}, rdrls.RobustRLS{}))
	bad, d := result.Curves[0], result.Curves[0].Divergence
	if bad.Diverged != x.Trials || !math.IsInf(bad.MSD[d.Sample-1], 1) || math.IsInf(bad.MSD[d.Sample-2], 1) || !math.IsInf(bad.SteadyMSD, 1) {
		t.Errorf("%d trials diverged, earliest at %+v, with the steady MSD %v", bad.Diverged, d, bad.SteadyMSD)
	}
	wantWarning(t, result.Warnings, "dlms diverged in 6 of 6 trials, earliest in trial")
	if bitsOf(result.Curves[1]) != bitsOf(must(x.Run(t.Context(), rdrls.RobustRLS{})).Curves...) {
		t.Error("the other algorithm's curve changed")
	}
	x.FirstTrial, x.Trials = d.Trial-1, 1
	if again := must(x.Run(t.Context(), rdrls.LMS{Mu: 5})).Curves[0].Divergence; again != d {
		t.Errorf("that trial alone diverges at %+v, want %+v", again, d)
	}
	x.Iterations = 20 // too short to get there
	wantWarning(t, must(x.Run(t.Context(), rdrls.LMS{Mu: 5})).Warnings, "may be diverging")
}

func TestDivergenceNamesTheNodeThatBeganIt(t *testing.T) {
	poison := scripted{func(node int, w, _ []float64, _ float64) {
		if node == 5 {
			w[0] = math.NaN()
		}
	}}
	if got := must(small().Run(t.Context(), poison)).Curves[0].Divergence; got != (rdrls.Divergence{Trial: 1, Node: 6, Sample: 1}) {
		t.Errorf("got %+v", got)
	}
}

type brokenNoise struct{}

func (brokenNoise) Start(rdrls.Node) (rdrls.NoiseStream, error) {
	return rdrls.NoiseStream{Fill: func(v []float64) { v[2] = math.NaN() }}, nil
}

type greedyRule struct{}

func (greedyRule) Weights(n *rdrls.Network) [][]float64 {
	weights := rdrls.Uniform{}.Weights(n)
	weights[2][0]++
	return weights
}

func TestBadExperimentsNameTheCause(t *testing.T) {
	for want, spoil := range map[string]func(x *rdrls.Experiment){
		"Experiment.Network is empty":                            func(x *rdrls.Experiment) { x.Network = &rdrls.Network{} },
		"Experiment.Target is []":                                func(x *rdrls.Experiment) { x.Target = nil },
		"Experiment.Target is [NaN]":                             func(x *rdrls.Experiment) { x.Target = []float64{math.NaN()} },
		"Experiment.Iterations is 0; it must be in [1, 2e9]":     func(x *rdrls.Experiment) { x.Iterations = 0 },
		"Experiment.Trials is -1":                                func(x *rdrls.Experiment) { x.Trials = -1 },
		"Experiment.Workers is -2":                               func(x *rdrls.Experiment) { x.Workers = -2 },
		"Experiment.LinkFailure is 2":                            func(x *rdrls.Experiment) { x.LinkFailure = 2 },
		"Experiment.Steady is {1 401}":                           func(x *rdrls.Experiment) { x.Steady = rdrls.Span{From: 1, To: 401} },
		"Flip.After (after) is 0":                                func(x *rdrls.Experiment) { x.Change = &rdrls.Flip{} },
		"no noise model":                                         func(x *rdrls.Experiment) { x.Noise = nil },
		"AlphaStable.Alpha (alpha) is 3; it must be in [0.1, 2]": func(x *rdrls.Experiment) { x.Noise = rdrls.AlphaStable{Alpha: 3, Dispersion: 1} },
		"give one":                             func(x *rdrls.Experiment) { x.Noise = rdrls.BernoulliGaussian{ImpulseRatio: 1, ImpulseVariance: 1} },
		"PerNodeNoise has 1 entries":           func(x *rdrls.Experiment) { x.Noise = rdrls.PerNodeNoise{rdrls.Gaussian{}} },
		"not stationary":                       func(x *rdrls.Experiment) { x.Input = rdrls.AR{Coefficients: []float64{0.6, 0.6}} },
		"White.Variance (variance) is -1":      func(x *rdrls.Experiment) { x.Input = rdrls.White{Variance: -1} },
		"node 1, sample 3: the measurement is": func(x *rdrls.Experiment) { x.Noise = brokenNoise{} },
		"summing to 1":                         func(x *rdrls.Experiment) { x.Rule = greedyRule{} },
		"set xi0":                              func(x *rdrls.Experiment) { x.Noise, x.Target = rdrls.Gaussian{}, []float64{0} },
		"GB of memory":                         func(x *rdrls.Experiment) { x.Network, x.Target = must(rdrls.Ring(10_000, 1)), make([]float64, 50_000) },
	} {
		x := small()
		spoil(&x)
		wantError(t, errorOf(x.Run(t.Context(), rdrls.RobustRLS{})), want)
	}
}

func TestBadAlgorithmsNameTheCause(t *testing.T) {
	for want, algorithm := range map[string]rdrls.Algorithm{
		"RLS.Lambda (lambda) is 1.01; it must be in [0.01, 1]": rdrls.RLS{Lambda: 1.01},
		"DNC.Rho (rho) is -1":                         rdrls.RobustRLS{Control: &rdrls.DNC{Rho: -1}},
		"LMS.Mu (mu) is +Inf":                         rdrls.LMS{Mu: math.Inf(1)},
		"set one":                                     rdrls.RobustRLS{Ec: 2, Xi0: 1},
		"an algorithm is nil":                         nil,
		"Variant.Algorithm is nil":                    rdrls.Variant{},
		"it must be atc, cta":                         rdrls.Variant{Algorithm: rdrls.LMS{}, Cooperation: "gossip"},
		"empty Update":                                scripted{},
		"sample 1: scripted panicked: runtime error:": scripted{func(_ int, w, _ []float64, _ float64) { w[len(w)]++ }},
		"ended its goroutine":                         scripted{func(int, []float64, []float64, float64) { runtime.Goexit() }},
	} {
		wantError(t, errorOf(small().Run(t.Context(), algorithm)), want)
	}
	wantError(t, errorOf(small().Run(t.Context())), "no algorithm")
}

func TestWarnings(t *testing.T) {
	x := small()
	x.Network, x.Change = must(rdrls.FromEdges(3, [][2]int{{0, 1}})), rdrls.Flip{After: 400}
	warnings := must(x.Run(t.Context(), rdrls.LMS{})).Warnings
	wantWarning(t, warnings, "disconnected: its 2 parts")
	wantWarning(t, warnings, "the target never changes")
}

func TestCurvesOfOneNameAreToldApart(t *testing.T) {
	var names []string
	for _, curve := range must(small().Run(t.Context(), rdrls.RLS{}, rdrls.RLS{Lambda: 0.9}, rdrls.LMS{}, rdrls.LMS{})).Curves {
		names = append(names, curve.Name)
	}
	if want := []string{"drls:lambda=0.995", "drls:lambda=0.9", "dlms", "dlms (2)"}; !slices.Equal(names, want) {
		t.Errorf("got %q, want %q", names, want)
	}
}

func TestCancellingStopsARunAndProgressEnds(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var reports []rdrls.Progress
	x := small()
	x.Trials = 1_000_000_000 // which also shows that memory does not follow the trials
	x.Progress = func(p rdrls.Progress) {
		if reports = append(reports, p); p.Done > 0 {
			cancel()
		}
	}
	if _, err := x.Run(ctx, rdrls.RobustRLS{}); !errors.Is(err, context.Canceled) || !reports[len(reports)-1].Ended {
		t.Errorf("got %v after the reports %v", err, reports)
	}
	x.Trials = 3
	must(x.Run(t.Context(), rdrls.RobustRLS{}))
	if last := reports[len(reports)-1]; !last.Ended || last.Done != 1 {
		t.Errorf("the last report is %+v", last)
	}
}
