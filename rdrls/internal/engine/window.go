package engine

import (
	"math"
	"slices"

	"github.com/rdrls/lab/rdrls/internal/simd"
)

// largestValue is the most that a window takes, so that its sums stay finite.
const largestValue = 1e200

// Window holds the last values of each node.
type Window struct {
	engine *Engine
	length int
	// ring and sorted lie by place and then by node, with +Inf where there is no value yet. ring has a multiple of four places.
	ring, sorted []float64
	// Since the window was cleared, it has been given rows values by node, of which each node left out skipped.
	rows    int
	skipped []int
	anySkip bool
	// inOrder says that sorted holds all of ring, which Add then keeps so.
	inOrder           bool
	leaving, arriving []float64
}

// NewWindow returns an empty window.
func (e *Engine) NewWindow(length int) *Window {
	w := &Window{
		engine: e, length: length, ring: e.values(simd.Stride(length) * e.Padded), sorted: e.values(length * e.Padded),
		skipped: make([]int, e.Nodes), leaving: e.PerNode(), arriving: e.PerNode(),
	}
	w.Clear()
	return w
}

// Clear empties the window.
func (w *Window) Clear() {
	Fill(w.ring, math.Inf(1))
	Fill(w.leaving, math.Inf(1))
	Fill(w.arriving, math.Inf(1))
	clear(w.skipped)
	w.rows, w.anySkip, w.inOrder = 0, false, false
}

// Seen counts a node's values since the window was cleared.
func (w *Window) Seen(node int) int { return w.rows - w.skipped[node] }

// Add takes a value from each node that has a sample, unless it is NaN or huge.
func (w *Window) Add(values []float64) {
	e := w.engine
	if w.anySkip || e.AnyMissing || !allWithin(values, 0, largestValue) && !allFit(values) {
		w.addByNode(values)
	} else {
		row := w.ring[w.rows%w.length*e.Padded:][:len(values)]
		if w.inOrder {
			copy(w.leaving, row)
			copy(w.arriving, values)
		}
		copy(row, values)
	}
	if w.rows++; w.inOrder {
		e.Kernels.Slide(w.sorted, w.leaving, w.arriving, w.length, e.Padded)
	}
}

func fits(value float64) bool { return value <= largestValue && value >= -largestValue }

func allFit(values []float64) bool {
	return !slices.ContainsFunc(values, func(value float64) bool { return !fits(value) })
}

func (w *Window) addByNode(values []float64) {
	for k, value := range values {
		place := &w.ring[w.Seen(k)%w.length*w.engine.Padded+k]
		if w.leaving[k] = *place; fits(value) && !w.engine.Missing[k] {
			*place = value
		} else {
			w.skipped[k]++
			w.anySkip = true
		}
		w.arriving[k] = *place
	}
}

// sort puts each node's depth smallest values in order.
func (w *Window) sort(depth int) {
	if w.inOrder {
		return
	}
	step := w.engine.Padded
	Fill(w.sorted[:depth*step], math.Inf(1))
	w.engine.Kernels.KeepSmallest(w.sorted, w.ring, depth, step)
	w.inOrder = depth == w.length && depth > 1
}

// Medians writes the median of each node that has values.
func (w *Window) Medians(out []float64) {
	w.sort(w.length)
	step := w.engine.Padded
	if count := min(w.rows, w.length); count > 0 && !w.anySkip {
		lower, upper := w.sorted[(count-1)/2*step:][:len(out)], w.sorted[count/2*step:][:len(out)]
		for k := range out {
			out[k] = (lower[k] + upper[k]) / 2
		}
		return
	}
	for k := range w.skipped {
		if count := min(w.Seen(k), w.length); count > 0 {
			out[k] = (w.sorted[(count-1)/2*step+k] + w.sorted[count/2*step+k]) / 2
		}
	}
}

// MeansOfSmallest writes, for each node that has values, the mean of the smallest share of them, rounded up.
func (w *Window) MeansOfSmallest(out []float64, share float64) {
	kept := func(count int) int { return max(1, int(math.Ceil(share*float64(min(count, w.length))-1e-9))) }
	w.sort(kept(w.length))
	for k := range w.skipped {
		if seen := w.Seen(k); seen > 0 {
			total, count := 0.0, kept(seen)
			for place := range count {
				total += w.sorted[place*w.engine.Padded+k]
			}
			out[k] = total / float64(count)
		}
	}
}
