package sweep_test

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/sweep"
)

func TestEveryMeasureIsThatOfASingleRun(t *testing.T) {
	for _, metric := range []rdrls.Metric{rdrls.MSD, rdrls.EMSE} {
		s := sweep.Sweep{
			Experiment: small(), Algorithms: []rdrls.Algorithm{rdrls.LMS{Mu: 0.05}, rdrls.RobustRLS{}}, Metric: metric, Dir: t.TempDir(),
			Settings: []string{"input.variance=2", "link.noise=1e-6", "clusters.spread=0.01", "data.noise-noncircularity=0.5"},
			Axes:     []sweep.Axis{{Name: "data", Values: []string{"real", "complex", "widely-linear"}}, sweep.Vary("clusters", 0, 2)},
		}
		r := must(s.Run(t.Context()))
		for _, row := range r.Rows {
			c := must(row.Plan.Run(t.Context())).Curves[0]
			m := c.Measure(metric)
			converged := 1 + slices.IndexFunc(m.BySample, func(v float64) bool { return v <= 2*m.Steady })
			if !near(row.SteadyMSD, c.SteadyMSD) || !near(row.SteadyStdErr, c.SteadyStdErr) || !near(row.SteadyEMSE, c.EMSE.Steady) || !near(row.Sent, c.Sent) ||
				!near(row.Score, rdrls.DB(m.Steady)) || !near(row.StdErrDB(), rdrls.StdErrDB(m.Steady, m.SteadyStdErr)) || row.Converged != converged {
				t.Errorf("by %s the row is %+v; a single run has the steady state %v from sample %d, and sends %v", metric, row, m.Steady, converged, c.Sent)
			}
			for name, values := range c.Recorded {
				if want := stat.Mean(values[100:], nil); math.Abs(row.Recorded[name]-want) > 1e-11*want {
					t.Errorf("%s has the mean %s %v; want %v", row.Name, name, row.Recorded[name], want)
				}
			}
		}
		wantWarning(t, r, "some rows run without the setting clusters.spread")
		details := string(must(os.ReadFile(filepath.Join(s.Dir, "sweep-details.csv"))))
		if !strings.HasPrefix(csvOf(r), "algorithm,data,clusters,steady_"+string(metric)+"_db,") || !strings.Contains(details, ",numbers_sent,recorded_bound,") {
			t.Errorf("the files are\n%s\n%s", csvOf(r), details)
		}
		s.Metric = map[rdrls.Metric]rdrls.Metric{rdrls.MSD: rdrls.EMSE}[metric]
		wantRefused(t, s, "its metric is "+string(metric))
	}
}

func TestAnEMSEThatHasNotMovedIsNotSettled(t *testing.T) {
	s := smallSweep("")
	s.Metric, s.Axes = rdrls.EMSE, []sweep.Axis{sweep.Log("mu", 1e-7, 3e-3, 10), sweep.Vary("seed", 1, 2, 3, 4)}
	if r := must(s.Run(t.Context())); slices.ContainsFunc(r.Rows, func(row sweep.Row) bool { return row.Settled || row.Best }) {
		t.Errorf("the summary is\n%s", csvOf(r))
	}
}

func TestRowsKeepTheWarningsOfASingleRun(t *testing.T) {
	r := must(sweepOne(t, small(), rdrls.LMS{}, sweep.Vary("mu", 0.1, 1e-8, 2e-8, 3e-8, 4e-8, 5e-8, 1e3)))
	for _, row := range r.Rows {
		kinds := func(warnings []rdrls.Warning) (all []rdrls.WarningKind) {
			for _, w := range warnings {
				all = append(all, w.Kind)
			}
			return all
		}
		if single := must(row.Plan.Run(t.Context())); !slices.Equal(kinds(row.Warnings), kinds(single.WarningDetails)) {
			t.Errorf("%s has the warnings %v; a single run has %v", row.Name, row.Warnings, single.Warnings)
		}
	}
	wantWarning(t, r, "dlms mu=1e-08: mu is")
	wantWarning(t, r, "3 more rows have a warning about their scale")
}
