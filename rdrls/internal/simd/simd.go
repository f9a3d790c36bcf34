// Package simd holds the vector loops, or kernels, of the engine. Each is defined
// by its version in pure Go; the assembly versions are generated from one description.
//
// A node's vector is a row of stride values: its taps, then zeros up to a
// multiple of four. Row kernels walk along rows. Lane kernels put one node in
// each vector lane, so their node count must be a multiple of Set.Lanes.
package simd

//go:generate go run ./gen

import (
	"fmt"
	"math"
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
	// narrow, if it is not nil, is a set with half the lanes and the same results.
	narrow *Set

	gather                func(out, from, mask []float64, stride, step int)
	blend                 func(out, values []float64, start, from []int, weight []float64)
	residuals             func(e, d, u, w []float64, stride, wStep int)
	distances             func(out, w, target []float64, stride, targetStep int)
	dots                  func(out, a, b []float64, stride int)
	largest               func(places, rows []float64, one float64, stride int)
	scale                 func(rows, factor []float64, stride int)
	outer                 func(matrices, u, keep []float64, taps, stride int)
	product               func(out, matrices, x []float64, taps, stride int)
	multiply, squaredGaps func(out, a, b []float64)
	exp                   func(x, constants []float64)
	step                  func(to, from, direction, size []float64, stride int)
	scaledStep            func(to, from, direction, size, factor []float64, stride int)
	combine               func(out, rows []float64, start, from []int, weight []float64, stride int)
	measuredCombine       func(out, rows, aim, squares []float64, start, from []int, weight []float64, stride int)
	gradient              func(out, w, u, d []float64, start, from []int, weight []float64, stride int)
	gain, complexGain     func(state, scratch, u, gains, scale, growth, weight, s, gg, uu []float64, lambda float64, stride int)
	// The passes of gain_rows.go have no version in pure Go, whose one lane is a row already.
	triangle, complexTriangle func(tiles, oldY, oldG, u, y, sums, masks []float64, width int)
	stable                    func(x, base, settings, constants []float64)
	xoshiro                   func(out, state, scratch []uint64, count int)
	ziggurat                  func(out, edges, constants []float64, bits, doubts []uint64, deviation float64)
	keepSmallest              func(sorted, x []float64, depth, step int)
	slide                     func(sorted, out, in []float64, depth, step int)
}

