package datasets_test

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rdrls/lab/datasets"
	"github.com/rdrls/lab/rdrls"
)

// longLog has two nodes with d = 0.5 x and a little noise, and one impulse.
func longLog(instants int) string {
	rng := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	text.WriteString("node,time,d,x\n")
	for i := range 2 * instants {
		x := rng.NormFloat64()
		d := 0.5*x + 0.01*rng.NormFloat64()
		if i == instants|1 {
			d = -500
		}
		fmt.Fprintf(&text, "n%d,%d,%v,%v\n", i%2+1, i/2+1, d, x)
	}
	return text.String()
}

func fitOf(t *testing.T, r *datasets.Recording, algorithm rdrls.Algorithm, options datasets.FitOptions) *datasets.Fit {
	t.Helper()
	fit, err := r.Fit(t.Context(), algorithm, options)
	check(t, err)
	return fit
}

func wantClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) || !floats.EqualApprox(got, want, tolerance) {
		t.Errorf("%s: got %v, want %v", what, got, want)
	}
}

func TestPredictionIsBatchLeastSquares(t *testing.T) {
	const order, delta = 3, 0.01
	signal := must(datasets.Suthaharan("multi-hop"))[0].Humidity[:400]
	a, b := mat.NewDense(len(signal), order, nil), mat.NewVecDense(len(signal), nil)
	squares := 0.0
	for i := range signal {
		if i < order { // these rows hold the regularisation
			a.Set(i, i, math.Sqrt(delta))
			continue
		}
		a.SetRow(i, []float64{signal[i-1], signal[i-2], signal[i-3]})
		b.SetVec(i, signal[i])
		if i >= 30 {
			squares += (signal[i] - signal[i-1]) * (signal[i] - signal[i-1])
		}
	}
	var want mat.VecDense
	check(t, want.SolveVec(a, b))
	fit := fitOf(t, must(datasets.FromSignals(nil, [][]float64{signal}, order)), rdrls.RLS{Lambda: 1, Delta: delta}, datasets.FitOptions{})
	n := fit.Nodes[0]
	wantClose(t, "weights", n.Weights, want.RawVector().Data, 1e-8)
	wantClose(t, "errors", []float64{n.Baseline.RMS, n.Error.RMS, n.Error.MAE},
		[]float64{math.Sqrt(squares / 370), floats.Norm(n.Errors[30:], 2) / math.Sqrt(370), floats.Norm(n.Errors[30:], 1) / 370}, 1e-12)
	wantText(t, fmt.Sprint(fit.WarmUp, n.Used, n.Missing, n.Waiting, n.Errors[2:4], fit.Warnings), fmt.Sprint(30, 397, 0, 3, []float64{math.NaN(), signal[3]}, []string{}))
}

func TestMissingNodesCombineWithoutAdapting(t *testing.T) {
	// With μ = 1 and u = 1 a node that adapts lands on its d. Along a–b–c, Metropolis gives each neighbour a third.
	edges := write(t, "edges.csv", "a,b\nb,c\n")
	for _, rest := range []string{"", "b,1,NA,1\n", "b,1,5,\n", "b,1,1e300,1\na,3,,\n"} {
		r := must(openText(t, options{Interval: "1"}, "log.csv", "node,time,d,u1\na,0,0,1\nb,0,0,1\nc,0,0,1\na,1,9,1\nc,1,0,1\n"+rest+"c,3,0,1\n"))
		var log bytes.Buffer
		fit := fitOf(t, r, rdrls.LMS{Mu: 1}, datasets.FitOptions{Network: must(r.LoadNetwork(edges, datasets.NetworkOptions{})).Network, Predictions: &log})
		// 9,0,0 → 6,3,0; the empty instant → 5,3,1; c adapts, 5,3,0 → 13/3, 8/3, 1.
		wantClose(t, "weights", slices.Concat(fit.Nodes[0].Weights, fit.Nodes[1].Weights, fit.Nodes[2].Weights), []float64{13.0 / 3, 8.0 / 3, 1}, 1e-12)
		wantText(t, fmt.Sprint(fit.Instants, fit.Nodes[0].Missing, fit.Nodes[1].Missing, fit.Nodes[2].Missing), "4 2 3 1")
		wantWarning(t, fit.Warnings, "missing samples: 6 of 12")
		if !strings.HasPrefix(log.String(), "node,time,d,prediction,error,clipped\na,0,0,0,0,0\nb,0,0,0,0,0\nc,0,0,0,0,0\na,1,9,0,9,0\nc,1,0,0,0,0\nc,3,0,") {
			t.Errorf("the predictions are\n%s", &log)
		}
	}
}

