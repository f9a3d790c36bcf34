package rdrls_test

import (
	"encoding/json"
	"fmt"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/paper"
)

func planWith(plan rdrls.Plan, settings string) (rdrls.Plan, error) {
	for setting := range strings.FieldsSeq(settings) {
		name, value, _ := strings.Cut(setting, "=")
		var err error
		if plan, err = plan.With(name, value); err != nil {
			return plan, err
		}
	}
	return plan, nil
}

func shortPaper(algorithms ...rdrls.Algorithm) rdrls.Plan {
	return must(planWith(rdrls.Plan{Experiment: paper.BernoulliGaussian(), Algorithms: algorithms}, "iterations=120 change.after=60 trials=2"))
}

func reloaded(t *testing.T, plan rdrls.Plan) (loaded rdrls.Plan) {
	t.Helper()
	saved := must(json.Marshal(plan))
	if err := json.Unmarshal(saved, &loaded); err != nil {
		t.Fatal(err)
	}
	if again := must(json.Marshal(loaded)); string(again) != string(saved) {
		t.Errorf("saving again gives\n%s\nwant\n%s", again, saved)
	}
	return loaded
}

func TestWithChangesACopy(t *testing.T) {
	base := shortPaper(rdrls.RLS{}, rdrls.RobustRLS{Control: &rdrls.DNC{}}, rdrls.RVWC{}, clipped{Mu: 1})
	before := string(must(json.Marshal(base)))
	plan := must(planWith(base, "lambda=0.9 rvwc-dlms.lambda=1/2 rho=2 mu=0.25 noise.probability=0.5 input.variance=2"))
	want := []rdrls.Algorithm{
		rdrls.RLS{Lambda: 0.9, Delta: 0.01},
		rdrls.RobustRLS{Lambda: 0.9, Delta: 0.01, Beta: 0.98, Ec: 1, Control: &rdrls.DNC{Rho: 2, Threshold: 25}},
		rdrls.RVWC{Mu: 0.25, Window: 16, Alpha: 2.58, Lambda: 0.5}, clipped{Mu: 0.25},
	}
	if !reflect.DeepEqual(plan.Algorithms, want) {
		t.Errorf("got %+v", plan.Algorithms)
	}
	if got := plan.Experiment.Noise.(rdrls.PerNodeNoise)[19]; got != (rdrls.BernoulliGaussian{Variance: 0.038, Probability: 0.5}) {
		t.Errorf("the last node's noise is %+v", got)
	}
	if string(must(json.Marshal(base))) != before {
		t.Error("the original changed")
	}
}

func TestBadSettings(t *testing.T) {
	for setting, want := range map[string]string{
		"lambda=0":                   "lambda) is 0; it must be in [0.01, 1]", // not silently the default
		"lambda=0,9":                 `"0,9"; it must be a number`,
		"rho=2.5":                    "whole number",
		"mu=0.1":                     `nothing here has a parameter "mu": r-drls-dnc has lambda, delta`,
		"dlms.lambda=0.9":            "nothing here has",
		"noise.alpha=1":              "it has noise.variance, noise.probability",
		"noise=pink":                 "one of gaussian, bg",
		"rule=best":                  "one of metropolis",
		"network=grid:5":             "like ring:100",
		"network=ring:0":             "nodes is 0",
		"taps=1.5":                   "whole number",
		"trials=0":                   "trials is 0",
		"seed=-1":                    "whole number",
		"link-failure=2":             "[0, 1]",
		"change=none change.after=3": "it has none",
	} {
		wantError(t, errorOf(planWith(shortPaper(rdrls.RobustRLS{Control: rdrls.DNC{}}), setting)), want)
	}
	wantError(t, errorOf(rdrls.ParseAlgorithm("rls")), "the names are drls, r-drls")
	wantError(t, errorOf(rdrls.ParseAlgorithm("dlms:mu")), "NAME=VALUE")
	wantError(t, errorOf(rdrls.ParseAlgorithm("dlms:beta=1")), "it has mu")
	wantError(t, errorOf(rdrls.ParseAlgorithm("r-drls-nocoop:rule=uniform")), "use r-drls")
	// The curve would be named for one value and computed with another.
	wantError(t, errorOf(shortPaper(must(rdrls.ParseAlgorithm("dlms:mu=0.1"))).With("mu", "0.2")), "give it in one place")
}

