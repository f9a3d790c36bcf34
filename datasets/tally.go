package datasets

import (
	"fmt"
	"math"
	"math/cmplx"
	"slices"

	"github.com/rdrls/lab/datasets/internal/cell"
)

// keptErrors bounds the entries that a fit keeps over time, so that its memory does not grow with the recording.
const keptErrors = 1 << 20

// tally holds each node's sums of errors: its own, those of repeating the last value, and those of predicting zero.
type tally struct {
	errors, baseline, zero []errorSum
	mostBlocks             int
}

func newTally(nodes int) tally {
	return tally{make([]errorSum, nodes), make([]errorSum, nodes), make([]errorSum, nodes), max(keptErrors/nodes&^1, 64)}
}

type errorSum struct{ count, squares, sizes float64 }

func (s *errorSum) add(other errorSum) {
	s.count, s.squares, s.sizes = s.count+other.count, s.squares+other.squares, s.sizes+other.sizes
}

func oneError(size float64) errorSum { return errorSum{1, size * size, size} }

func (s errorSum) mean() MeanError {
	return MeanError{math.Sqrt(s.squares / s.count), s.sizes / s.count}
}

// add takes an instant and what the filter made of it.
func (t *fitting) add(now *frame, out *outcome) {
	f := t.fit
	if f.Instants%f.Block == 0 {
		t.startBlock(now.read.Time)
	}
	f.Instants++
	last := len(f.Times) - 1
	for k := range f.Nodes {
		n, e := &f.Nodes[k], out.errors[k]
		switch {
		case !out.missing[k] && f.IsComplex:
			n.Used, n.ComplexErrors[last] = n.Used+1, largerComplex(n.ComplexErrors[last], e)
		case !out.missing[k]:
			n.Used, n.Errors[last] = n.Used+1, larger(n.Errors[last], real(e))
		case slices.ContainsFunc(now.own[k], isUnusable):
			n.Missing++
		default:
			n.Waiting++
		}
		if out.clipped[k] {
			n.Clipped, n.Clips[last] = n.Clipped+1, n.Clips[last]+1
		}
		if f.Rate > 0 {
			n.Frequencies[last] = out.frequencies[k]
		}
		if !out.missing[k] && f.Instants > f.WarmUp {
			t.errors[k].add(oneError(size(e)))
			t.zero[k].add(oneError(size(now.value(now.own[k], 0))))
			if t.recording.ar > 0 {
				t.baseline[k].add(oneError(t.scales.ofD(k) * size(now.value(now.d, k)-now.value(now.u[k], 0))))
			}
		}
	}
}

// isUnusable follows the rule of rdrls.Filter.
func isUnusable(value float64) bool { return !(math.Abs(value) <= 1e60) }

func larger(a, b float64) float64 { return real(largerComplex(complex(a, 0), complex(b, 0))) }

func largerComplex(a, b complex128) complex128 {
	if math.IsNaN(real(a)) || size(b) > size(a) {
		return b
	}
	return a
}

// startBlock first joins the blocks in pairs, if there is no room for another.
func (t *fitting) startBlock(time float64) {
	f := t.fit
	if len(f.Times) == t.mostBlocks {
		f.Block, f.Times = 2*f.Block, joinPairs(f.Times, func(first, _ float64) float64 { return first })
		for k := range f.Nodes {
			n := &f.Nodes[k]
			n.Errors, n.Clips = joinPairs(n.Errors, larger), joinPairs(n.Clips, func(a, b int) int { return a + b })
			n.ComplexErrors, n.Frequencies = joinPairs(n.ComplexErrors, largerComplex), joinPairs(n.Frequencies, func(_, last float64) float64 { return last })
		}
	}
	f.Times = append(f.Times, time)
	for k := range f.Nodes {
		n := &f.Nodes[k]
		if n.Clips = append(n.Clips, 0); f.IsComplex {
			n.ComplexErrors = append(n.ComplexErrors, cmplx.NaN())
		} else {
			n.Errors = append(n.Errors, math.NaN())
		}
		if f.Rate > 0 {
			n.Frequencies = append(n.Frequencies, math.NaN())
		}
	}
}

