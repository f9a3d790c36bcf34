package sweep_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/sweep"
)

// Each setting is at random left out, fixed or varied, and all come in a random order. A row must be
// what With gives one setting at a time, in the order of this list, where each follows those it depends on.
func TestARowIsASingleRunWhateverTheOrder(t *testing.T) {
	choices := []struct{ name, values, needs string }{
		{"seed", "1 2", ""}, {"trials", "1 2", ""}, {"iterations", "30 50", ""}, {"network", "geometric:6 ring:5", ""}, {"taps", "3 5", ""},
		{"link-failure", "0 0.3", ""}, {"noise", "laplace bg", ""}, {"noise.variance", "5 0.5", ""}, {"input", "ar white", ""},
		{"input.variance", "0.1 0.2", ""}, {"change", "flip jump", ""}, {"change.after", "10 20", "change"},
		{"one-way", "0 0.5", ""}, {"link.noise", "0 0.01", ""}, {"link.step", "0.1 0.01", ""}, {"liars", "0 1", ""}, {"lie.bias", "2 3", "liars"},
		{"regressor-noise", "0 0.1", ""}, {"clusters", "2 3", ""}, {"clusters.spread", "0.1 1", "clusters"}, {"initial-weights", "zero 0.5", ""},
		{"rule", "adaptive", ""}, {"nu", "0.2 0.5", "rule"}, {"cooperation", "cta atc", ""}, {"lambda", "0.9 0.95", ""}, {"dlms.mu", "0.01 0.002", ""},
	}
	rng := rand.New(rand.NewPCG(1, 2))
	for range 60 {
		s := sweep.Sweep{Experiment: small(), Algorithms: []rdrls.Algorithm{rdrls.LMS{}, rdrls.RobustRLS{}}}
		s.Experiment.Trials, s.Experiment.Iterations = 2, 40
		given := map[string]string{}
		for _, c := range choices {
			values := strings.Fields(c.values)
			if _, ok := given[c.needs]; c.needs != "" && !ok || rng.IntN(4) == 0 {
				continue
			}
			if given[c.name] = values[rng.IntN(len(values))]; rng.IntN(2) == 0 {
				s.Settings = append(s.Settings, c.name+"="+given[c.name])
			} else if rng.IntN(5) == 0 {
				s.Axes = append(s.Axes, sweep.Axis{Name: c.name, Values: values})
			} else {
				s.Axes = append(s.Axes, sweep.Axis{Name: c.name, Values: []string{given[c.name]}})
			}
		}
		rng.Shuffle(len(s.Axes), func(a, b int) { s.Axes[a], s.Axes[b] = s.Axes[b], s.Axes[a] })
		rng.Shuffle(len(s.Settings), func(a, b int) { s.Settings[a], s.Settings[b] = s.Settings[b], s.Settings[a] })
		r := must(s.Run(t.Context()))
		row := r.Rows[rng.IntN(len(r.Rows))]
		for j, value := range row.Values {
			if value != "" {
				given[s.Axes[j].Name] = value
			}
		}
		base := rdrls.Plan{Experiment: s.Experiment, Algorithms: s.Algorithms}
		want := base
		var settings []string
		for _, c := range choices {
			if value, ok := given[c.name]; ok {
				want, settings = must(want.With(c.name, value)), append(settings, c.name+"="+value)
			}
		}
		rng.Shuffle(len(settings), func(a, b int) { settings[a], settings[b] = settings[b], settings[a] })
		single, _, err := base.WithSettings(settings...)
		check(t, err)
		a := slices.IndexFunc(s.Algorithms, func(a rdrls.Algorithm) bool { return strings.HasPrefix(row.Algorithm, a.Name()) })
		for _, plan := range []rdrls.Plan{want, single, row.Plan} {
			c := must(plan.Run(t.Context())).Curves
			if got := c[min(a, len(c)-1)].SteadyMSD; !near(row.SteadyMSD, got) {
				t.Fatalf("%s with %v has %v; a single run with %v has %v", row.Name, s.Settings, row.SteadyMSD, settings, got)
			}
		}
	}
}

