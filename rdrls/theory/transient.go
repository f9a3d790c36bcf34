package theory

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rdrls/lab/rdrls"
)

// Curve is a predicted learning curve.
type Curve struct {
	// MSD is the network's mean square deviation, not in dB, with sample 1 at
	// index 0. It is +Inf once an unstable recursion has overflowed.
	MSD []float64
}

// DB returns the curve in decibels.
func (c Curve) DB() []float64 { return rdrls.Curve{MSD: c.MSD}.DB() }

// Transient predicts the MSD after each of the experiment's samples.
func (m *Model) Transient(ctx context.Context) (Curve, error) {
	if err := m.check(); err != nil {
		return Curve{}, err
	}
	msd := make([]float64, m.iterations)
	for _, p := range m.parts {
		if err := m.recursion(p).addTransient(ctx, msd); err != nil {
			return Curve{}, err
		}
	}
	return Curve{msd}, nil
}

func (r *recursion) addTransient(ctx context.Context, msd []float64) error {
	nodes := len(r.noise)
	target := mat.NewVecDense(r.size, slices.Repeat(r.target, nodes))
	// A flip adds a fixed vector to the error, so it needs the error's mean too.
	mean, next, between := mat.DenseCopyOf(target), mat.NewDense(r.size, 1, nil), mat.NewDense(r.size, 1, nil)
	x, y := r.square(), r.driving()
	x.Outer(1, target, target)
	for before := range msd { // the number of samples before this one
		if err := cancelled(ctx); err != nil {
			return err
		}
		switch change := r.change.(type) {
		case rdrls.Flip:
			if before == change.After {
				x.RankOne(x, -2, mean.ColView(0), target)
				x.RankOne(x, -2, target, mean.ColView(0))
				x.RankOne(x, 4, target, target)
			} else if before < change.After {
				r.apply(next, mean, between)
				mean, next = next, mean
			}
		case rdrls.Jump:
			if before == change.After {
				r.addCommon(x, change.Size*change.Size/float64(r.taps))
			}
		case rdrls.Drift:
			if before > 0 {
				r.addCommon(x, change.Variance)
			}
		}
		r.propagate(x)
		x.Add(x, y)
		trace := x.Trace()
		if !(math.Abs(trace) < 1e300) {
			for i := before; i < len(msd); i++ {
				msd[i] = math.Inf(1)
			}
			return nil
		}
		msd[before] += trace / float64(nodes)
	}
	return nil
}

func cancelled(ctx context.Context) error {
	if ctx == nil || ctx.Err() == nil {
		return nil
	}
	return context.Cause(ctx)
}
