package rdrls_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rdrls/lab/rdrls"
)

// This file is the paper's algorithms written to be read, with dense matrices
// and no tricks. The fast forms are held to it.

type definition struct {
	nodes, taps int
	c           [][]float64 // c[k][l] is the weight that node k gives node l
}

func metropolis(network *rdrls.Network, taps int) definition {
	def := definition{nodes: network.Nodes(), taps: taps}
	for k := range def.nodes {
		c := make([]float64, def.nodes)
		for _, l := range network.Neighbors(k) {
			if l != k {
				c[l] = 1 / float64(max(len(network.Neighbors(k)), len(network.Neighbors(l))))
			}
		}
		c[k] = 1 - floats.Sum(c)
		def.c = append(def.c, c)
	}
	return def
}

func (def definition) zeros(length int) [][]float64 {
	all := make([][]float64, def.nodes)
	for k := range all {
		all[k] = make([]float64, length)
	}
	return all
}

func (def definition) combine(c, x [][]float64) [][]float64 {
	out := def.zeros(def.taps)
	for k := range out {
		for l := range x {
			floats.AddScaled(out[k], c[k][l], x[l])
		}
	}
	return out
}

func (def definition) combineNumbers(x []float64) (out []float64) {
	for k := range x {
		out = append(out, floats.Dot(def.c[k], x))
	}
	return out
}

func (def definition) lms(s *rdrls.Samples, mu float64, score func(float64) float64) [][]float64 {
	w := def.zeros(def.taps)
	for i := range s.D {
		for k, u := range s.U[i] {
			floats.AddScaled(w[k], mu*score(s.D[i][k]-floats.Dot(u, w[k])), u)
		}
		w = def.combine(def.c, w)
	}
	return w
}

// rls is drls if xi0 is infinite, r-drls if not, and r-drls-dnc if rho is set.
func (def definition) rls(s *rdrls.Samples, xi0 []float64, rho int) (w [][]float64, resets int) {
	const lambda, delta, beta, threshold = 0.995, 0.01, 0.98, 25
	first := mat.NewDiagDense(def.taps, slices.Repeat([]float64{1 / delta}, def.taps))
	p := make([]*mat.Dense, def.nodes)
	for k := range p {
		p[k] = mat.DenseCopyOf(first)
	}
	w, ratios, xi := def.zeros(def.taps), def.zeros(0), xi0
	thetaOld, thetaNew, change := make([]float64, def.nodes), make([]float64, def.nodes), make([]float64, def.nodes)
	for i := 1; i <= len(s.D); i++ {
		zeta := make([]float64, def.nodes)
		for k, u := range s.U[i-1] {
			e := s.D[i-1][k] - floats.Dot(u, w[k])
			var q mat.VecDense
			q.MulVec(p[k], mat.NewVecDense(def.taps, u))
			size := lambda + floats.Dot(u, q.RawVector().Data)
			p[k].Apply(func(a, b int, v float64) float64 { return (v - q.AtVec(a)*q.AtVec(b)/size) / lambda }, p[k])
			step := floats.ScaleTo(make([]float64, def.taps), e/size, q.RawVector().Data)
			z := floats.Dot(step, step)
			if z > xi[k] {
				floats.Scale(math.Sqrt(xi[k]/z), step)
			}
			floats.Add(w[k], step)
			zeta[k] = beta*xi[k] + (1-beta)*min(z, xi[k])
			ratios[k] = append(ratios[k], e*e/floats.Dot(u, u))
		}
		if window := rho * def.taps; rho > 0 && i%window == 0 {
			keep := window - int(0.75*float64(window))
			for k := range ratios {
				thetaNew[k] = floats.Sum(slices.Sorted(slices.Values(ratios[k][i-window:]))[:keep]) / float64(keep)
			}
			thetaNew = def.combineNumbers(thetaNew)
			for k := range change {
				change[k] = (thetaNew[k] - thetaOld[k]) / xi[k]
			}
		}
		for k := range zeta {
			if change[k] > threshold {
				zeta[k], p[k] = xi0[k], mat.DenseCopyOf(first)
				resets++
			} else if thetaNew[k] > thetaOld[k] {
				zeta[k] = xi[k] + thetaNew[k] - thetaOld[k]
			}
		}
		copy(thetaOld, thetaNew)
		if w = def.combine(def.c, w); !math.IsInf(xi0[0], 1) {
			xi = def.combineNumbers(zeta)
		}
	}
	return w, resets
}

