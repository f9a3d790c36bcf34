// Package kernel holds the vector loops of the algorithms. Each is defined by
// its pure Go twin; the assembly versions are generated from one description.
//
// A node's vector is a row of stride values: its taps, then zeros up to a
// multiple of four. Row kernels walk along rows. Lane kernels put one node in
// each vector lane, so their node count must be a multiple of Set.Lanes.
package kernel

//go:generate go run ./gen

import (
	"fmt"
	"os"
	"strings"
	"sync"
)

// Stride is the length of a row that holds the given number of taps.
func Stride(taps int) int { return (taps + 3) &^ 3 }

// Set is every kernel for one instruction set.
type Set struct {
	Name  string
	Lanes int

	gather       func(out, from, mask []float64, stride, step int)
	blend        func(out, values []float64, start, from []int, weight []float64)
	residuals    func(e, d, u, w []float64, stride, wStep int)
	distances    func(out, w, target []float64, stride int)
	step         func(to, from, direction, size []float64, stride int)
	combine      func(out, rows []float64, start, from []int, weight []float64, stride int)
	gradient     func(out, w, u, d []float64, start, from []int, weight []float64, stride int)
	gain         func(state, scratch, u, gains, scale, growth, s, gg, uu []float64, lambda float64, stride int)
	limit        func(size, scale, zeta, ratio, heard, e, gg, uu, xi, rate []float64)
	keepSmallest func(sorted, x []float64, depth, step int)
	slide        func(sorted, out, in []float64, depth, step int)
}

var portable = &Set{
	Name: "go", Lanes: 1,
	gather: gatherGo, blend: blendGo, residuals: residualsGo, distances: distancesGo, step: stepGo, combine: combineGo, gradient: gradientGo,
	gain: gainGo, limit: limitGo, keepSmallest: keepSmallestGo, slide: slideGo,
}

// Available lists the sets that this processor runs, fastest first.
var Available = sync.OnceValue(func() []*Set { return append(native(), portable) })

// Choose returns the set named by RDRLS_KERNEL, or else the fastest.
func Choose() (*Set, error) {
	want := os.Getenv("RDRLS_KERNEL")
	var names []string
	for _, set := range Available() {
		if want == "" || want == set.Name {
			return set, nil
		}
		names = append(names, set.Name)
	}
	return nil, fmt.Errorf("RDRLS_KERNEL is %q; on this processor it must be one of %s, or unset", want, strings.Join(names, ", "))
}

// Pad rounds a node count up to whole vectors.
func (k *Set) Pad(nodes int) int { return (nodes + k.Lanes - 1) / k.Lanes * k.Lanes }

// The methods below index the last value that a kernel touches, because
// assembly checks no bounds.

// Gather fills each row n of out with from[n·step:] times mask, one row of ones and then zeros.
func (k *Set) Gather(out, from, mask []float64, step int) {
	if rows := len(out) / len(mask); rows > 0 {
		_ = from[(rows-1)*step+len(mask)-1]
		k.gather(out[:rows*len(mask)], from, mask, len(mask), step)
	}
}

// Residuals sets e[n] = d[n] − u_n·w_n.
func (k *Set) Residuals(e, d, u, w []float64, stride int) {
	if n := len(e); n > 0 {
		_, _, _ = d[n-1], u[n*stride-1], w[n*stride-1]
		k.residuals(e, d, u, w, stride, stride)
	}
}

// ResidualsOfOne sets e[n] = d[n] − u_n·w, for one row w.
func (k *Set) ResidualsOfOne(e, d, u, w []float64) {
	if n := len(e); n > 0 {
		_, _ = d[n-1], u[n*len(w)-1]
		k.residuals(e, d, u, w, len(w), 0)
	}
}

// Distances sets out[n] = ‖w_n − target‖², for one row target.
func (k *Set) Distances(out, w, target []float64) {
	if n := len(out); n > 0 {
		_ = w[n*len(target)-1]
		k.distances(out, w, target, len(target))
	}
}

