package work

import (
	"context"
	"reflect"
	"slices"
	"sync"

	"github.com/rdrls/lab/rdrls"
)

// Sharing is [InProcess] that draws a trial once for several jobs of one built-in algorithm each. Every job gets the block that it would alone.
func Sharing(ctx context.Context, b Batch) error {
	groups := b.sharedJobs()
	joint := Batch{Cores: b.Cores}
	for n, group := range groups {
		job, plan := group[0], b.Plans[group[0].Plan]
		for _, other := range group[1:] {
			plan.Algorithms = slices.Concat(plan.Algorithms, b.Plans[other.Plan].Algorithms)
		}
		job.Plan = n
		joint.Plans, joint.Jobs = append(joint.Plans, plan), append(joint.Jobs, job)
	}
	joint.Partly = func(job Job, done float64) {
		for _, member := range groups[job.Plan] {
			b.Partly(member, done)
		}
	}
	var (
		mutex sync.Mutex
		again []Job
	)
	joint.Finish = func(job Job, block Block) error {
		group := groups[job.Plan]
		if len(group) == 1 {
			return b.Finish(group[0], block)
		}
		var names []string
		for _, algorithm := range joint.Plans[job.Plan].Algorithms {
			names = append(names, algorithm.Name())
		}
		// A guard's warning does not say whose gain it acted on.
		ownerless := func(w rdrls.Warning) bool {
			return (w.Algorithm != "" || w.Sample > 0) && !slices.Contains(names, w.Algorithm)
		}
		if slices.ContainsFunc(block.Doubts, ownerless) {
			mutex.Lock()
			defer mutex.Unlock()
			again = append(again, group...)
			return nil
		}
		for a, member := range group {
			own := block
			own.Tallies = block.Tallies[a : a+1]
			own.Doubts = slices.DeleteFunc(slices.Clone(block.Doubts), func(w rdrls.Warning) bool { return w.Algorithm != "" && w.Algorithm != names[a] })
			if err := b.Finish(member, own); err != nil {
				return err
			}
		}
		return nil
	}
	if err := InProcess(ctx, joint); err != nil || again == nil {
		return err
	}
	b.Jobs = again
	return InProcess(ctx, b)
}

// sharedJobs groups the jobs that run the same trials. It leaves enough groups to keep the cores busy.
func (b Batch) sharedJobs() (groups [][]Job) {
	type trials struct {
		experiment, skip, trials int
		measure                  Measure
	}
	const groupsForCore = 4
	open, experiments := map[trials]int{}, b.sharedExperiments()
	for _, job := range b.Jobs {
		plan, key := b.Plans[job.Plan], trials{experiments[job.Plan], job.Skip, job.Trials, job.Measure}
		sameName := func(other Job) bool { return b.Plans[other.Plan].Algorithms[0].Name() == plan.Algorithms[0].Name() }
		most := min(MostTogether(plan.Experiment)*9/8, len(b.Jobs)/(groupsForCore*b.Cores)) // the usual field is nine
		at, found := open[key]
		if !found || key.experiment < 0 || len(groups[at]) >= most || slices.ContainsFunc(groups[at], sameName) {
			at, groups = len(groups), append(groups, nil)
			open[key] = at
		}
		groups[at] = append(groups[at], job)
	}
	return groups
}

// sharedExperiments gives plans the same number if their experiments are equal, and −1 to one that must run alone.
func (b Batch) sharedExperiments() []int {
	numbers := slices.Repeat([]int{-1}, len(b.Plans))
	var seen []rdrls.Experiment
	for p, plan := range b.Plans {
		if x := plan.Experiment; len(plan.Algorithms) == 1 && AllBuiltIn(plan) {
			x.Progress, x.Watch, x.Files = nil, nil, nil // functions are never equal
			if numbers[p] = slices.IndexFunc(seen, func(other rdrls.Experiment) bool { return reflect.DeepEqual(x, other) }); numbers[p] < 0 {
				numbers[p], seen = len(seen), append(seen, x)
			}
		}
	}
	return numbers
}
