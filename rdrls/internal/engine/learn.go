package engine

import (
	"math"
	"slices"
)

// The two rules that look at the estimates themselves.

// learnPhase updates the adaptive rule's weights from the estimates that arrived.
func (r *Runner) learnPhase(g Group) {
	m, stride := r.mix, r.W.Stride
	for k := g.Lo; k < g.Hi; k++ {
		first, end, own := m.Start[k], m.Start[k+1], r.W.Data[k*stride:]
		least := math.Inf(1)
		for link := first; link < end; link++ {
			if r.idle(m.From[link]) {
				continue
			}
			if m.hears(k, link) {
				distance := m.intact[link : link+1] // free until the weights are set below
				r.Kernels.Distances(distance, r.arrived.rows.Data[r.arrived.from[link]*stride:], own, stride, 0)
				r.spread[link] += r.Nu * (distance[0] - r.spread[link])
			}
			if r.spread[link] > 0 {
				least = min(least, r.spread[link])
			}
		}
		// No γ counts as less than the least of a node that has a sample. One that
		// stands still would otherwise take all the weight, and never learn again.
		total := 0.0
		for link := first; link < end; link++ {
			m.intact[link] = 1
			if r.spread[link] > least {
				m.intact[link] = least / r.spread[link]
			}
			total += m.intact[link]
		}
		for link := first; link < end; link++ {
			m.intact[link] /= total
		}
	}
}

// idle reports whether a node's regressor is zero, as it is when the sample is missing.
func (e *Engine) idle(node int) bool {
	return !slices.ContainsFunc(e.U.Row(node), func(x float64) bool { return x != 0 })
}

// trim sets each tap of out to the mean of the node's own value and its neighbours',
// without the Trim largest and the Trim smallest of those.
func (r *Runner) trim(out *Rows) {
	links, in := r.mix.current(), r.arrived
	for k := range r.Nodes {
		for tap := range out.Length {
			others, total, count := r.sorting[:0], 0.0, 0
			for link := links.Start[k]; link < links.Start[k+1]; link++ {
				switch value := in.rows.Row(in.from[link])[tap]; {
				case links.Weight[link] == 0:
				case links.From[link] == k:
					total, count = value, 1
				default:
					others = append(others, value)
				}
			}
			slices.Sort(others)
			drop := r.Trim
			if count == 0 { // a node that has learnt nothing needs some value
				drop = min(drop, (len(others)-1)/2)
			}
			if len(others) > 2*drop {
				total, count = total+Sum(others[drop:len(others)-drop]), count+len(others)-2*drop
			}
			out.Row(k)[tap], r.sorting = total/float64(count), others
		}
	}
}