func TestRobustFitLosesNoSampleAndClipsTheImpulse(t *testing.T) {
	r := must(openText(t, options{Taps: 1}, "log.csv", longLog(300)))
	var last rdrls.Progress
	fit := fitOf(t, r, rdrls.RobustRLS{}, datasets.FitOptions{WarmUp: -1, Progress: func(p rdrls.Progress) { last = p }})
	if n := fit.Nodes[1]; n.Clips[150] != 1 || math.Abs(n.Errors[1]) > 0.2 || fit.WarmUp != 0 || last.Done != 1 || !last.Ended {
		t.Errorf("the impulse has %d clips, the second error is %v, the warm-up %d and the progress %+v", n.Clips[150], n.Errors[1], fit.WarmUp, last)
	}
	wantClose(t, "weights", fit.Nodes[1].Weights, []float64{0.5}, 0.02)
}

func TestMessagesUseTheNodesNames(t *testing.T) {
	r := must(openText(t, options{Taps: 1}, "log.csv", strings.ReplaceAll(longLog(100), "n2", "roof")+"roof,101,1e300,1\n"))
	wantWarning(t, fitOf(t, r, rdrls.RLS{}, datasets.FitOptions{}).Warnings, `node "roof", sample 101: a reading beyond`)
	wantError(t, second(r.Fit(t.Context(), rdrls.LMS{Mu: 1e6}, datasets.FitOptions{})), `diverged at node "`)
	if diverged := new(rdrls.DivergenceError); !errors.As(second(r.Fit(t.Context(), rdrls.LMS{Mu: 1e6}, datasets.FitOptions{})), &diverged) {
		t.Error("the divergence lost its type")
	}
	wantWarning(t, fitOf(t, r, rdrls.LMS{Mu: 3.5}, datasets.FitOptions{}).Warnings, "over three times those of predicting zero at n1")
	wantWarning(t, fitOf(t, r, rdrls.RLS{}, datasets.FitOptions{WarmUp: 500}).Warnings, "no mean errors")
}

func TestDeadAndLateNodesDoNoHarm(t *testing.T) {
	motes := must(datasets.Suthaharan("multi-hop"))
	kelvin, other := motes[1].Temperature[:500], motes[0].Temperature[:500]
	floats.AddConst(273.15, kelvin)
	floats.AddConst(273.15, other)
	run := func(signals ...[]float64) *datasets.Fit {
		return fitOf(t, must(datasets.FromSignals(nil, signals, 3)), rdrls.RobustRLS{}, datasets.FitOptions{})
	}
	withDead := run(kelvin, nil)
	wantWarning(t, withDead.Warnings, "no usable sample: 2;")
	wantClose(t, "weights beside a dead node", withDead.Nodes[0].Weights, run(kelvin).Nodes[0].Weights, 1e-9)
	whole := run(kelvin, other)
	ends := must(datasets.FromSignals(nil, [][]float64{kelvin, nil, other}, 3))
	relayed := fitOf(t, ends, rdrls.RobustRLS{}, datasets.FitOptions{Network: must(rdrls.FromEdges(3, [][2]int{{0, 1}, {1, 2}}))})
	wantClose(t, "error with a dead node in between", []float64{relayed.Error.RMS / whole.Error.RMS}, []float64{1}, 0.05)
	other[0] = math.NaN()
	wantClose(t, "error with a late node", []float64{run(kelvin, other).Error.RMS / whole.Error.RMS}, []float64{1}, 0.05)
}

func TestInitialWeights(t *testing.T) {
	r := must(openText(t, options{Taps: 2}, "log.csv", cleanLong))
	alone := must(rdrls.FromEdges(2, nil))
	for _, normalise := range []bool{false, true} {
		n := fitOf(t, r, idle{}, datasets.FitOptions{Network: alone, Normalise: normalise, Initial: [][]float64{{9, 9}, {2, -1}}}).Nodes[1]
		wantClose(t, "weights", n.Weights, []float64{2, -1}, 1e-12)
		wantClose(t, "errors", n.Errors, []float64{1500.5 - 2*2, 4.5 - (2*6 - 2), 9 - (2*10 - 6)}, 1e-12)
	}
	for want, initial := range map[string][][]complex128{
		"is given 1 initial weight but has 2": {{1}}, "3 rows of initial weights for 2 nodes": {{1, 2}, {1, 2}, {1, 2}},
		"complex but the data are real": {{1, 2i}}, "not a usable number": {{1, complex(math.NaN(), 0)}},
	} {
		wantError(t, second(r.Fit(t.Context(), idle{}, datasets.FitOptions{ComplexInitial: initial})), want)
	}
	wantError(t, second(r.LoadWeights("testdata/saved/fit.json")), `no weights for the node "a"`)
	wantError(t, second(r.LoadWeights("testdata/saved/result.json")), "is not a fit")
	same := must(datasets.FromSignals([]string{"屋根🌡", "=é"}, [][]float64{{1}, {2}}, 2))
	wantText(t, fmt.Sprint(must(same.LoadWeights("testdata/saved/fit.json"))), fmt.Sprint(must(same.LoadWeights("testdata/saved/fit.mat:weights"))))
}

