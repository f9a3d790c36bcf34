package datasets

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"time"

	"github.com/rdrls/lab/datasets/internal/cell"
	"github.com/rdrls/lab/datasets/internal/samples"
	"github.com/rdrls/lab/rdrls"
)

// FitOptions says how to run an algorithm on a recording.
type FitOptions struct {
	// Network has its nodes in the order of [Recording.Nodes]. Nil links them all.
	Network *rdrls.Network
	// WarmUp is how many of the first instants are left out of the mean errors, since
	// estimates start at zero. Zero means ten for each tap, but no more than a tenth
	// of the recording; a negative number means none.
	WarmUp int
	// Predictions, if set, receives CSV with a row for each sample that was used:
	// node, time, d, prediction, error, and 1 if its step was clipped.
	Predictions io.Writer
	// Progress, if set, is called about ten times a second and once at the end.
	Progress func(rdrls.Progress)
}

// Fit is what an algorithm made of a recording.
type Fit struct {
	// Algorithm is the one that ran.
	Algorithm rdrls.Algorithm
	Nodes     []NodeFit
	// Instants counts them all, and WarmUp those left out of the mean errors.
	Instants, WarmUp int
	// Error is over all the nodes' samples together. So is Baseline, the error of repeating
	// a signal's last value; it is NaN unless a signal is predicted from its own past.
	Error, Baseline MeanError
	// Block is the number of instants that each entry of a node's Errors and Clips stands for.
	// It is 1 unless the recording has more than a million samples.
	Block int
	// Times holds the stamp of the first instant in each block.
	Times []float64
	// Warnings include the recording's.
	Warnings []string
}

// NodeFit is one node's part of a [Fit].
type NodeFit struct {
	Name string
	// Weights is the estimate after the last instant, newest tap first.
	Weights []float64
	// Each instant is one of Used; Missing, with no row or a missing value; or Waiting, with
	// a gap in the past values that make the regressor. The node combines at all of them.
	Used, Missing, Waiting int
	// Clipped counts the steps that a bound shortened.
	Clipped         int
	Error, Baseline MeanError
	// Errors holds d − uᵀw over time, with w from before the sample, and NaN where none was used.
	// For a block of several instants it is the largest in size. Clips counts the clipped steps in each.
	Errors []float64
	Clips  []int
}

// MeanError is the root mean square and the mean absolute value of prediction errors. It is NaN if there were none.
type MeanError struct{ RMS, MAE float64 }

// Fit runs an algorithm over the recording, from estimates of zero.
func (r *Recording) Fit(ctx context.Context, algorithm rdrls.Algorithm, options FitOptions) (*Fit, error) {
	filter, err := r.newFilter(ctx, algorithm, options.Network)
	if err != nil {
		return nil, err
	}
	t := newTally(r, algorithm, options.WarmUp)
	log := newPredictionLog(options.Predictions, r.samples)
	progress := progressClock{report: options.Progress, start: time.Now()}
	defer progress.end()
	err = r.each(ctx, func(now Instant, read samples.Instant) error {
		out, err := filter.Step(now.U, now.D)
		if err != nil {
			return namedError{r.withNames(err.Error()), err}
		}
		t.add(now, read.Values, out)
		progress.tick(read.Records, r.samples.Records)
		return log.write(now, out)
	})
	if err = cmp.Or(err, log.flush()); err != nil {
		return nil, err
	}
	fit := t.finish(filter.Weights())
	if !slices.ContainsFunc(fit.Nodes, func(n NodeFit) bool { return n.Used > 0 }) {
		return nil, fmt.Errorf("none of the %v can be used: %s", r, t.whyUnused())
	}
	fit.Warnings = append(r.Warnings(), t.warnings()...)
	for _, warning := range filter.Warnings() {
		fit.Warnings = append(fit.Warnings, r.withNames(warning))
	}
	return fit, nil
}

// newFilter shows the filter the start of the recording, so that it can adapt from the first instant.
func (r *Recording) newFilter(ctx context.Context, algorithm rdrls.Algorithm, network *rdrls.Network) (filter *rdrls.Filter, err error) {
	if err := r.check(); err != nil {
		return nil, err
	}
	nodes := len(r.samples.Nodes)
	if network == nil {
		if network, err = rdrls.Complete(nodes); err != nil {
			return nil, fmt.Errorf("with no network given, all %d nodes are linked, but %w", nodes, err)
		}
	}
	if network.Nodes() != nodes {
		return nil, fmt.Errorf("the network has %d nodes but the recording has %d; Recording.LoadNetwork matches them by name", network.Nodes(), nodes)
	}
	if filter, err = rdrls.NewFilter(network, r.Taps(), algorithm); err != nil {
		return nil, err
	}
	enough := errors.New("enough has been previewed")
	err = r.Each(ctx, func(now Instant) error {
		if more, err := filter.Preview(now.U, now.D); err != nil || !more {
			return cmp.Or(err, enough)
		}
		return nil
	})
	if err != nil && !errors.Is(err, enough) {
		return nil, err
	}
	return filter, nil
}

var numberedNode = regexp.MustCompile(`\bnode \d+\b`)

// withNames puts the nodes' names where a filter's message has their numbers.
func (r *Recording) withNames(message string) string {
	return numberedNode.ReplaceAllStringFunc(message, func(words string) string {
		if k, _ := strconv.Atoi(words[len("node "):]); k >= 1 && k <= len(r.samples.Nodes) {
			return "node " + cell.Quote(r.samples.Nodes[k-1])
		}
		return words
	})
}

type namedError struct {
	text  string
	cause error
}

func (e namedError) Error() string { return e.text }
func (e namedError) Unwrap() error { return e.cause }

type progressClock struct {
	report      func(rdrls.Progress)
	start, last time.Time
	records     int
	done        float64
}

func (p *progressClock) tick(records, total int) {
	p.done = float64(records) / float64(total)
	if p.report == nil || records-p.records < 256 {
		return
	}
	p.records = records
	if now := time.Now(); now.Sub(p.last) >= 100*time.Millisecond {
		elapsed := now.Sub(p.start)
		p.last = now
		p.report(rdrls.Progress{Done: p.done, Elapsed: elapsed, Left: time.Duration(math.Round(float64(elapsed) * (1/p.done - 1)))})
	}
}

func (p *progressClock) end() {
	if p.report != nil {
		p.report(rdrls.Progress{Done: p.done, Elapsed: time.Since(p.start), Ended: true})
	}
}