func (def definition) rvwc(s *rdrls.Samples, mu float64, window int) [][]float64 {
	const alpha, lambda = 2.58, 0.98
	w, squares, variance := def.zeros(def.taps), def.zeros(0), make([]float64, def.nodes)
	for i := 1; i <= len(s.D); i++ {
		u, d, clean := s.U[i-1], s.D[i-1], make([]float64, def.nodes)
		for k := range w {
			squares[k] = append(squares[k], math.Pow(d[k]-floats.Dot(u[k], w[k]), 2))
			if i < window {
				continue
			}
			last := slices.Sorted(slices.Values(squares[k][i-window:]))
			m := 1.483 * (1 + 5/float64(window-1)) * (last[(window-1)/2] + last[window/2]) / 2
			if variance[k] = lambda*variance[k] + (1-lambda)*m; i == window {
				variance[k] = m
			}
			if squares[k][i-1] <= alpha*alpha*variance[k] {
				clean[k] = 1
			}
		}
		a, psi := def.zeros(def.nodes), def.zeros(def.taps)
		for k := range w {
			copy(psi[k], w[k])
			total := floats.Sum(floats.MulTo(a[k], def.c[k], clean))
			if total == 0 {
				a[k][k] = 1
				continue
			}
			floats.Scale(1/total, a[k])
			for l := range w {
				floats.AddScaled(psi[k], mu*a[k][l]*(d[l]-floats.Dot(u[l], w[k])), u[l])
			}
		}
		w = def.combine(a, psi)
	}
	return w
}

func TestFastFormsMatchTheDefinitions(t *testing.T) {
	for _, taps := range []int{1, 2, 5, 16, 19} {
		x := small()
		x.Target, x.Change, x.Iterations, x.Trials = rdrls.RandomTarget(taps, 3), rdrls.Flip{After: 570}, 700, 1
		x.KeepNodeCurves = true
		s, def := must(x.Samples()), metropolis(x.Network, taps)
		// AR(1) input of coefficient 0.5 has the covariance 0.5^|a−b|/0.75.
		signal := 0.0
		for a, wa := range x.Target {
			for b, wb := range x.Target {
				signal += wa * wb * math.Pow(0.5, math.Abs(float64(a-b))) / 0.75
			}
		}
		xi0 := slices.Repeat([]float64{(signal + 0.01 + 0.02*1000*signal) / (float64(taps) / 0.75)}, def.nodes)
		plain, _ := def.rls(s, slices.Repeat([]float64{math.Inf(1)}, def.nodes), 0)
		robust, _ := def.rls(s, xi0, 0)
		controlled, resets := def.rls(s, xi0, 3)
		if resets == 0 {
			t.Errorf("with %d taps the flip caused no reset, so that branch is untested", taps)
		}
		wants := map[rdrls.Algorithm][][]float64{
			rdrls.RLS{}: plain, rdrls.RobustRLS{}: robust, rdrls.RobustRLS{Control: rdrls.DNC{}}: controlled,
			rdrls.LMS{}:           def.lms(s, 0.015, func(e float64) float64 { return e }),
			rdrls.SignErrorLMS{}:  def.lms(s, 0.015, func(e float64) float64 { return e / math.Abs(e) }),
			rdrls.RVWC{}:          def.rvwc(s, 0.03, 16),
			rdrls.RVWC{Window: 5}: def.rvwc(s, 0.03, 5),
		}
		onEveryKernel(t, func(t *testing.T) {
			for algorithm, want := range wants {
				curve := must(x.Run(t.Context(), algorithm)).Curves[0]
				for k, w := range want {
					distance := floats.Distance(w, floats.ScaleTo(make([]float64, taps), -1, x.Target), 2)
					wantClose(t, fmt.Sprintf("%s with %d taps: node %d's distance", curve.Name, taps, k), math.Sqrt(curve.NodeCurves[k][699]), distance, 1e-8)
				}
			}
		})
	}
}
