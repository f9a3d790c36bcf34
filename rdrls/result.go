package rdrls

import (
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/rdrls/lab/internal/sheet"
)

// Result is the outcome of an experiment.
type Result struct {
	// Plan is what ran, with the number of trials filled in.
	Plan Plan
	// Curves holds one curve for each algorithm, in the order given.
	Curves []Curve
	// Steady is the span over which the steady-state values were averaged.
	Steady Span
	// Warnings name what a reader of these numbers should know, such as a divergence.
	Warnings []string
	// Version is the library's, and Kernel names the vector instructions used.
	// Kernels may differ in the last digits.
	Version, Kernel string
}

// Curve is one algorithm's results, averaged over the trials. Values are linear,
// not in dB. Slices by sample hold sample 1 at index 0, taken after its update.
// Standard errors come from the spread over trials, and are NaN after only one.
type Curve struct {
	Name string
	// MSD is the network's mean square deviation by sample, and StdErr its standard error.
	MSD, StdErr []float64
	// SteadyMSD is the mean of MSD over the steady span.
	SteadyMSD, SteadyStdErr float64
	// NodeMSD is each node's MSD over the steady span.
	NodeMSD, NodeStdErr []float64
	// NodeCurves is the MSD by node and then sample, if Experiment.KeepNodeCurves was set.
	NodeCurves [][]float64

	// Bound is the nodes' mean bound ξ by sample, Scale the mean factor by which it
	// shortened their steps, and Resetting the share of them being reset. They are
	// nil for an algorithm with no bound.
	Bound, Scale, Resetting []float64
	// Resets counts, over all trials, the times that any node was reset while none had been at the sample before.
	Resets int

	// Diverged counts the trials in which the estimate blew up, and Divergence is
	// the one at the earliest sample. MSD is +Inf from that sample on.
	Diverged   int
	Divergence Divergence
}

// Divergence is where an estimate blew up. All three count from 1.
type Divergence struct{ Trial, Node, Sample int }

// DB returns a power in decibels.
func DB(power float64) float64 { return 10 * math.Log10(power) }

// DB returns the learning curve in decibels.
func (c Curve) DB() []float64 {
	db := make([]float64, len(c.MSD))
	for i, msd := range c.MSD {
		db[i] = DB(msd)
	}
	return db
}

// MeanDB returns the mean MSD over the samples from to to, both included and
// counted from 1, in decibels. It is NaN unless the curve has them all.
func (c Curve) MeanDB(from, to int) float64 {
	if from < 1 || to < from || to > len(c.MSD) {
		return math.NaN()
	}
	return DB(sum(c.MSD[from-1:to]) / float64(to-from+1))
}

// Curve returns the curve with the given name.
func (r *Result) Curve(name string) (Curve, error) {
	if r == nil {
		return Curve{}, errors.New("the result is nil; look at the error that came with it")
	}
	var names []string
	for _, c := range r.Curves {
		if c.Name == name {
			return c, nil
		}
		names = append(names, c.Name)
	}
	return Curve{}, fmt.Errorf("there is no curve %q; the result has %s", name, strings.Join(names, ", "))
}

// Table returns a summary as cells of text: a header, then a row for each algorithm.
func (r *Result) Table() [][]string {
	if r == nil {
		return nil
	}
	table := [][]string{{"algorithm", fmt.Sprintf("MSD %d-%d (dB)", r.Steady.From, r.Steady.To), "std. error (dB)", "last MSD (dB)", "resets/trial", "diverged"}}
	for _, c := range r.Curves {
		resets := "-"
		if c.Bound != nil {
			resets = cell(float64(c.Resets) / float64(r.Plan.Experiment.Trials))
		}
		table = append(table, []string{
			c.Name, cell(DB(c.SteadyMSD)), cell(StdErrDB(c.SteadyMSD, c.SteadyStdErr)),
			cell(c.MeanDB(len(c.MSD), len(c.MSD))), resets, strconv.Itoa(c.Diverged),
		})
	}
	return table
}

func cell(value float64) string {
	if math.IsNaN(value) {
		return "-"
	}
	return strconv.FormatFloat(value, 'f', 2, 64)
}

// String returns the table, followed by any warnings.
func (r *Result) String() string {
	if r == nil {
		return "no result"
	}
	return strings.Join(append([]string{sheet.Align(r.Table())}, r.Warnings...), "\nwarning: ")
}
