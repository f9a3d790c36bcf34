package plots

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"

	"github.com/rdrls/lab/rdrls"
)

func twoClusters(t *testing.T) *rdrls.Result {
	t.Helper()
	network, err := rdrls.Ring(4, 1)
	if err != nil {
		t.Fatal(err)
	}
	r, err := rdrls.Experiment{
		Network: network, Noise: rdrls.Gaussian{Variance: 1e-4}, Target: []float64{1, 2}, Change: rdrls.Flip{After: 200}, Iterations: 400, Trials: 3, KeepWeights: true,
		Clusters: &rdrls.Clusters{Targets: [][]float64{{1, 2}, {3, 4}}, Changed: []int{1}},
	}.Run(t.Context(), rdrls.Variant{Algorithm: rdrls.LMS{Mu: 0.1}, Rule: rdrls.NoCooperation{}, Label: "alone"}, rdrls.RobustRLS{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestFiguresHoldTheValuesThatTheyName(t *testing.T) {
	r := twoClusters(t)
	robust := r.Curves[1]
	for label, c := range map[string]struct {
		figure *Figure
		want   []float64
	}{
		"EMSE (dB)":              {LearningBandsOf(r, rdrls.EMSE, "r-drls"), robust.EMSE.DB()},
		"MSD (dB)":               {LearningCurves(r, "r-drls"), robust.DB()},
		"Steady-state EMSE (dB)": {SteadyByNode(r, "EMSE", "r-drls"), decibels(robust.EMSE.ByNode)},
		"Steady-state MSD (dB)":  {SteadyBySent(r, rdrls.MSD, "r-drls"), []float64{rdrls.DB(robust.SteadyMSD)}},
		"scale":                  {Recorded(r, "scale"), robust.Scale},
		"wide (dB)":              {Recorded(&rdrls.Result{Curves: []rdrls.Curve{{Recorded: map[string][]float64{"wide": {1, 1e4}}}}}, "wide"), []float64{0, 40}},
	} {
		if !slices.Contains(svgTexts(t, c.figure), label) || len(c.figure.Series) != 1 || !slices.Equal(c.figure.Series[0].Y, c.want) {
			t.Errorf("the figure of %s is labelled %q, or has other values", label, c.figure.YLabel)
		}
	}
	if s := SteadyBySent(r, rdrls.MSD).Series; s[0].X[0] != 0 || s[1].X[0] != 3 {
		t.Errorf("a lone node sends %v numbers, and R-dRLS with two taps %v", s[0].X, s[1].X)
	}
}

func TestMeanWeightsReachTheTrueValues(t *testing.T) {
	s := MeanWeights(twoClusters(t), "alone", 2).Series
	if len(s) != 4 || s[1].Name != "$w_{2}$, cluster 2" || s[2].Y[399] != 2 || s[3].Y[199] != 4 || s[3].Y[200] != -4 {
		t.Fatalf("the series are %+v", s)
	}
	for cluster := range 2 {
		if gap := s[cluster].Y[399] - s[cluster+2].Y[399]; math.Abs(gap) > 0.01 {
			t.Errorf("cluster %d ends %v from its true value", cluster+1, gap)
		}
	}
}

func TestMissingValuesAreNamed(t *testing.T) {
	r := twoClusters(t)
	for want, f := range map[string]*Figure{
		`["bound" "scale"]`: Recorded(r, "step"), "KeepWeights": MeanWeights(named("a"), "a"), "from 1 to 2": MeanWeights(r, "alone", 0),
		"result is nil": MeanWeights(nil, "a"), "mse": LearningCurvesOf(r, "mse"), "holds such values": SteadyBySent(named("a"), rdrls.MSD),
	} {
		if err := f.check(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestAnArrowEndsAtTheNodeThatHears(t *testing.T) {
	head := arrowHead([]vg.Point{{}, {X: 98}, {X: 100}}, 6)
	if length(head[0].Sub(vg.Point{X: 94})) > 0.5 || head[1].X >= head[0].X || head[1].Y != -head[2].Y {
		t.Errorf("the head is %v", head)
	}
}
