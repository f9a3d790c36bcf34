package datasets

import (
	"fmt"
	"math"
	"slices"

	"github.com/rdrls/lab/datasets/internal/cell"
	"github.com/rdrls/lab/rdrls"
)

// keptErrors bounds the entries that a fit keeps over time, so that its memory does not grow with the recording.
const keptErrors = 1 << 20

// tally gathers a fit, instant by instant.
type tally struct {
	fit              Fit
	recording        *Recording
	errors, baseline []errorSum
	// zero holds the errors of always predicting zero.
	zero       []errorSum
	mostBlocks int
}

type errorSum struct{ count, squares, sizes float64 }

func (s *errorSum) add(other errorSum) {
	s.count, s.squares, s.sizes = s.count+other.count, s.squares+other.squares, s.sizes+other.sizes
}

func oneError(e float64) errorSum { return errorSum{1, e * e, math.Abs(e)} }

func (s errorSum) mean() MeanError {
	return MeanError{math.Sqrt(s.squares / s.count), s.sizes / s.count}
}

func newTally(r *Recording, algorithm rdrls.Algorithm, warmUp int) *tally {
	if warmUp == 0 {
		warmUp = min(10*r.Taps(), r.samples.Stamps/10)
	}
	nodes := len(r.samples.Nodes)
	t := &tally{
		fit: Fit{Algorithm: algorithm, WarmUp: max(warmUp, 0), Block: 1}, recording: r,
		errors: make([]errorSum, nodes), baseline: make([]errorSum, nodes), zero: make([]errorSum, nodes),
		mostBlocks: max(keptErrors/nodes&^1, 64),
	}
	for _, name := range r.samples.Nodes {
		t.fit.Nodes = append(t.fit.Nodes, NodeFit{Name: name})
	}
	return t
}

// add takes an instant, the values that were read for it, and the filter's output.
func (t *tally) add(now Instant, read []float64, out rdrls.Output) {
	f, width := &t.fit, t.recording.samples.Width
	if f.Instants%f.Block == 0 {
		t.startBlock(now.Time)
	}
	f.Instants++
	last := len(f.Times) - 1
	for k := range f.Nodes {
		n := &f.Nodes[k]
		switch {
		case !out.Missing[k]:
			n.Used, n.Errors[last] = n.Used+1, larger(n.Errors[last], out.Errors[k])
		case slices.ContainsFunc(read[k*width:][:width], isUnusable):
			n.Missing++
		default:
			n.Waiting++
		}
		if out.Clipped[k] {
			n.Clipped, n.Clips[last] = n.Clipped+1, n.Clips[last]+1
		}
		if !out.Missing[k] && f.Instants > f.WarmUp {
			t.errors[k].add(oneError(out.Errors[k]))
			t.zero[k].add(oneError(now.D[k]))
			if t.recording.ar > 0 {
				t.baseline[k].add(oneError(now.D[k] - now.U[k][0]))
			}
		}
	}
}

// isUnusable follows the rule of rdrls.Filter.
func isUnusable(value float64) bool { return !(math.Abs(value) <= 1e60) }

func larger(a, b float64) float64 {
	if math.IsNaN(a) || math.Abs(b) > math.Abs(a) {
		return b
	}
	return a
}

// startBlock first joins the blocks in pairs, if there is no room for another.
func (t *tally) startBlock(time float64) {
	f := &t.fit
	if len(f.Times) == t.mostBlocks {
		f.Block, f.Times = 2*f.Block, joinPairs(f.Times, func(first, _ float64) float64 { return first })
		for k := range f.Nodes {
			n := &f.Nodes[k]
			n.Errors, n.Clips = joinPairs(n.Errors, larger), joinPairs(n.Clips, func(a, b int) int { return a + b })
		}
	}
	f.Times = append(f.Times, time)
	for k := range f.Nodes {
		n := &f.Nodes[k]
		n.Errors, n.Clips = append(n.Errors, math.NaN()), append(n.Clips, 0)
	}
}

func joinPairs[T any](values []T, join func(a, b T) T) []T {
	for i := range len(values) / 2 {
		values[i] = join(values[2*i], values[2*i+1])
	}
	return values[:len(values)/2]
}

func (t *tally) finish(weights [][]float64) *Fit {
	var errors, baseline errorSum
	for k := range t.fit.Nodes {
		n := &t.fit.Nodes[k]
		n.Weights, n.Error, n.Baseline = weights[k], t.errors[k].mean(), t.baseline[k].mean()
		errors.add(t.errors[k])
		baseline.add(t.baseline[k])
	}
	t.fit.Error, t.fit.Baseline = errors.mean(), baseline.mean()
	fit := t.fit
	return &fit
}

func (t *tally) whyUnused() string {
	if slices.ContainsFunc(t.fit.Nodes, func(n NodeFit) bool { return n.Waiting > 0 }) {
		return fmt.Sprintf("no node has enough in a row to fill %s; use fewer, or check --interval", cell.Count(t.recording.Taps(), "tap"))
	}
	return "each has a missing value; check that no column in use is empty"
}

func (t *tally) warnings() (all []string) {
	f := &t.fit
	missing, waiting := 0, 0
	var idle, astray []string
	for k, n := range f.Nodes {
		if zero := t.zero[k].mean(); n.Error.MAE > 3*zero.MAE && zero.MAE > 0 {
			astray = append(astray, n.Name)
		}
		missing, waiting = missing+n.Missing, waiting+max(0, n.Waiting-t.recording.ar)
		if n.Used == 0 {
			idle = append(idle, n.Name)
		}
	}
	if missing > 0 {
		text := fmt.Sprintf("missing samples: %d of %d", missing, f.Instants*len(f.Nodes))
		if waiting > 0 {
			text += fmt.Sprintf(", and %d more had such a gap in their regressor", waiting)
		}
		all = append(all, text+"; at those instants the node combined but did not adapt")
	}
	if len(idle) > 0 {
		all = append(all, "these nodes had no usable sample: "+cell.List(idle)+"; they still combine, starting from zero, which can slow their neighbours greatly, so consider leaving them out")
	}
	if len(astray) > 0 {
		all = append(all, "the errors are over three times those of predicting zero at "+cell.List(astray)+"; the algorithm may be unstable, or the nodes may differ in scale or follow no common model")
	}
	if len(astray) == 0 && f.Error.MAE > 3*f.Baseline.MAE && f.Baseline.MAE > 0 {
		all = append(all, fmt.Sprintf("the errors are %.3g times those of repeating the last value, so the weights may not have converged; if the signals are far from zero, subtract their means", f.Error.MAE/f.Baseline.MAE))
	}
	if math.IsNaN(f.Error.RMS) {
		all = append(all, fmt.Sprintf("no sample was used after the warm-up of %d instants, so there are no mean errors; shorten --warm-up", f.WarmUp))
	}
	return all
}