var portable = &Set{
	Name: "go", Lanes: 1,
	gather: gatherGo, blend: blendGo, residuals: residualsGo, distances: distancesGo, dots: dotsGo, largest: largestGo, scale: scaleGo,
	outer: outerGo, product: productGo, multiply: multiplyGo, squaredGaps: squaredGapsGo, exp: expGo, step: stepGo, scaledStep: scaledStepGo,
	combine: combineGo, measuredCombine: measuredCombineGo, gradient: gradientGo, gain: gainGo, complexGain: complexGainGo,
	stable: stableGo, xoshiro: xoshiroGo, ziggurat: zigguratGo, keepSmallest: keepSmallestGo, slide: slideGo,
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

// Distances sets out[n] = ‖w_n − target_n‖². The targets lie targetStep apart: 0 for one row, or else stride.
func (k *Set) Distances(out, w, target []float64, stride, targetStep int) {
	if n := len(out); n > 0 {
		_, _ = w[n*stride-1], target[(n-1)*targetStep+stride-1]
		k.distances(out, w, target, stride, targetStep)
	}
}

// Dots sets out[n] = a_n·b_n.
func (k *Set) Dots(out, a, b []float64, stride int) {
	if n := len(out); n > 0 {
		_, _ = a[n*stride-1], b[n*stride-1]
		k.dots(out, a, b, stride)
	}
}

// Largest sets places[n] to the first place in rows_n that holds its largest value in size. A NaN can mislead it.
// places must have room for four more values, which it spoils.
func (k *Set) Largest(places, rows []float64, stride int) {
	fours := len(places) &^ 3
	if fours > 0 {
		_ = rows[fours*stride-1]
		k.largest(places[:fours], rows, 1, stride)
	}
	// The kernel searches four rows at once, so a row that is left over goes as its four quarters.
	for n, quarter := fours, stride/16*4; n < len(places); n++ {
		row, found, place := rows[n*stride:][:stride], places[n:n+4], 0
		consider := func(j int) {
			if math.Abs(row[j]) > math.Abs(row[place]) {
				place = j
			}
		}
		if quarter > 0 {
			k.largest(found, row, 1, quarter)
			for j, inQuarter := range found {
				consider(j*quarter + int(inQuarter))
			}
		}
		for j := 4 * quarter; j < stride; j++ {
			consider(j)
		}
		places[n] = float64(place)
	}
}

// Scale multiplies rows_n by factor[n].
func (k *Set) Scale(rows, factor []float64, stride int) {
	if n := len(factor); n > 0 {
		_ = rows[n*stride-1]
		k.scale(rows, factor, stride)
	}
}

// Outer sets Φ_n = keep[n]·Φ_n + u_n u_nᵀ, where each Φ_n is taps rows.
func (k *Set) Outer(matrices, u, keep []float64, taps, stride int) {
	if n := len(keep); n > 0 {
		_, _ = matrices[n*taps*stride-1], u[n*stride-1]
		k.outer(matrices, u, keep, taps, stride)
	}
}

// Product sets each row out_n = Φ_n x_n, for symmetric Φ_n laid out as for Outer. out and x must not overlap.
func (k *Set) Product(out, matrices, x []float64, taps, stride int) {
	if n := len(out) / stride; n > 0 {
		_, _ = matrices[n*taps*stride-1], x[n*stride-1]
		k.product(out[:n*stride], matrices, x, taps, stride)
	}
}

// Mix sets the row out = Σ x[a]·rows_a.
func (k *Set) Mix(out, rows, x []float64) {
	_ = rows[len(x)*len(out)-1]
	if k != portable {
		k.product(out, rows, x, len(x), len(out))
		return
	}
	clear(out) // productGo relies on symmetry
	for a, c := range x {
		addScaled(out, out, c, rows[a*len(out):])
	}
}

// Step sets to_n = from_n + size[n]·direction_n.
func (k *Set) Step(to, from, direction, size []float64, stride int) {
	if last := len(size)*stride - 1; last > 0 {
		_, _, _ = to[last], from[last], direction[last]
		k.step(to, from, direction, size, stride)
	}
}

// ScaledStep is Step by size[n]·factor[n].
func (k *Set) ScaledStep(to, from, direction, size, factor []float64, stride int) {
	if last := len(size)*stride - 1; last > 0 {
		_, _, _, _ = to[last], from[last], direction[last], factor[len(size)-1]
		k.scaledStep(to, from, direction, size, factor, stride)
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

// ShortRow is the longest row that MeasuredCombine takes.
const ShortRow = 16

// MeasuredCombine is Combine at all nodes, for rows as long as aim. It also sets squares[j] = Σ (out_n[j] − aim[j])².
func (k *Set) MeasuredCombine(out, rows, aim []float64, squares *[ShortRow]float64, links *Links) {
	last := (len(links.Start)-1)*len(aim) - 1
	_, _, _ = out[last], rows[last], links.Weight[len(links.From)-1]
	k.measuredCombine(out, rows, aim, squares[:len(aim)], links.Start, links.From, links.Weight, len(aim))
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

// KeepSmallest inserts x[n], x[n+step], … into the ascending list sorted[n], sorted[n+step], … of depth values,
// which keeps the smallest. There are step lists, and x holds a multiple of four values for each.
func (k *Set) KeepSmallest(sorted, x []float64, depth, step int) {
	_ = sorted[depth*step-1]
	for ; len(x) > 0; x = x[4*step:] {
		_ = x[4*step-1]
		k.keepSmallest(sorted, x[:step], depth, step)
	}
}

// Slide replaces out[n] by in[n] in lists laid out as for KeepSmallest.
// Each list holds its out[n], and has at least two values.
func (k *Set) Slide(sorted, out, in []float64, depth, step int) {
	_, _ = sorted[(depth-1)*step+len(out)-1], in[len(out)-1]
	k.slide(sorted, out, in, depth, step)
}
