package compare

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/internal/work"
	"github.com/rdrls/lab/rdrls/sweep"
)

const (
	// Tuning takes the seed's trials from here on, so the experiment's own stay fresh.
	firstTuningTrial = 900_000_000
	// The best of many settings on a few trials is partly lucky. So the finalists, with
	// the settings as given, meet again on playOffFactor times as many new trials.
	finalists, playOffFactor = 5, 4
)

func usualTuningTrials(x rdrls.Experiment) int {
	const enoughCost = 6e5 // four trials of the paper's scenario
	return min(20, max(2, x.Trials/50, min(x.Trials/4, int(enoughCost/work.Cost(x)))))
}

// outcome is what some trials showed of one setting, in decibels. Both are +Inf if it cannot run or diverged.
type outcome struct{ score, steady float64 }

// plannedTrials counts the trials of single algorithms in the whole contest.
func (t *contest) plannedTrials() (trials float64) {
	for _, e := range t.entrants {
		if trials += float64(t.x.Trials); e.space != nil {
			trials += float64(t.TuningTrials * (t.Effort + (finalists+1)*playOffFactor))
		}
	}
	return trials
}

// tune runs the searches side by side, so that each round has work for many cores.
func (t *contest) tune(ctx context.Context) error {
	batches := make([][][]float64, len(t.entrants))
	for _, e := range t.entrants {
		e.search = newSearch(e.space, t.Effort)
	}
	for {
		for n, e := range t.entrants {
			batches[n] = e.search.next()
		}
		if !slices.ContainsFunc(batches, func(batch [][]float64) bool { return batch != nil }) {
			break
		}
		outcomes, err := t.try(ctx, batches, firstTuningTrial, t.TuningTrials)
		if err != nil {
			return err
		}
		for n, e := range t.entrants {
			var losses []float64
			for _, o := range outcomes[n] {
				losses = append(losses, t.loss(o, 0))
			}
			if e.outcomes = append(e.outcomes, outcomes[n]...); losses != nil {
				e.search.learn(batches[n], losses)
			}
		}
	}
	return t.playOff(ctx)
}

func (t *contest) playOff(ctx context.Context) error {
	batches := make([][][]float64, len(t.entrants))
	for n, e := range t.entrants {
		if e.space == nil {
			continue
		}
		t.runner.meter.Add(float64((t.Effort - len(e.search.tried)) * t.TuningTrials)) // a small space runs out of settings
		// Values as given that lie outside the ranges take part too, unless the user chose those ranges.
		if !slices.ContainsFunc(e.space, func(d dimension) bool { return d.asked && (d.start < d.from || d.start > d.to) }) {
			batches[n] = [][]float64{nil}
		}
		batches[n] = append(batches[n], t.finalistsOf(e)...)
	}
	outcomes, err := t.try(ctx, batches, firstTuningTrial+t.TuningTrials, playOffFactor*t.TuningTrials)
	if err != nil {
		return err
	}
	for n, e := range t.entrants {
		lowest := math.Inf(1)
		for f, values := range batches[n] {
			loss := t.loss(outcomes[n][f], 0)
			if values != nil {
				loss += e.search.pullOn(values)
			}
			if loss < lowest {
				e.best, lowest = values, loss
			}
		}
		if e.space != nil && math.IsInf(lowest, 1) {
			t.warn("%s diverged at every setting that tuning tried, so it runs as given; try other ranges", e.name)
		}
	}
	return nil
}

// finalistsOf returns the best settings that the search has tried. Its few trials can put all steady states a decibel
// too high or low, so under the score speed each finalist is the best for a slightly different floor.
func (t *contest) finalistsOf(e *entrant) (values [][]float64) {
	points := slices.Clone(e.search.tried)
	for _, shift := range []float64{0, -0.5, 0.5, -1, 1}[:min(finalists, len(points))] {
		for n := range points {
			points[n].loss = t.loss(e.outcomes[n], shift) + e.search.pullOn(points[n].values)
		}
		untaken := slices.DeleteFunc(slices.Clone(points), func(p point) bool { return holds(values, p.values) })
		values = append(values, slices.MinFunc(untaken, byLoss).values)
	}
	return values
}

// try returns the outcome of each entrant at each of its batch of values.
func (t *contest) try(ctx context.Context, batches [][][]float64, firstTrial, trials int) ([][]outcome, error) {
	requests, outcomes, running := make([]*request, len(batches)), make([][]outcome, len(batches)), make([][]int, len(batches))
	for n, e := range t.entrants {
		requests[n], outcomes[n] = &request{entrant: e}, slices.Repeat([]outcome{{math.Inf(1), math.Inf(1)}}, len(batches[n]))
		for b, values := range batches[n] {
			// An algorithm may refuse values in its Start method, which no tag tells of.
			if algorithm, err := e.at(values); err == nil && t.x.Check(algorithm) == nil {
				requests[n].algorithms, running[n] = append(requests[n].algorithms, algorithm), append(running[n], b)
			}
		}
	}
	if err := t.runner.run(ctx, requests, firstTrial, trials, t.measure(work.NoCurve)); err != nil {
		return nil, fmt.Errorf("tuning: %w", err)
	}
	for n, r := range requests {
		for a, tally := range r.tallies {
			o := outcome{mean(t.scores(tally)), rdrls.DB(max(tally.Steady, 1e-300))}
			if t.goal.Kind == work.Speed {
				o.score = rdrls.DB(o.score)
			}
			outcomes[n][running[n][a]] = o
		}
	}
	return outcomes, nil
}

// loss is what tuning makes lowest. The shift moves the floor, if the score has one.
func (t *contest) loss(o outcome, shift float64) float64 {
	if t.goal.Kind != work.Speed {
		return o.score
	}
	// Each decibel above the floor buys speed, so it must cost more than it can buy.
	gap := o.steady - t.goal.Floor - shift
	return o.score + max(3*gap, -gap)
}

// chooseFloor takes the steady state of the first algorithm as it was given.
func (t *contest) chooseFloor(ctx context.Context) error {
	first := &request{entrant: t.entrants[0], algorithms: []rdrls.Algorithm{t.entrants[0].chosen()}}
	if err := t.runner.run(ctx, []*request{first}, firstTuningTrial+t.TuningTrials, playOffFactor*t.TuningTrials, t.measure(work.NoCurve)); err != nil {
		return err
	}
	steady := first.tallies[0].Steady
	if !(steady > 0 && work.Near*work.Near*steady < t.untrained) {
		return fmt.Errorf("before tuning, %s has its steady state at %.1f dB, which is too high to be the floor; name one, as in speed:-25", first.name, rdrls.DB(steady))
	}
	t.goal.Floor = math.Round(10*rdrls.DB(steady)) / 10
	t.Score = sweep.SpeedTo(t.goal.Floor)
	return nil
}