// Step sets to_n = from_n + size[n]·direction_n.
func (k *Set) Step(to, from, direction, size []float64, stride int) {
	if last := len(size)*stride - 1; last > 0 {
		_, _, _ = to[last], from[last], direction[last]
		k.step(to, from, direction, size, stride)
	}
}

// Links are weighted neighbourhoods: node n draws on the nodes
// From[Start[n]:Start[n+1]], of which there is at least one.
type Links struct {
	Start, From []int
	Weight      []float64
}

// Combine sets out_n = Σ weight·rows_l over the links of the nodes lo to hi−1.
// out and rows hold every node, and must not overlap.
func (k *Set) Combine(out, rows []float64, links *Links, lo, hi, stride int) {
	if lo < hi {
		_, _, _ = out[hi*stride-1], rows[(len(links.Start)-1)*stride-1], links.Weight[links.Start[hi]-1]
		k.combine(out[lo*stride:], rows, links.Start[lo:hi+1], links.From, links.Weight, stride)
	}
}

// Blend is Combine for one value per node.
func (k *Set) Blend(out, values []float64, links *Links, lo, hi int) {
	if lo < hi {
		_, _, _ = out[hi-1], values[len(links.Start)-2], links.Weight[links.Start[hi]-1]
		k.blend(out[lo:], values, links.Start[lo:hi+1], links.From, links.Weight)
	}
}

// Gradient sets out_n = Σ weight·(d[l] − u_l·w_n)·u_l over the same links as Combine.
func (k *Set) Gradient(out, w, u, d []float64, links *Links, lo, hi, stride int) {
	if nodes := len(links.Start) - 1; lo < hi {
		_, _, _ = out[hi*stride-1], w[hi*stride-1], u[nodes*stride-1]
		_, _ = d[nodes-1], links.Weight[links.Start[hi]-1]
		k.gradient(out[lo*stride:], w[lo*stride:], u, d, links.Start[lo:hi+1], links.From, links.Weight, stride)
	}
}

// Bound holds one value per node of everything that R-dRLS's bound reads and writes.
type Bound struct {
	Xi    []float64 // the bound ξ on a step's squared length
	Rate  []float64 // 1−β, or 0 to hold the bound
	Size  []float64 // the error, cut so that the step Size·g obeys the bound
	Scale []float64 // Size/e
	Zeta  []float64 // ζ, the next bound before it is combined
	Ratio []float64 // e²/‖u‖², or +Inf where u is zero
	Heard []float64 // counts the samples whose u was not zero
}

// NewBound returns a zero Bound for a padded number of nodes.
func NewBound(nodes int) *Bound {
	values := func() []float64 { return make([]float64, nodes) }
	return &Bound{values(), values(), values(), values(), values(), values(), values()}
}

// Limit cuts the steps e·g of the nodes lo to hi−1 to their bounds.
func (k *Set) Limit(b *Bound, e []float64, g *Gain, lo, hi int) {
	k.limit(b.Size[lo:hi], b.Scale[lo:hi], b.Zeta[lo:hi], b.Ratio[lo:hi], b.Heard[lo:hi],
		e[lo:hi], g.GG[lo:hi], g.UU[lo:hi], b.Xi[lo:hi], b.Rate[lo:hi])
}

// KeepSmallest inserts x[n] into the ascending list sorted[n], sorted[n+step], …
// of depth values, and drops that list's largest.
func (k *Set) KeepSmallest(sorted, x []float64, depth, step int) {
	_ = sorted[(depth-1)*step+len(x)-1]
	k.keepSmallest(sorted, x, depth, step)
}

// Slide replaces out[n] by in[n] in lists laid out as for KeepSmallest.
// Each list holds its out[n], and has at least two values.
func (k *Set) Slide(sorted, out, in []float64, depth, step int) {
	_, _ = sorted[(depth-1)*step+len(out)-1], in[len(out)-1]
	k.slide(sorted, out, in, depth, step)
}
