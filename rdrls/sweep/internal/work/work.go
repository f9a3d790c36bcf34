// Package work is what a sweep and whoever computes for it have in common: the
// jobs, the blocks of results that they yield, and the fingerprints that show two
// programs to compute the same thing.
package work

import (
	"context"
	"runtime"
	"sync"

	"golang.org/x/sync/semaphore"

	"github.com/rdrls/lab/internal/memory"
	"github.com/rdrls/lab/rdrls"
)

// Job is a run of trials of one plan.
type Job struct {
	// Index numbers the jobs of the whole sweep, and Plan indexes Batch.Plans.
	Index, Plan int
	// Skip counts the plan's trials before the job's.
	Skip, Trials int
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

type backendKey struct{}

// WithBackend diverts the sweep that runs under the context. It lets the
// cluster package in without making jobs and blocks public.
func WithBackend(ctx context.Context, backend Backend) context.Context {
	return context.WithValue(ctx, backendKey{}, backend)
}

// BackendOf returns the context's back end, or else the one that works in this process.
func BackendOf(ctx context.Context) Backend {
	if backend, ok := ctx.Value(backendKey{}).(Backend); ok {
		return backend
	}
	return inProcess
}

func inProcess(ctx context.Context, b Batch) error {
	coresEach := max(1, b.Cores/len(b.Jobs))
	return Each(ctx, len(b.Jobs), b.Cores, func(ctx context.Context, i int) error {
		job := b.Jobs[i]
		block, err := job.Run(ctx, b.Plans[job.Plan], coresEach, func(p rdrls.Progress) { b.Partly(job, p.Done) })
		if err != nil {
			return err
		}
		return b.Finish(job, block)
	})
}

// Run computes the job's block. The number of cores changes no bit of it.
func (j Job) Run(ctx context.Context, plan rdrls.Plan, cores int, progress func(rdrls.Progress)) (Block, error) {
	plan.Experiment.FirstTrial += j.Skip
	plan.Experiment.Trials = j.Trials
	result, err := run(ctx, plan, cores, progress)
	if err != nil {
		return Block{}, err
	}
	return blockOf(result), nil
}

// room holds back runs that would not fit in memory side by side; each run knows only of itself.
var room = sync.OnceValues(func() (*semaphore.Weighted, float64) {
	limit := int64(memory.Limit())
	return semaphore.NewWeighted(limit / 2), float64(limit / 2)
})

// Bytes estimates the memory that one algorithm takes on an experiment, as if it were an RLS.
func Bytes(x rdrls.Experiment) float64 {
	taps := float64(len(x.Target))
	return 8 * (float64(x.Network.Nodes())*(taps*taps+12*taps+256) + 12*float64(x.Iterations))
}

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

// Like reports whether two platforms give the same bits. The vector kernels agree with each other.
func (p Platform) Like(q Platform) bool {
	return p.Version == q.Version && p.Arch == q.Arch && (p.Kernel == "go") == (q.Kernel == "go")
}

func (p Platform) String() string {
	return "rdrls " + p.Version + " with the " + p.Kernel + " kernel on " + p.Arch
}
