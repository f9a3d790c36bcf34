package engine

import "math"

// largestValue is the most that a window takes, so that its sums stay finite.
const largestValue = 1e200

// Window holds the last values of each node.
type Window struct {
	// Seen counts each node's values since the window was cleared.
	Seen []int

	engine *Engine
	length int
	// ring and sorted lie by place and then by node, with +Inf where there is no value yet.
	ring, sorted []float64
	next         []int // each node's index in ring
	// inOrder says that sorted holds all of ring, which Add then keeps so.
	inOrder           bool
	leaving, arriving []float64
}

// NewWindow returns an empty window.
func (e *Engine) NewWindow(length int) *Window {
	w := &Window{
		Seen: make([]int, e.Nodes), engine: e, length: length, ring: e.values(length * e.Padded), sorted: e.values(length * e.Padded),
		next: make([]int, e.Nodes), leaving: e.PerNode(), arriving: e.PerNode(),
	}
	w.Clear()
	return w
}

// Clear empties the window.
func (w *Window) Clear() {
	Fill(w.ring, math.Inf(1))
	Fill(w.leaving, math.Inf(1))
	Fill(w.arriving, math.Inf(1))
	for k := range w.Seen {
		w.Seen[k], w.next[k] = 0, k
	}
	w.inOrder = false
}

// Add takes a value from each node that has a sample, unless it is NaN or huge.
func (w *Window) Add(values []float64) {
	e, ring := w.engine, w.ring
	next, seen, missing, step := w.next[:len(values)], w.Seen[:len(values)], e.Missing[:len(values)], e.Padded
	for k := 0; w.inOrder && k < len(values); k++ {
		w.leaving[k], w.arriving[k] = ring[next[k]], ring[next[k]]
		if math.Abs(values[k]) <= largestValue && !missing[k] {
			w.arriving[k] = values[k]
		}
	}
	for k, value := range values {
		if math.Abs(value) <= largestValue && !missing[k] {
			at := next[k]
			ring[at] = value
			if at += step; at >= len(ring) {
				at = k
			}
			next[k] = at
			seen[k]++
		}
	}
	if w.inOrder {
		e.Kernels.Slide(w.sorted, w.leaving, w.arriving, w.length, step)
	}
}

// sort puts each node's depth smallest values in order.
func (w *Window) sort(depth int) {
	if w.inOrder {
		return
	}
	step := w.engine.Padded
	Fill(w.sorted[:depth*step], math.Inf(1))
	for place := range w.length {
		w.engine.Kernels.KeepSmallest(w.sorted, w.ring[place*step:][:step], depth, step)
	}
	w.inOrder = depth == w.length && depth > 1
}

// Medians writes the median of each node that has values.
func (w *Window) Medians(out []float64) {
	w.sort(w.length)
	step := w.engine.Padded
	for k, seen := range w.Seen {
		if count := min(seen, w.length); count > 0 {
			out[k] = (w.sorted[(count-1)/2*step+k] + w.sorted[count/2*step+k]) / 2
		}
	}
}

// MeansOfSmallest writes, for each node that has values, the mean of the smallest share of them, rounded up.
func (w *Window) MeansOfSmallest(out []float64, share float64) {
	kept := func(count int) int { return max(1, int(math.Ceil(share*float64(min(count, w.length))-1e-9))) }
	w.sort(kept(w.length))
	for k, seen := range w.Seen {
		if seen > 0 {
			total, count := 0.0, kept(seen)
			for place := range count {
				total += w.sorted[place*w.engine.Padded+k]
			}
			out[k] = total / float64(count)
		}
	}
}
