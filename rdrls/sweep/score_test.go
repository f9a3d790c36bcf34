package sweep_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/sweep"
)

// flipping has a setting, the last, that is a little better before the flip and never recovers from it.
func flipping(score sweep.Score) sweep.Sweep {
	x := small()
	x.Iterations, x.Change = 2000, rdrls.Flip{After: 1000}
	return sweep.Sweep{Experiment: x, Algorithms: []rdrls.Algorithm{rdrls.RLS{}}, Axes: []sweep.Axis{sweep.Vary("lambda", 0.5, 0.98, 1)}, Score: score}
}

func TestTheWholeCurveChoosesWhenTheTargetChanges(t *testing.T) {
	r := must(flipping("").Run(t.Context()))
	if r.Score != sweep.WholeCurve || !r.Rows[1].Best || r.Warnings != nil || !strings.Contains(csvOf(r), ",best,whole_curve_db,") {
		t.Errorf("by the score %q:\n%v", r.Score, r)
	}
	for _, row := range r.Rows {
		var trials []float64
		for plan := row.Plan; plan.Experiment.FirstTrial < row.Trials; plan.Experiment.FirstTrial++ {
			plan.Experiment.Trials = 1
			trials = append(trials, stat.Mean(must(plan.Run(t.Context())).Curves[0].DB(), nil))
		}
		mean, spread := stat.MeanStdDev(trials, nil)
		if math.Abs(row.Score-mean) > 1e-9 || math.Abs(row.ScoreStdErr-spread/math.Sqrt(12)) > 1e-9 {
			t.Errorf("%s scores %v ± %v; its trials give %v with a spread of %v", row.Name, row.Score, row.ScoreStdErr, mean, spread)
		}
	}

	r = must(flipping(sweep.SteadyState).Run(t.Context()))
	wantWarning(t, r, "drls lambda=1 is best but ends")
	r = must(flipping(sweep.SteadyOver(1500, 2000)).Run(t.Context()))
	if c := must(r.Rows[1].Plan.Run(t.Context())).Curves[0]; !r.Rows[1].Best || math.Abs(r.Rows[1].Score-c.MeanDB(1500, 2000)) > 1e-9 {
		t.Errorf("over samples 1500 to 2000 the curve has %v dB:\n%v", c.MeanDB(1500, 2000), r)
	}
}

func TestSpeedAtEqualFloors(t *testing.T) {
	s := smallSweep(t.TempDir())
	s.Experiment.Iterations, s.Axes, s.Score = 2000, []sweep.Axis{sweep.Vary("mu", 0.01, 0.03, 0.3)}, sweep.SpeedTo(-35)
	r := must(s.Run(t.Context()))
	c := must(r.Rows[1].Plan.Run(t.Context())).Curves[0]
	want := 1 + slices.IndexFunc(c.MSD, func(msd float64) bool { return msd <= 2*math.Pow(10, -3.5) })
	if !r.Rows[1].Best || r.Rows[1].Score != float64(want) || !math.IsInf(r.Rows[2].Score, 1) {
		t.Errorf("mu=0.03 is near the floor at sample %d, and mu=0.3 stays above it:\n%v", want, r)
	}
	s.Score = sweep.SpeedTo(-90)
	if r = must(s.Run(t.Context())); r.Reused != r.Blocks {
		t.Errorf("another score reused %d of %d blocks", r.Reused, r.Blocks)
	}
	wantWarning(t, r, "dlms has no best setting")
	for score, want := range map[sweep.Score]string{
		"speed": "needs a floor", "fast": `the score is "fast"`, "steady:0:5": "counted from 1", "speed:NaN": "in decibels", "steady:5:9000": "ends at sample 9000",
	} {
		s.Score = score
		_, err := s.Run(t.Context())
		wantError(t, err, want)
	}
}

func TestARowThatLearntNothingIsNeitherSettledNorBest(t *testing.T) {
	for _, trials := range []int{1, 2, 4, 40} {
		x := small()
		x.Trials = trials
		for name, r := range map[string]*sweep.Result{
			"barely begun": must(sweepOne(t, x, rdrls.LMS{}, sweep.Log("mu", 1e-7, 3e-3, 10))),
			"frozen":       must(sweepOne(t, x, own{}, sweep.Vary("step", 0))),
			"growing":      must(sweepOne(t, x, own{}, sweep.Vary("step", -1e-4, -0.01, -0.045))),
		} {
			if slices.ContainsFunc(r.Rows, func(row sweep.Row) bool { return row.Settled || row.Best }) {
				t.Errorf("%s, %d trials:\n%s", name, trials, csvOf(r))
			}
			wantWarning(t, r, "has no best setting")
		}
	}
}

func TestARowFailsWhereASingleRunWarns(t *testing.T) {
	r := must(sweepOne(t, small(), own{}, sweep.Vary("step", -0.02, -0.045)))
	for _, row := range r.Rows {
		if single := must(row.Plan.Run(t.Context())); row.Failed() != (single.Warnings != nil) {
			t.Errorf("%s failed: %v, and a single run warns %q", row.Name, row.Failed(), single.Warnings)
		}
	}
	c := must(r.Rows[1].Plan.Run(t.Context())).Curves[0]
	wantWarning(t, r, fmt.Sprintf("own step=-0.045 ends %.0f dB worse", c.MeanDB(200, 200)))
}

func TestASmallGainCanBeSettled(t *testing.T) {
	x := small()
	x.Iterations, x.Trials, x.Noise = 2000, 100, rdrls.Gaussian{Variance: 10}
	r := must(sweepOne(t, x, rdrls.LMS{}, sweep.Vary("mu", 0.15)))
	if row := r.Rows[0]; row.DB() < -6 || !row.Settled || !row.Best {
		t.Errorf("in loud noise:\n%s", csvOf(r))
	}
}