func TestSavedPlansRerunExactly(t *testing.T) {
	for _, settings := range []string{
		"", "noise=stable input=independent change=jump", "noise=student-t input=white change=drift link-failure=0.2",
		"network=geometric:30 taps=3 rule=adaptive nu=0.3 change=none seed=18446744073709551615",
		"network=grid:2x3 noise=laplace input=ar cooperation=cta xi0=0.3", "network=erdos-renyi:9 noise.impulse-variance=5",
	} {
		plan := must(planWith(shortPaper(rdrls.RobustRLS{Control: rdrls.DNC{}}, must(rdrls.ParseAlgorithm("dlms:mu=0.001"))), settings))
		plan.Experiment.Rule, plan.Experiment.FirstTrial = rdrls.Laplacian{}, 5
		if bitsOf(must(reloaded(t, plan).Run(t.Context())).Curves...) != bitsOf(must(plan.Run(t.Context())).Curves...) {
			t.Errorf("with %q the loaded plan gives another result", settings)
		}
	}
}

// impostor has a built-in name and another step.
type impostor struct{ clipped }

func (impostor) Name() string { return "dlms" }

func TestSavedCodeIsNeverReplacedSilently(t *testing.T) {
	withNoise, withRule := shortPaper(rdrls.LMS{}), shortPaper(rdrls.LMS{})
	withNoise.Experiment.Noise, withRule.Experiment.Rule = hum{Amplitude: 1}, greedyRule{}
	for _, plan := range []rdrls.Plan{withNoise, withRule, shortPaper(clipped{Mu: 0.1}), shortPaper(impostor{clipped{Mu: 0.1}})} {
		wantError(t, errorOf(reloaded(t, plan).Run(t.Context())), "your own")
	}
}

func TestBadPlanFiles(t *testing.T) {
	saved := string(must(json.Marshal(shortPaper(rdrls.LMS{}))))
	for _, c := range []struct{ old, replacement, want string }{
		{`"format_version":1`, `"format_version":2`, "format_version 2"},
		{`"rdrls-experiment"`, `"other"`, "the format is"},
		{`"trials"`, `"trails"`, "trails"},
		{`"mu":0.015`, `"mu":0`, "must be in (0, inf)"},
		{`"mu"`, `"step"`, `no parameter "step"`},
		{`"edges":[[`, `"edges":[[7,`, "must have 2 items"},
		{`"nodes":20`, `"nodes":2`, "outside [0, 1]"},
		{`"kind":"per-node"`, `"kind":"per-node","parameters":{"variance":9}`, "in each of its entries"},
		{`"kind":"bg"`, `"kind":"pink"`, "one of gaussian"},
		{`"kind":"ar"`, `"kind":"arma"`, "one of white"},
		{`"name":"dlms",`, ``, `has no "name"`},
	} {
		wantError(t, json.Unmarshal([]byte(strings.Replace(saved, c.old, c.replacement, 1)), new(rdrls.Plan)), c.want)
	}
}

// The file is one that release 1.0.0 saved, and the values are what it gave then.
// They pin the format and the random streams, which published seeds rely on.
func TestReleasedExperimentGivesTheSameNumbers(t *testing.T) {
	var plan rdrls.Plan
	if err := json.Unmarshal(must(os.ReadFile("testdata/experiment-v1.json")), &plan); err != nil {
		t.Fatal(err)
	}
	onEveryKernel(t, func(t *testing.T) {
		for a, want := range []float64{0.427148390040, 0.414133629652} {
			wantClose(t, "the steady MSD", must(plan.Run(t.Context())).Curves[a].SteadyMSD, want, 1e-9*want)
		}
	})
}

func namesAfter(t *testing.T, settings string, texts ...string) string {
	t.Helper()
	plan := shortPaper()
	for _, text := range texts {
		plan.Algorithms = append(plan.Algorithms, must(rdrls.ParseAlgorithm(text)))
	}
	plan, err := planWith(plan, settings)
	if err != nil {
		return err.Error()
	}
	var names []string
	for _, algorithm := range reloaded(t, plan).Algorithms {
		names = append(names, fmt.Sprint(algorithm.Name(), " ", rdrls.Parameters(algorithm)[0].Value))
	}
	return strings.Join(names, ", ")
}