func joinPairs[T any](values []T, join func(a, b T) T) []T {
	for i := range len(values) / 2 {
		values[i] = join(values[2*i], values[2*i+1])
	}
	return values[:len(values)/2]
}

func (t *fitting) finish() {
	var errors, baseline errorSum
	for k, weights := range t.weights() {
		n := &t.fit.Nodes[k]
		if n.Error, n.Baseline = t.errors[k].mean(), t.baseline[k].mean(); t.fit.IsComplex {
			n.ComplexWeights = weights
		} else {
			n.Weights = realParts(weights)
		}
		for _, e := range n.ComplexErrors {
			n.Errors = append(n.Errors, size(e))
		}
		errors.add(t.errors[k])
		baseline.add(t.baseline[k])
	}
	t.fit.Error, t.fit.Baseline = errors.mean(), baseline.mean()
}

func (t *fitting) whyUnused() string {
	if slices.ContainsFunc(t.fit.Nodes, func(n NodeFit) bool { return n.Waiting > 0 }) {
		return fmt.Sprintf("no node has enough in a row to fill %s; use fewer, or check --interval", cell.Count(t.recording.Taps(), "tap"))
	}
	return "each has a missing value; check that no column in use is empty"
}

// orNormalise ends a message about a fault that the data's units may have caused.
func (t *fitting) orNormalise() string {
	if t.scales.sizes != nil {
		return ""
	}
	return "; if the values are much larger or smaller than 1, add --normalise"
}

func (t *fitting) warnings() (all []string) {
	f := t.fit
	missing, waiting := 0, 0
	var idle, astray []string
	for k, n := range f.Nodes {
		if zero := t.zero[k].mean(); n.Error.MAE > 3*zero.MAE && zero.MAE > 0 {
			astray = append(astray, n.Name)
		}
		missing, waiting = missing+n.Missing, waiting+max(0, n.Waiting-t.recording.ar-t.recording.delay+1)
		if n.Used == 0 {
			idle = append(idle, n.Name)
		}
	}
	if empty := t.leftOut(t.recording.samples.Empty); len(empty) > 0 {
		all = append(all, "these columns are empty, and were left out: "+cell.List(empty))
	}
	if dead := t.listeners(); len(dead) > 0 {
		all = append(all, "these nodes had no usable sample: "+cell.List(dead)+"; they took no part, and their weights are the mean of the others'")
	}
	if t.scales.offsets != nil {
		all = append(all, "the signals are far from zero, so --normalise subtracted each one's median; the weights apply to what is left")
	}
	if missing > 0 {
		text := fmt.Sprintf("missing samples: %d of %d", missing, f.Instants*len(f.Nodes))
		if waiting > 0 {
			text += fmt.Sprintf(", and %d more had such a gap in their regressor", waiting)
		}
		all = append(all, text+"; at those instants the node combined but did not adapt")
	}
	if len(idle) > 0 {
		all = append(all, "these nodes had no usable sample: "+cell.List(idle)+"; they only pass their neighbours' weights on")
	}
	if len(astray) > 0 {
		all = append(all, "the errors are over three times those of predicting zero at "+cell.List(astray)+"; the algorithm may be unstable, or the nodes may follow no common model"+t.orNormalise())
	}
	if len(astray) == 0 && f.Error.MAE > 3*f.Baseline.MAE && f.Baseline.MAE > 0 {
		all = append(all, fmt.Sprintf("the errors are %.3g times those of repeating the last value, so the weights may not have converged%s", f.Error.MAE/f.Baseline.MAE, t.orNormalise()))
	}
	if f.Rate > 0 && !f.WidelyLinear && t.recording.samples.Phases {
		all = append(all, "this frequency is biased if the phases are unbalanced; add --widely-linear")
	}
	if f.Rate > 0 && slices.ContainsFunc(f.Nodes, func(n NodeFit) bool { return n.Used > 0 && math.IsNaN(n.lastFrequency()) }) {
		all = append(all, "the last weights of some nodes give no frequency; check that the three phases are different voltages, and that the weights have converged")
	}
	if math.IsNaN(f.Error.RMS) {
		all = append(all, fmt.Sprintf("no sample was used after the warm-up of %d instants, so there are no mean errors; shorten --warm-up", f.WarmUp))
	}
	return all
}