func TestSettingsBesideAxes(t *testing.T) {
	s := smallSweep("")
	s.Algorithms, s.Settings = []rdrls.Algorithm{rdrls.LMS{}, rdrls.SignErrorLMS{}}, []string{"dlms.mu=0.3", "noise.alpha=1.5"}
	s.Axes = []sweep.Axis{sweep.Vary("mu", 0.02, 0.05), {Name: "noise", Values: []string{"stable", "gaussian"}}}
	r := must(s.Run(t.Context()))
	x := small()
	x.Noise = rdrls.AlphaStable{Alpha: 1.5, Dispersion: 1.0 / 15}
	if wantCurve(t, r.Rows[0], x, rdrls.LMS{Mu: 0.3}); len(r.Rows) != 2+4 {
		t.Errorf("dlms has its own mu, so the axis must leave it alone:\n%v", r)
	}
	wantWarning(t, r, "some rows run without the setting noise.alpha")
	_, err := r.Rows[2].Plan.With("mu", "1")
	wantError(t, err, "give it in one place")

	s.Settings = []string{"mu=0.3"}
	wantWarning(t, must(s.Run(t.Context())), "mu is given more than once")
	for setting, want := range map[string]string{
		"noise.degrees=3": `no parameter "degrees"`, "mew=1": `nothing here has a parameter "mew"`, "mu": "not of the form NAME=VALUE",
	} {
		s.Settings = []string{setting}
		_, err := s.Run(t.Context())
		wantError(t, err, want)
	}
}

func TestAFolderRecordsASettingThatOnlyAnAxisCanPlace(t *testing.T) {
	s := smallSweep(t.TempDir())
	s.Experiment.Iterations, s.Experiment.Trials = 600, 2
	s.Axes, s.Settings = []sweep.Axis{{Name: "change", Values: []string{"flip"}}}, []string{"change.after=500"}
	must(s.Run(t.Context()))
	s.Settings = []string{"change.after=550"}
	wantRefused(t, s, "it differs in its settings")
}

func TestAZeroThatAMakeFunctionTurnsIntoADefault(t *testing.T) {
	for want, s := range map[string]sweep.Sweep{
		"at x=0, LMS.Mu (mu) is zero, which stands for the default, 0.015": {
			Axes: []sweep.Axis{sweep.Vary("x", 0)}, MakeAlgorithm: func(s *sweep.Setting) rdrls.Algorithm { return rdrls.LMS{Mu: s.Number("x")} },
		},
		"at x=1, DNC.Threshold (threshold) is zero": {
			Axes: []sweep.Axis{sweep.Vary("x", 0.5, 1)},
			MakeAlgorithm: func(s *sweep.Setting) rdrls.Algorithm {
				return rdrls.RobustRLS{Control: rdrls.DNC{Threshold: 1 - s.Number("x")}}
			},
		},
		`at x=0, BernoulliGaussian.ImpulseRatio (impulse-ratio) is zero, which stands for "not given"`: {
			Axes: []sweep.Axis{sweep.Vary("x", 1, 0)}, Algorithms: []rdrls.Algorithm{rdrls.RLS{}},
			MakeExperiment: func(s *sweep.Setting) rdrls.Experiment {
				x, usual := small(), rdrls.BernoulliGaussian{Probability: 0.1}
				x.Noise = rdrls.PerNodeNoise{usual, usual, usual, rdrls.BernoulliGaussian{Probability: 0.1, ImpulseRatio: s.Number("x")}}
				return x
			},
		},
	} {
		s.Experiment = small()
		r := must(s.Run(t.Context()))
		wantWarning(t, r, want)
		wantWarning(t, r, "true zero")
	}
}
