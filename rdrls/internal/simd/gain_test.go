package simd

import (
	"fmt"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/rdrls/lab/tools/testtool"
)

func TestGainInvertsTheCorrelationMatrix(t *testing.T) {
	testtool.Slow(t)
	for set, alongRows := range everyLayout {
		for taps := 1; taps <= mostTaps; taps += 3 {
			const lambda, node = 0.9, 5
			c := &trial{Set: set, rng: rand.New(rand.NewPCG(2, 2)), alongRows: alongRows, nodes: 8, taps: taps, stride: Stride(taps)}
			g, r := c.guardedGain(false), mat.NewSymDense(taps, nil)
			addToDiagonal := func(value float64) {
				for a := range taps {
					r.SetSym(a, a, r.At(a, a)+value)
				}
			}
			addToDiagonal(1 / real(g.matrix(node)[0][0]))
			for i := range 500 { // long enough for Tidy to rescale
				u := c.rows(c.nodes)
				g.Update(&g.GainOutput, u, set.Scratch(taps), 0, c.nodes)
				r.ScaleSym(lambda, r)
				r.SymRankOne(r, 1, mat.NewVecDense(taps, u[node*c.stride:][:taps]))
				if g.Tidy(node); i == 490 {
					g.Regularise(node, 0.3)
					addToDiagonal(0.3)
				}
			}
			p, columns := mat.NewDense(taps, taps, nil), g.matrix(node)
			p.Apply(func(a, b int, _ float64) float64 { return real(columns[b][a]) }, p)
			if got, want := g.Tidy(node), mat.Max(p.DiagView()); !(math.Abs(got/want-1) < 1e-12) {
				t.Errorf("%s with %d taps: the largest element of P is given as %v, and is %v", set.Name, taps, got, want)
			}
			p.Mul(p, r)
			if !mat.EqualApprox(p, mat.NewDiagDense(taps, slices.Repeat([]float64{1}, taps)), 1e-9) || g.scale[node] > 0x1p64 {
				t.Errorf("%s with %d taps: P·R is not I, or the scale %v was left to grow", set.Name, taps, g.scale[node])
			}
		}
	}
}

func everyLayout(yield func(set *Set, alongRows bool) bool) {
	for _, set := range Available() {
		if !yield(set, false) || set != portable && !yield(set, true) {
			return
		}
	}
}

// matrix returns the columns of a node's P. An update of a tiny weight changes nothing, and its gain is weight·P u/λ.
func (g *Gain) matrix(node int) (columns [][]complex128) {
	const tiny = 0x1p-200
	g = g.Clone()
	g.Weight[node], g.Growth[node] = tiny, 1
	for b := range g.taps {
		u, column := make([]float64, len(g.G)), make([]complex128, g.taps)
		u[node*g.stride+b*g.parts] = 1
		g.Update(&g.GainOutput, u, g.set.Scratch(g.stride), 0, len(g.scale))
		for j, v := range g.G[node*g.stride:][:g.taps*g.parts] {
			column[j/g.parts] += complex(v*g.lambda/tiny, 0) * []complex128{1, 1i}[j%g.parts]
		}
		columns = append(columns, column)
	}
	return columns
}

func TestComplexGainInvertsTheCorrelationMatrix(t *testing.T) {
	for set, alongRows := range everyLayout {
		for taps := 1; taps <= 19; taps += 2 {
			const lambda, node = 0.9, 5
			c := &trial{Set: set, rng: rand.New(rand.NewPCG(2, 2)), alongRows: alongRows, nodes: 8, taps: 2 * taps, stride: Stride(2 * taps)}
			g, r := c.guardedGain(true), make([]complex128, taps*taps)
			addToDiagonal := func(value complex128) {
				for a := range taps {
					r[a*taps+a] += value
				}
			}
			addToDiagonal(1 / g.matrix(node)[0][0])
			for i := range 500 {
				rows := c.rows(c.nodes)
				g.Update(&g.GainOutput, rows, set.Scratch(c.taps), 0, c.nodes)
				u := Complex(rows[node*c.stride:])
				for j := range r {
					r[j] = lambda*r[j] + u[j/taps]*cmplx.Conj(u[j%taps])
				}
				if g.Tidy(node); i == 490 {
					g.Regularise(node, 0.3)
					addToDiagonal(0.3)
				}
			}
			columns := g.matrix(node)
			for j := range r {
				gap := complex(0, 0)
				if j/taps == j%taps {
					gap = -1
				}
				for m := range taps {
					gap += columns[m][j/taps] * r[m*taps+j%taps]
				}
				if !(cmplx.Abs(gap) < 1e-9) {
					t.Fatalf("%s with %d taps: P·R is off I by %v", set.Name, taps, gap)
				}
			}
		}
	}
}

// BenchmarkGain gives the time for a node in each layout, and how much the chosen one loses. They take turns, and the quickest counts.
func BenchmarkGain(b *testing.B) {
	for _, set := range native() {
		for _, taps := range []int{4, 8, 16, 24, 32, 48, 64, 96, 128, 256} {
			for _, nodes := range []int{1, 2, 3, 4, 5, 6, 8, 9, 12, 16, 20} {
				b.Run(fmt.Sprintf("%s/M=%d/N=%d", set.Name, taps, nodes), func(b *testing.B) {
					best := map[bool]float64{false: math.Inf(1), true: math.Inf(1)}
					timers := map[bool]func() float64{false: gainTimer(set, nodes, taps, false), true: gainTimer(set, nodes, taps, true)}
					for b.Loop() {
						for alongRows, timer := range timers {
							best[alongRows] = min(best[alongRows], timer())
						}
					}
					b.ReportMetric(best[false], "ns-in-lanes")
					b.ReportMetric(best[true], "ns-in-rows")
					b.ReportMetric(best[suitsRows(nodes, taps)]/min(best[false], best[true]), "chosen/best")
				})
			}
		}
	}
}

func gainTimer(set *Set, nodes, taps int, alongRows bool) func() float64 {
	c := &trial{Set: set, rng: rand.New(rand.NewPCG(3, 3)), taps: taps, stride: Stride(taps)}
	g, u, scratch := set.gainLayout(taps, false, alongRows).NewGain(nodes, 1), alignedCopy(c.rows(set.Pad(nodes))), set.Scratch(taps)
	for n := range nodes {
		g.Restart(n, 1)
	}
	return func() float64 {
		const updates = 20
		began := time.Now()
		for range updates {
			g.Update(&g.GainOutput, u, scratch, 0, g.Pad(nodes))
		}
		return float64(time.Since(began)) / float64(updates*nodes)
	}
}
