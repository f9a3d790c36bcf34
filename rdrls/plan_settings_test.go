package rdrls_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/paper"
)

func TestTheCloserNameWinsInAnyOrder(t *testing.T) {
	for _, settings := range []string{"lambda=0.9 drls.lambda=0.8 nu=0.2 rule=adaptive", "rule=adaptive nu=0.2 drls.lambda=0.8 lambda=0.9"} {
		plan, warnings, err := shortPaper(rdrls.RLS{}, rdrls.RobustRLS{}).WithSettings(strings.Fields(settings)...)
		if err != nil || warnings != nil {
			t.Fatal(warnings, err)
		}
		for a, want := range []float64{0.8, 0.9} {
			if p := rdrls.Parameters(plan.Algorithms[a]); p[0].Value != want || p[len(p)-1].Value != 0.2 {
				t.Errorf("%s gives %v", settings, p)
			}
		}
	}
	if got := must(rdrls.ParseAlgorithm("drls:nu=0.5:rule=adaptive")).Name(); got != "drls:rule=adaptive:nu=0.5" {
		t.Errorf("the name is %s", got)
	}
	var unknown *rdrls.UnknownSettingError
	if _, _, err := shortPaper(rdrls.RLS{}).WithSettings("lambda=0.9", "noise.alpha=1"); !errors.As(err, &unknown) || unknown.Name != "noise.alpha" {
		t.Errorf("the error is %v", err)
	}
}

func TestDoubtfulSettingsAreWarnedOf(t *testing.T) {
	for settings, want := range map[string]string{
		"alpha=1.8 noise=stable":               "rvwc-dlms.alpha (threshold in standard deviations) or noise.alpha",
		"lambda=0.9":                           "r-drls.lambda (forgetting factor) or rvwc-dlms.lambda",
		"taps=3 taps=4":                        "taps is given more than once",
		"alpha=1.8 r-drls.lambda=0.9 delta=1":  "",
		"input=independent input=white mu=0.1": "",
	} {
		_, warnings, err := shortPaper(rdrls.RobustRLS{}, rdrls.DCDRobustRLS{}, rdrls.RVWC{}, rdrls.LMS{}).WithSettings(strings.Fields(settings)...)
		if err != nil || (want == "") != (warnings == nil) || !strings.Contains(strings.Join(warnings, ""), want) {
			t.Errorf("%s gives %q, %v; want %q", settings, warnings, err, want)
		}
	}
}

func TestThePapersLoneFilterHasItsOwnName(t *testing.T) {
	for owner, want := range map[string][2]float64{"r-drls": {0.995, 0.9}, "r-drls-nocoop": {0.9, 0.995}} {
		plan := must(reloaded(t, shortPaper(paper.Algorithms()...)).With(owner+".lambda", "0.9"))
		if got := [2]float64{rdrls.Parameters(plan.Algorithms[3])[0].Value, rdrls.Parameters(plan.Algorithms[4])[0].Value}; got != want {
			t.Errorf("%s.lambda gives %v; want %v", owner, got, want)
		}
	}
}

// taggedModel is a user's noise, input and change, with tags of every kind.
type taggedModel struct {
	Size  float64 `default:"1/2" range:"[0,1]"`
	Count int8    `default:"3"`
	Free  float64
}

func (m taggedModel) value() float64 { return m.Size * float64(m.Count) }

func (m taggedModel) fill(v []float64) {
	for i := range v {
		v[i] = m.value()
	}
}

func (m taggedModel) Apply(_ int, target []float64, _ *rand.Rand) { m.fill(target) }

type (
	taggedNoise struct {
		Model taggedModel `param:"inline"`
	}
	taggedInput struct {
		Model taggedModel `param:"inline"`
	}
)

func (n taggedNoise) Start(rdrls.Node) (rdrls.NoiseStream, error) {
	return rdrls.NoiseStream{Fill: n.Model.fill}, nil
}

func (in taggedInput) Start(rdrls.Node) (rdrls.InputStream, error) {
	return rdrls.InputStream{Regressor: in.Model.fill, Covariance: func(_, _ int) float64 { return 1 }}, nil
}

func TestTagsActOnUsersModels(t *testing.T) {
	x := rdrls.Experiment{
		Network: must(rdrls.Complete(1)), Target: []float64{1}, Iterations: 1,
		Noise: &rdrls.PerNodeNoise{&taggedNoise{}}, Input: rdrls.PerNodeInput{taggedInput{}}, Change: taggedModel{Free: math.NaN()},
	}
	want := &rdrls.Samples{U: [][][]float64{{{1.5}}}, D: [][]float64{{1.5*1.5 + 1.5}}, Noise: [][]float64{{1.5}}}
	if got := must(x.Samples()); !reflect.DeepEqual(got, want) {
		t.Errorf("the samples are %v; want %v", got, want)
	}
	plan := rdrls.Plan{Experiment: x}
	wantError(t, errorOf(plan.With("noise.size", "0")), "a zero there stands for the default, 0.5")
	wantError(t, errorOf(plan.With("input.count", "200")), "must be in [-128, 127]")
	x.Noise = taggedNoise{taggedModel{Size: 2}}
	wantError(t, errorOf(x.Samples()), "taggedModel.Size (size) is 2")
}

func TestStdErrDBGrowsWithTheLargestTrial(t *testing.T) {
	wantClose(t, "a small error", rdrls.StdErrDB(2, 0.02), 0.0434294, 1e-7)
	// Of n trials, all are 1 and one is larger.
	const n = 10
	for _, large := range []float64{1e2, 1e4, 1e8} {
		mean, stdErr := (large+n-1)/n, (large-1)/n
		wantClose(t, "the error", rdrls.StdErrDB(mean, stdErr), rdrls.DB(mean), 1e-6)
	}
}
