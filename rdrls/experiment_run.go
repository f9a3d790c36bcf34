package rdrls

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rdrls/lab/internal/host"
)

// Run runs the algorithms on the experiment's trials. An algorithm that diverges
// is no error: the result reports it, and the others finish.
//
// If ctx ends the run after some trials have finished, Run returns the error together
// with the result of those trials, in which Partial is set.
func (x Experiment) Run(ctx context.Context, algorithms ...Algorithm) (result *Result, err error) {
	if ctx == nil {
		ctx = context.Background()
	}
	x.Files = nil // it has served, and need not travel to compiled code
	// A prompt or a notebook draws the curves meanwhile, compiles slow code, and keeps an interrupted run's trials.
	hooks := host.From[Plan, Result](ctx)
	if hooks.Follow != nil && x.Watch == nil && x.Trials != 1 {
		if watch, end := hooks.Follow(); watch != nil {
			x.Watch = watch
			defer end()
		}
	}
	here := func() (*Result, error) { return x.run(ctx, algorithms) }
	if hooks.Run != nil {
		result, err = hooks.Run(ctx, Plan{Experiment: x, Algorithms: algorithms}, here)
	} else {
		result, err = here()
	}
	if hooks.Stopped != nil && result != nil && result.Partial {
		hooks.Stopped(result)
	}
	return result, err
}

func (x Experiment) run(ctx context.Context, algorithms []Algorithm) (*Result, error) {
	j, err := newJob(x, algorithms)
	if err != nil {
		return nil, err
	}
	only := Metric(host.Only(ctx))
	j.skipsRecords, j.skipsEMSE = only != "", only != "" && only != EMSE
	totals := newTotals(j)
	finished := make(chan error, 1)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel() // in case Progress panics
	go func() { finished <- j.runTrials(ctx, totals) }()
	if err = j.watch(ctx, finished, totals); err != nil && (ctx.Err() == nil || !errors.Is(err, context.Cause(ctx))) {
		return nil, err
	}
	return totals.result(0), err
}

// Check returns the error that Run would give before its first sample, without running anything.
func (x Experiment) Check(algorithms ...Algorithm) error {
	_, err := newJob(x, algorithms)
	return err
}

// runTrials starts a trial only once it has a spare outcome, so memory does not grow with their number.
func (j *job) runTrials(ctx context.Context, totals *totals) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	spare := make(chan *outcome, j.outcomes())
	for range cap(spare) {
		spare <- newOutcome(j)
	}
	var (
		workers sync.WaitGroup
		claimed atomic.Int64
	)
	work := func() {
		for {
			var out *outcome
			select {
			case out = <-spare:
			case <-ctx.Done():
				return
			}
			trial := int(claimed.Add(1)) - 1
			if trial >= j.Trials {
				spare <- out
				return
			}
			if err := j.runTrial(ctx, j.FirstTrial+trial, out); err != nil {
				cancel(err)
				return
			}
			totals.take(out, spare)
		}
	}
	for range j.sideBySide {
		workers.Go(func() {
			returned := false
			defer func() {
				if !returned {
					cancel(errors.New("an algorithm or model ended its goroutine before the trial was over"))
				}
			}()
			work()
			returned = true
		})
	}
	workers.Wait()
	return context.Cause(ctx)
}

// outcomes is how many trials may be running or waiting their turn to be added.
func (j *job) outcomes() int { return min(2*j.sideBySide-1, j.Trials) }

// watchInterval is the least time between two calls of Experiment.Watch.
const watchInterval = time.Second / 2

// watch reports progress until the trials are over.
func (j *job) watch(ctx context.Context, finished <-chan error, totals *totals) error {
	report := j.Progress
	if begin := host.DisplayOf(ctx).Progress; report == nil && begin != nil {
		update := begin("")
		report = func(p Progress) { update(host.Progress(p)) }
	}
	if report == nil && j.Watch == nil {
		return <-finished
	}
	clock := host.StartClock(0)
	tell := func(ended bool) {
		p := Progress{Done: float64(j.samplesDone.Load()) / (float64(j.Trials) * float64(j.Iterations)), Ended: ended}
		if p.Elapsed, p.Left = clock.Read(p.Done); ended {
			p.Left = 0
		}
		if report != nil {
			report(p)
		}
	}
	shown, shownAt := 0, time.Now()
	err := host.Watch(finished, func() {
		if tell(false); j.Watch == nil || time.Since(shownAt) < watchInterval {
			return
		}
		if soFar := totals.result(shown); soFar != nil {
			shown = soFar.Plan.Experiment.Trials
			j.Watch(soFar)
			shownAt = time.Now()
		}
	})
	tell(true)
	return err
}
