// Package compare makes a fair comparison of algorithms. It tunes each of them with the same effort,
// runs the tuned ones on fresh trials, and says which differences are real.
//
// # Search ranges
//
// Tags on an algorithm's fields say where to look for their best values:
//
//	search:"log:0.001:2"         from 0.001 to 2, in ratios
//	search:"linear:1:2"          from 1 to 2, in steps
//	search:"memory:0.9:0.9999"   a forgetting factor λ, in ratios of 1 − λ
//	search:"-"                   never tuned
//	scale:"u^-2 M^-1"            the parameter's units, by which a log or linear range is multiplied
//
// In a scale, u is the input's root mean square, d that of the measurement without noise, w is
// d/u, M the number of taps and N the number of nodes. A power may hold another
// parameter, as in d^(2-p). Without a search tag the range is a guess
// around the field's value: from a hundredth to a hundred times, or a quarter to four times for a
// whole number. A value from 0.8 up to 1 is taken for a forgetting factor, unless its range tag allows more than 1.
// A field that is zero gets its whole range tag if that is finite, and otherwise 1e-5 to 100.
//
// A range widens when the best value lies at its edge: by up to twice itself, within the range tag, and never through zero.
package compare

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"runtime"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/internal/param"
	"github.com/rdrls/lab/rdrls/internal/work"
	"github.com/rdrls/lab/rdrls/sweep"
)

// Comparison is a contest between your algorithms and their rivals.
//
// A parameter stays fixed if Settings name it, if it came with the name, as in "dlms:mu=0.01",
// or if you gave it in place of its default, as in rdrls.LMS{Mu: 0.01}. A field of your own that has no
// default tag must always be given, so its value is only where the search starts.
type Comparison struct {
	// Experiment is the scenario. Its trials are those that the result reports on, and tuning uses others.
	// Its Workers and Progress serve the whole comparison.
	Experiment rdrls.Experiment
	// Algorithms are each compared with all the others. The table's differences are from the first.
	Algorithms []rdrls.Algorithm
	// Rivals are tuned just as Algorithms are. Nil means those of [Rivals] that can run the experiment
	// and are not among Algorithms. An empty slice means none.
	Rivals []rdrls.Algorithm
	// Settings are NAME=VALUE pairs, as --set gives them. They act on the rivals too.
	Settings []string
	// Search replaces ranges, as in "dlms.mu=log:1e-4:1" or "lambda=memory:0.9:0.999". They are neither scaled nor widened.
	Search []string
	// Score is what tuning makes lowest and the table reports. Empty means [sweep.WholeCurve].
	// Under [sweep.SpeedTo], each algorithm is tuned to have its steady state at the floor.
	// With "speed" alone, the floor is that of the first algorithm before tuning.
	Score sweep.Score
	// Metric is the error that is scored. Empty means the experiment's own measure, or else the MSD, or the MSE where there is no MSD.
	Metric rdrls.Metric

	// AsGiven gives every trial the experiment's own target and time of change. Without it each trial draws
	// them, so that tuning cannot learn them; see [rdrls.Redraw]. A target that you wrote yourself is always kept.
	AsGiven bool

	// Recording is set if the experiment plays back recorded data.
	Recording *Recording

	// Vary, if it has a name, repeats the tuning and the comparison at each value of one setting, as in
	// sweep.Vary("snr", 0, 10, 20). Those runs have half the trials, and their searches start from each other's winners.
	Vary sweep.Axis

	// Effort is how many settings each of an algorithm's five searches tries, or fewer if it has
	// under five parameters. Zero means 120.
	Effort int
	// TuningTrials is the number of trials for each of them. Zero means 1,
	// or up to 5 in a small scenario, whose trials are quick and noisy.
	TuningTrials int

	// Dir, if not empty, is a folder that keeps finished trials. Whatever it holds is not computed again,
	// so a comparison resumes, and after a change to one algorithm its rivals cost nothing.
	Dir string

	// findings are those of the check, by name. All the contests of a run share them.
	findings map[string][]rdrls.Warning
}

// Run tunes the algorithms and compares them. One that diverges is no error: the result says so.
// Each algorithm of your own first goes through [rdrls.Experiment.CheckAlgorithm], and gets no verdict if it fails.
func (c Comparison) Run(ctx context.Context) (*Result, error) { return c.RunOn(ctx, work.Sharing) }

// RunOn is how package cluster has its workers do the trials.
//
// Deprecated: call Run, or the Compare method of a cluster's coordinator.
func (c Comparison) RunOn(ctx context.Context, backend work.Backend) (*Result, error) {
	if ctx == nil {
		ctx = context.Background()
	}
	c.findings = map[string][]rdrls.Warning{}
	t, err := c.prepare()
	if err == nil {
		err = t.prepareVaried()
	}
	if err == nil {
		err = t.checkAlgorithms(ctx)
	}
	if err != nil {
		return nil, err
	}
	t.runner.backend, t.runner.meter = backend, work.NewMeter(t.plannedTrials())
	var result *Result
	err = t.runner.meter.Watch(ctx, "compare", c.Experiment.Progress, func(ctx context.Context) (err error) {
		result, err = t.run(ctx)
		return err
	})
	return result, err
}