func TestFitRefusals(t *testing.T) {
	none := datasets.FitOptions{}
	r := must(openText(t, options{AR: 5}, "log.csv", cleanLong))
	wantError(t, second(r.Fit(t.Context(), rdrls.RLS{}, none)), "no node has enough in a row to fill 5 taps")
	wantError(t, second(r.Fit(t.Context(), nil, none)), "algorithm is nil")
	wantError(t, second(r.Fit(t.Context(), rdrls.RLS{}, datasets.FitOptions{Network: must(rdrls.Complete(3))})), "3 nodes but the recording has 2")
	r = must(openText(t, options{Taps: 1, Interval: "10"}, "log.csv", cleanLong))
	wantError(t, second(r.Fit(t.Context(), rdrls.RLS{}, none)), `line 4: the node "a" already has a sample in this interval`)
	wantError(t, second((*datasets.Recording)(nil).Fit(t.Context(), rdrls.RLS{}, none)), "recording is empty")
	wantError(t, datasets.SaveFit("fit.csv", nil), "fit is empty")
	wantError(t, second(datasets.FromSignals([]string{"a", "a"}, [][]float64{{1}, {2}}, 1)), "a name of its own")
	wantError(t, second(datasets.FromSignals(nil, nil, 1)), "empty")
	wantError(t, second(datasets.Suthaharan("two-hop")), "single-hop and multi-hop")
}

// Files of over 4 MB are streamed if they are in order, and sorted in memory if not.
func TestLargeFilesReadAlikeInAnyOrder(t *testing.T) {
	text := longLog(50_000)
	lines := strings.SplitAfter(text, "\n")
	slices.Reverse(lines[1:])
	path := write(t, "log.csv", text)
	streamed := must(datasets.Open(t.Context(), options{Taps: 2}, path))
	want := fitOf(t, must(openText(t, options{Taps: 2}, "log.csv", strings.Join(lines, ""))), rdrls.RobustRLS{}, datasets.FitOptions{})

	check(t, os.WriteFile(path, []byte(text+"n3,50001,1,"), 0o600)) // the logger is still writing
	got := fitOf(t, streamed, rdrls.RobustRLS{}, datasets.FitOptions{})
	wantText(t, got.String(), want.String())
	wantClose(t, "errors", got.Nodes[1].Errors, want.Nodes[1].Errors, 0)

	check(t, os.WriteFile(path, []byte(longLog(400)), 0o600))
	wantError(t, second(streamed.Fit(t.Context(), rdrls.RLS{}, datasets.FitOptions{})), "changed while they were being read")
}

func TestLongFitsKeepTheirLargestErrors(t *testing.T) {
	signal := slices.Repeat([]float64{1}, 600_001)
	signal[333_333] = -99
	fit := fitOf(t, must(datasets.FromSignals(nil, [][]float64{signal, signal}, 1)), rdrls.RobustRLS{}, datasets.FitOptions{})
	n, clips := fit.Nodes[0], 0
	for _, count := range n.Clips {
		clips += count
	}
	wantText(t, fmt.Sprint(fit.Block, len(n.Errors), fit.Times[166_666], math.Round(n.Errors[166_666]), clips), fmt.Sprint(2, 300_001, 333_333.0, -100, n.Clipped))
}

func TestBundledReadings(t *testing.T) {
	for deployment, want := range map[string]string{
		"single-hop": "1 true 4417 117; 2 true 4417 0; 3 false 5039 0; 4 false 5041 32; ",
		"multi-hop":  "1 false 4690 58; 2 false 4690 0; 3 true 4690 100; 4 true 4690 0; ",
	} {
		got, signals := "", [][]float64{}
		for _, m := range must(datasets.Suthaharan(deployment)) {
			events := slices.DeleteFunc(m.Event, func(event bool) bool { return !event })
			got, signals = got+fmt.Sprintf("%s %v %d %d; ", m.Name, m.Indoor, len(m.Humidity), len(events)), append(signals, m.Temperature)
		}
		wantText(t, got, want)
		file := must(datasets.Open(t.Context(), options{AR: 2, Column: "temperature"}, "suthaharan/"+deployment[:3]+"*.csv"))
		if dump(t, file) != dump(t, must(datasets.FromSignals(nil, signals, 2))) {
			t.Errorf("%s differs between its file and Suthaharan", deployment)
		}
	}
}

func BenchmarkOpenAndFit(b *testing.B) {
	text := longLog(200_000)
	path := write(b, "log.csv", text)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		must(must(datasets.Open(b.Context(), options{Taps: 4}, path)).Fit(b.Context(), rdrls.RobustRLS{}, datasets.FitOptions{}))
	}
}