func TestNamesSayWhatRuns(t *testing.T) {
	for want, got := range map[string]string{
		"dlms:mu=0.001:rule=none 0.001, dlms:rule=none 0.015": namesAfter(t, "rule=none", "dlms:mu=1e-3", "dlms"),
		"mine 0.5, dlms 0.5": namesAfter(t, "dlms.mu=0.5", "dlms:label=mine", "dlms"),
		"r-drls-nocoop:beta=0.9 0.5, r-drls-nocoop 0.5, r-drls 0.995":   namesAfter(t, "r-drls-nocoop.lambda=0.5", "r-drls-nocoop:beta=0.9", "r-drls-nocoop", "r-drls"),
		"drls:cooperation=cta:rule=adaptive:nu=0.5 0.995":               namesAfter(t, "", "drls:rule=adaptive:nu=0.5:cooperation=cta"),
		"alone: it does not cooperate, so it takes no rule; use r-drls": namesAfter(t, "rule=uniform", "r-drls-nocoop:label=alone"),
	} {
		if got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	wantError(t, errorOf(shortPaper(must(rdrls.ParseAlgorithm("dlms:mu=0.1:label=a"))).With("mu", "0.5")), `mu is set both on its own and in "a"`)
	wantError(t, errorOf(rdrls.ParseAlgorithm("dlms:mu=0.1:mu=0.2")), "twice")

	var edited rdrls.Plan
	saved := string(must(json.Marshal(shortPaper(must(rdrls.ParseAlgorithm("dlms:mu=0.001"))))))
	if err := json.Unmarshal([]byte(strings.Replace(saved, `"mu":0.001`, `"mu":0.002`, 1)), &edited); err != nil || edited.Algorithms[0].Name() != "dlms:mu=0.002" {
		t.Errorf("the edited file gives %v, %v", edited.Algorithms, err)
	}
}

func TestAResultKeepsThePlanThatRan(t *testing.T) {
	algorithm, control, flip := &rdrls.SignErrorLMS{}, &rdrls.DNC{}, &rdrls.Flip{After: 50}
	plan := shortPaper(algorithm, rdrls.RobustRLS{Control: control})
	plan.Experiment.Change = flip
	result := must(plan.Run(t.Context()))

	algorithm.Mu, control.Rho, flip.After, plan.Experiment.Target[0] = 1, 1, 9, 9
	plan.Experiment.Noise.(rdrls.PerNodeNoise)[3] = rdrls.Gaussian{}
	plan.Experiment.Input.(rdrls.PerNodeInput)[3].(rdrls.AR).Coefficients[0] = 0
	if bitsOf(must(reloaded(t, result.Plan).Run(t.Context())).Curves...) != bitsOf(result.Curves...) {
		t.Error("the saved plan gives another result")
	}
}

type tagged struct {
	Mu   float64 `default:"0.015" range:"(0,1]"`
	Seed int
}

func (tagged) Name() string { return "tagged" }

func (a tagged) Start(setup rdrls.Setup) (rdrls.Update, error) {
	if a.Seed != 1<<60+1 {
		return rdrls.Update{}, fmt.Errorf("the seed became %d", a.Seed)
	}
	return rdrls.LMS{Mu: a.Mu + 1e-300}.Start(setup)
}

func TestTagsActOnAUsersAlgorithm(t *testing.T) {
	curves := must(small().Run(t.Context(), tagged{Seed: 1<<60 + 1}, rdrls.LMS{})).Curves
	wantClose(t, "the gap to dlms", curves[0].SteadyMSD, curves[1].SteadyMSD, 0)
	wantError(t, errorOf(small().Run(t.Context(), tagged{Mu: 2})), "tagged.Mu (mu) is 2")
}

func TestNilValuesGiveErrors(t *testing.T) {
	plan := shortPaper()
	plan.Algorithms = []rdrls.Algorithm{(*rdrls.LMS)(nil)}
	for _, err := range []error{
		rdrls.Register(plan.Algorithms[0], ""), errorOf(plan.With("mu", "1")), errorOf(json.Marshal(plan)),
		errorOf(plan.Run(t.Context())), errorOf((*rdrls.Result)(nil).Curve("drls")),
	} {
		wantError(t, err, "is nil")
	}
}