// contest is a checked comparison under way.
type contest struct {
	Comparison
	x         rdrls.Experiment // after the settings
	goal      work.Goal
	plain     work.Measure // of the metric
	untrained float64      // the metric of an estimate of zero
	entrants  []*entrant
	runner    runner
	warnings  []rdrls.Warning

	// varied holds a contest for each value of Vary. Each of those has its value; warm says that its searches
	// start from another's winners, and repeats that it is the comparison's own scenario.
	varied        []*contest
	value         string
	warm, repeats bool
}

func (c Comparison) prepare() (t *contest, err error) {
	defer func() {
		if value := recover(); value != nil {
			err = fmt.Errorf("an algorithm's Name method panicked: %v", value)
		}
	}()
	t = &contest{Comparison: c}
	t.Score, t.Effort = cmp.Or(c.Score, sweep.WholeCurve), cmp.Or(c.Effort, 120)
	if t.goal, err = work.ParseGoal(string(t.Score)); err != nil {
		return nil, err
	}
	if err := cmp.Or(
		param.Check("the effort", float64(t.Effort), "[1,2000]"),
		param.Check("the number of tuning trials", float64(c.TuningTrials), "[0,100000]"),
	); err != nil {
		return nil, err
	}
	if err := t.enter(); err != nil {
		return nil, err
	}
	var algorithms []rdrls.Algorithm
	for _, e := range t.entrants {
		algorithms = append(algorithms, e.given)
	}
	if t.x, t.plain, err = work.Choose(t.x, c.Metric, algorithms...); err != nil {
		return nil, err
	}
	if t.x.Trials < 2 && c.Recording == nil {
		return nil, fmt.Errorf("a comparison needs at least 2 trials to tell real differences from chance, and has %d", t.x.Trials)
	}
	if err := t.checkTrials(); err != nil {
		return nil, err
	}
	if t.x.FirstTrial+t.x.Trials > firstTuningTrial {
		return nil, fmt.Errorf("the trials after number %d are kept for tuning; use earlier ones", firstTuningTrial)
	}
	t.TuningTrials = cmp.Or(c.TuningTrials, usualTuningTrials(t.x))
	if c.Recording != nil {
		if err := t.checkRecording(); err != nil {
			return nil, err
		}
	}
	t.runner = runner{dir: c.Dir, cores: cmp.Or(c.Experiment.Workers, runtime.GOMAXPROCS(0))}
	return t, t.chooseRanges()
}

func (t *contest) run(ctx context.Context) (*Result, error) {
	r, err := t.compete(ctx)
	for _, step := range []func(context.Context, *Result) error{t.atEqualSettings, t.tryNearby, t.probeSensitivity, t.vary, t.cost} {
		if err == nil {
			err = step(ctx, r)
		}
	}
	if err != nil {
		return nil, err
	}
	r.Blocks, r.Reused = t.runner.blocks, t.runner.reused
	return r, nil
}

// compete tunes the entrants, and runs them on the experiment's own trials.
func (t *contest) compete(ctx context.Context) (_ *Result, err error) {
	if t.untrained, err = work.Untrained(ctx, t.x, t.plain); err != nil {
		return nil, err
	}
	if err := t.identify(ctx); err != nil {
		return nil, err
	}
	if t.goal.Kind == work.Speed && math.IsNaN(t.goal.Floor) {
		if err := t.chooseFloor(ctx); err != nil {
			return nil, err
		}
	}
	if err := t.tune(ctx); err != nil {
		return nil, err
	}
	// The tuned values may lead into code that the first ones left unseen.
	if err := t.identify(ctx); err != nil {
		return nil, err
	}
	var requests []*request
	for _, e := range t.entrants {
		final := t.request(e, t.x.FirstTrial, t.x.Trials, work.WholeCurve, e.chosen())
		final.measure.Parts = true
		requests = append(requests, &final)
	}
	if err := t.runner.run(ctx, requests); err != nil {
		return nil, err
	}
	return t.report(requests), nil
}

func (t *contest) request(e *entrant, firstTrial, trials int, curve work.Extent, algorithms ...rdrls.Algorithm) request {
	q := request{entrant: e, algorithms: algorithms, x: t.x, measure: work.Measure{Metric: t.plain.Metric, Curve: curve, EachTrial: true}}
	q.x.FirstTrial, q.x.Trials = firstTrial, trials
	q.measure.ScoreOnly = !work.IsUsers(e.given) // a NaN in what a user's algorithm records is worth a warning
	if t.goal.Kind == work.Speed && !math.IsNaN(t.goal.Floor) {
		q.measure.Level = t.goal.Level()
	}
	if t.Recording != nil {
		t.onRecording(&q)
	}
	return q
}

// scores returns each trial's score.
func (t *contest) scores(trials []work.Trial) []float64 {
	scores := make([]float64, len(trials))
	for n, trial := range trials {
		switch {
		case math.IsInf(trial.Whole, 1): // it diverged, perhaps after the samples that count
			scores[n] = trial.Whole
		case t.goal.Kind == work.Curve:
			scores[n] = trial.Whole
		case t.goal.Kind == work.Steady:
			scores[n] = trial.Steady
		default:
			scores[n] = float64(trial.Reached)
		}
	}
	return scores
}

func (t *contest) warn(kind rdrls.WarningKind, algorithm, format string, values ...any) {
	t.warnings = append(t.warnings, rdrls.Warning{Kind: kind, Algorithm: algorithm, Text: fmt.Sprintf(format, values...)})
}
