package rdrls

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rdrls/lab/internal/ambient"
	"github.com/rdrls/lab/rdrls/internal/kernel"
)

// Run runs the algorithms on the experiment's trials. An algorithm that diverges
// is no error: the result reports it, and the others finish.
func (x Experiment) Run(ctx context.Context, algorithms ...Algorithm) (*Result, error) {
	j, err := newJob(x, algorithms)
	if err != nil {
		return nil, err
	}
	if ctx == nil {
		ctx = context.Background()
	}
	totals := newTotals(j)
	finished := make(chan error, 1)
	ctx, cancel := context.WithCancel(ctx)
	defer cancel() // in case Progress panics
	go func() { finished <- j.runTrials(ctx, totals) }()
	if err := j.watch(finished); err != nil {
		return nil, err
	}
	return totals.result(), nil
}

// Check returns the error that Run would give before its first sample, without running anything.
func (x Experiment) Check(algorithms ...Algorithm) error {
	_, err := newJob(x, algorithms)
	return err
}

// job is a checked experiment, with everything that its trials share.
type job struct {
	Experiment
	algorithms []Algorithm
	names      []string
	weights    [][]float64 // by algorithm, then link
	steady     Span
	kernels    *kernel.Set
	warnings   []string
	heavyTails bool // some node's noise has no variance

	// sideBySide trials run at once, on teamSize cores each.
	sideBySide, teamSize int
	samplesDone          atomic.Int64
}

func newJob(x Experiment, algorithms []Algorithm) (j *job, err error) {
	defer catch(&err, "an algorithm or model, while starting,")
	if x, err = x.resolved(); err != nil {
		return nil, err
	}
	if len(algorithms) == 0 {
		return nil, errors.New("there is no algorithm to run; give at least one, such as RobustRLS{}")
	}
	j = &job{Experiment: x, algorithms: slices.Clone(algorithms), steady: x.steadySpan(), warnings: x.Network.warnings()}
	if j.kernels, err = kernel.Choose(); err != nil {
		return nil, err
	}
	if after := x.changeAfter(); after >= x.Iterations {
		j.warnings = append(j.warnings, fmt.Sprintf("the target never changes: the change comes after sample %d, and the run ends at %d", after, x.Iterations))
	}
	updates, err := j.startAll()
	if err != nil {
		return nil, err
	}
	j.names = distinctNames(algorithms)
	if err := j.planMemory(updates, cmp.Or(x.Workers, runtime.GOMAXPROCS(0))); err != nil {
		return nil, err
	}
	for a, update := range updates {
		weights, err := linkWeights(update.rule, x.Network)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", j.names[a], err)
		}
		j.weights = append(j.weights, weights)
		if update.cooperation == Incremental && x.LinkFailure > 0 {
			return nil, fmt.Errorf("%s: incremental cooperation has no way round a failed link; set LinkFailure to 0", j.names[a])
		}
		j.warnings = append(j.warnings, update.warnings(j.names[a], x.Network)...)
	}
	if err := checkPresent(nil, x.Change); err != nil {
		return nil, err
	}
	return j, j.checkModels(slices.ContainsFunc(updates, func(u Update) bool { return u.needsPowers }))
}

func (j *job) checkModels(needPowers bool) error {
	var inputPowers []float64
	anyPower := false
	for k := range j.Network.Nodes() {
		m, err := j.startModels(j.FirstTrial, k)
		if err != nil {
			return err
		}
		anyPower = anyPower || m.powerRatio() > 0
		j.heavyTails = j.heavyTails || math.IsInf(m.noise.Power, 1)
		inputPowers = append(inputPowers, m.inputPower)
	}
	for a, algorithm := range j.algorithms {
		j.warnings = append(j.warnings, unitWarnings(j.names[a], algorithm, inputPowers)...)
	}
	if needPowers && !anyPower {
		return errors.New("the first bound of R-dRLS comes from the signal powers, which are zero here; set xi0")
	}
	return nil
}

func (u Update) warnings(name string, n *Network) []string {
	for k := 0; u.cooperation == Incremental && k < n.Nodes(); k++ {
		if _, linked := n.link(k, (k+1)%n.Nodes()); !linked {
			return []string{fmt.Sprintf("%s passes its estimate through the nodes in order, which takes links that the network lacks, such as %d to %d", name, k+1, (k+1)%n.Nodes()+1)}
		}
	}
	return nil
}

func (j *job) startAll() ([]Update, error) {
	updates := make([]Update, len(j.algorithms))
	setup := Setup{Nodes: j.Network.Nodes(), Taps: len(j.Target), Network: j.Network}
	for a, algorithm := range j.algorithms {
		var err error
		if updates[a], err = start(algorithm, setup, j.Rule); err != nil {
			return nil, err
		}
	}
	return updates, nil
}

// runTrials adds the trials to the totals in their own order, whichever ends
// first, because floating-point sums depend on it. A trial starts only once it
// has a spare record, so memory does not grow with their number.
func (j *job) runTrials(ctx context.Context, totals *totals) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	spare := make(chan *record, j.records())
	for range cap(spare) {
		spare <- newRecord(j)
	}
	var (
		workers sync.WaitGroup
		claimed atomic.Int64
		mutex   sync.Mutex
		waiting = map[int]*record{}
	)
	work := func() {
		for {
			var rec *record
			select {
			case rec = <-spare:
			case <-ctx.Done():
				return
			}
			trial := int(claimed.Add(1)) - 1
			if trial >= j.Trials {
				spare <- rec
				return
			}
			if err := j.runTrial(ctx, j.FirstTrial+trial, rec); err != nil {
				cancel(err)
				return
			}
			mutex.Lock()
			for waiting[trial] = rec; waiting[totals.trials] != nil; {
				next := waiting[totals.trials]
				delete(waiting, totals.trials)
				totals.add(next)
				spare <- next
			}
			mutex.Unlock()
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

// records is how many trials may be running or waiting their turn to be added.
func (j *job) records() int { return min(2*j.sideBySide-1, j.Trials) }

// watch reports progress until the trials are over.
func (j *job) watch(finished <-chan error) error {
	report := j.Progress
	if begin := ambient.Get().Progress; report == nil && begin != nil {
		update := begin("")
		report = func(p Progress) { update(ambient.Progress(p)) }
	}
	if report == nil {
		return <-finished
	}
	began := time.Now()
	now := func(ended bool) Progress {
		p := Progress{Done: float64(j.samplesDone.Load()) / (float64(j.Trials) * float64(j.Iterations)), Elapsed: time.Since(began), Ended: ended}
		if p.Done > 0 && !ended {
			p.Left = time.Duration(min(float64(p.Elapsed)*(1-p.Done)/p.Done, 1e18))
		}
		return p
	}
	ticker := time.NewTicker(100 * time.Millisecond)
	defer ticker.Stop()
	for {
		select {
		case err := <-finished:
			report(now(true))
			return err
		case <-ticker.C:
			report(now(false))
		}
	}
}
