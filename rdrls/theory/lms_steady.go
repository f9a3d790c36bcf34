package theory

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/rdrls/lab/rdrls"
)

var errNotExcited = errors.New("there is no steady state: in some direction the input is too weak, or mu too small, for the first error ever to fade; use an input that excites every tap")

func (m *lms) steady(ctx context.Context) ([]float64, error) {
	msd := make([]float64, m.nodes())
	for _, p := range m.parts {
		r := m.recursion(p)
		x, err := r.fixedPoint(ctx)
		if err != nil {
			return nil, err
		}
		for a := range r.size {
			msd[a/r.block] += x.At(a, a)
		}
	}
	return msd, nil
}

// fixedPoint solves X = BXBᵀ + Y, whose solution is the sum of all BʲYBʲᵀ. Squaring
// B doubles the number of terms at each pass.
func (r *recursion) fixedPoint(ctx context.Context) (*mat.Dense, error) {
	b, x := r.square(), r.driving()
	r.apply(b, identity(r.size), r.between)
	if drift, ok := r.change.(rdrls.Drift); ok {
		moves := r.square()
		r.addCommon(moves, drift.Variance)
		r.propagate(moves)
		x.Add(x, moves)
	}
	unstable := fmt.Errorf("there is no steady state: the recursion is unstable at mu = %v; use a smaller step", r.mu)
	rate := r.slowestRate()
	if !(rate > 1e-12) {
		return nil, errNotExcited
	}
	if r.shift(b, x, max(0, 1-math.Sqrt(2*rate))) != nil {
		return nil, unstable
	}
	for range 30 {
		if err := cancelled(ctx); err != nil {
			return nil, err
		}
		// The terms still to come are at most ‖B‖² times the sum.
		if size := b.Norm(2); size < 1e-6 {
			return x, nil
		} else if !(size < 1e50) {
			return nil, unstable
		}
		r.half.Mul(b, x)
		r.between.Mul(r.half, b.T())
		x.Add(x, r.between)
		r.half.Mul(b, b)
		b.Copy(r.half)
	}
	return nil, errNotExcited
}

// slowestRate estimates how far B's largest eigenvalue lies below 1.
func (r *recursion) slowestRate() float64 {
	total := mat.NewDense(r.block, r.block, nil)
	for _, covariance := range r.covariances {
		total.Add(total, covariance)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(mat.NewSymDense(r.block, total.RawMatrix().Data), false) {
		return 0
	}
	return r.mu * eigen.Values(nil)[0] / float64(len(r.covariances))
}

// shift replaces B by (I − pB)⁻¹(B − pI), and Y to match. The solution is the same
// and so is stability, but eigenvalues near 1 move inwards, which halves the passes.
func (r *recursion) shift(b, y *mat.Dense, p float64) error {
	var inverse mat.Dense
	r.half.Scale(-p, b)
	for a := range r.size {
		r.half.Set(a, a, r.half.At(a, a)+1)
		b.Set(a, a, b.At(a, a)-p)
	}
	if err := inverse.Inverse(r.half); err != nil {
		return err
	}
	r.half.Mul(&inverse, b)
	b.Copy(r.half)
	r.half.Mul(&inverse, y)
	y.Mul(r.half, inverse.T())
	y.Scale(1-p*p, y)
	return nil
}

func identity(size int) *mat.Dense {
	x := mat.NewDense(size, size, nil)
	for a := range size {
		x.Set(a, a, 1)
	}
	return x
}
