// Package work is what sweeps, comparisons and whoever computes for them have in common: the
// jobs, the blocks of results that they yield, and the fingerprints that show two
// programs to compute the same thing.
package work

import (
	"context"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/rdrls/lab/internal/host"
	"github.com/rdrls/lab/internal/memory"
	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/internal/simd"
)

// Job is a run of trials of one plan.
type Job struct {
	// Index numbers the jobs of the whole sweep, and Plan indexes Batch.Plans.
	Index, Plan int
	// Skip counts the plan's trials before the job's.
	Skip, Trials int
	Measure      Measure
}

// Batch is the jobs that a sweep has left.
type Batch struct {
	Plans []rdrls.Plan
	Jobs  []Job
	// Cores is how many this process may use.
	Cores int
	// Partly may be told the share of a job that is done.
	Partly func(job Job, done float64)
	// Finish takes each job's block, once. It may be called from many goroutines.
	Finish func(job Job, block Block) error
}

// Backend finishes every job of a batch, or returns why not.
type Backend func(ctx context.Context, batch Batch) error

// ballast is never touched. Jobs hold little and drop much, and without it the garbage collector would run after every few trials.
var ballast = sync.OnceValue(func() []byte { return make([]byte, 32<<20) })

// InProcess is the [Backend] that uses this process's cores.
func InProcess(ctx context.Context, b Batch) error {
	ballast()
	coresEach := max(1, b.Cores/len(b.Jobs))
	return Each(ctx, len(b.Jobs), b.Cores, func(ctx context.Context, i int) error {
		job := b.Jobs[i]
		block, err := job.Run(ctx, b.Plans[job.Plan], coresEach, func(done float64) { b.Partly(job, done) })
		if err != nil {
			return err
		}
		return b.Finish(job, block)
	})
}

// Run computes the job's block, and tells partly the share that is done. The number of cores changes no bit of it.
// Trials run one at a time, because a score takes each trial's logarithm before the mean.
func (j Job) Run(ctx context.Context, plan rdrls.Plan, cores int, partly func(done float64)) (sum Block, err error) {
	first := plan.Experiment.FirstTrial + j.Skip
	if j.Measure.ScoreOnly {
		ctx = host.WithOnly(ctx, string(j.Measure.Named()))
	}
	for trial := range j.Trials {
		plan.Experiment.FirstTrial, plan.Experiment.Trials = first+trial, 1
		result, err := run(ctx, plan, cores, func(p rdrls.Progress) {
			if partly != nil {
				partly((float64(trial) + p.Done) / float64(j.Trials))
			}
		})
		if err != nil {
			return Block{}, err
		}
		if slices.ContainsFunc(result.Curves, func(c rdrls.Curve) bool { return c.Measure(j.Measure.Named()).BySample == nil }) {
			return Block{}, errNoMetric(j.Measure.Named())
		}
		sum.Merge(j.Measure.blockOf(result))
	}
	return sum, nil
}

// room holds back runs that would not fit in memory side by side; each run knows only of itself.
var room = sync.OnceValues(func() (*semaphore.Weighted, float64) {
	limit := int64(memory.Limit())
	return semaphore.NewWeighted(limit / 2), float64(limit / 2)
})

func run(ctx context.Context, plan rdrls.Plan, cores int, progress func(rdrls.Progress)) (*rdrls.Result, error) {
	free, all := room()
	need := int64(min(Bytes(plan.Experiment)*float64(len(plan.Algorithms)*cores), all))
	if err := free.Acquire(ctx, need); err != nil {
		return nil, context.Cause(ctx)
	}
	defer free.Release(need)
	if progress == nil {
		progress = func(rdrls.Progress) {} // or the prompt would draw a bar for every job
	}
	plan.Experiment.Workers, plan.Experiment.Progress = cores, progress
	return plan.Run(ctx)
}

// Platform is what can change the last digits of a result.
type Platform struct{ Version, Kernel, Arch string }

func platformOf(r *rdrls.Result) Platform { return Platform{r.Version, r.Kernel, runtime.GOARCH} }

// ThisPlatform returns that of this process. It has no kernel if RDRLS_KERNEL is wrong, which any run reports.
func ThisPlatform() Platform {
	p := Platform{Version: rdrls.Version, Arch: runtime.GOARCH}
	if kernels, err := simd.Choose(); err == nil {
		p.Kernel = kernels.Name
	}
	return p
}

// Like reports whether two platforms give the same bits. The vector kernels agree with each other.
func (p Platform) Like(q Platform) bool {
	return p.Version == q.Version && p.Arch == q.Arch && (p.Kernel == "go") == (q.Kernel == "go")
}

func (p Platform) String() string {
	return "rdrls " + p.Version + " with the " + p.Kernel + " kernel on " + p.Arch
}
