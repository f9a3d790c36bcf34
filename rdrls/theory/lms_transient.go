package theory

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/rdrls/lab/rdrls"
)

func (m *lms) transient(ctx context.Context) ([]float64, error) {
	msd := make([]float64, m.experiment.Iterations)
	for _, p := range m.parts {
		if err := m.recursion(p).addTransient(ctx, msd); err != nil {
			return nil, err
		}
	}
	return msd, nil
}

func (r *recursion) addTransient(ctx context.Context, msd []float64) error {
	nodes := r.nodes()
	target := mat.NewVecDense(r.size, slices.Repeat(r.target, nodes))
	// A flip adds a fixed vector to the error, so it needs the error's mean too.
	mean, next, between := mat.DenseCopyOf(target), mat.NewDense(r.size, 1, nil), mat.NewDense(r.size, 1, nil)
	x, y := r.square(), r.driving()
	x.Outer(1, target, target)
	for before := range msd { // the number of samples before this one
		if err := cancelled(ctx); err != nil {
			return err
		}
		if flip, ok := r.change.(rdrls.Flip); ok && before == flip.After {
			x.RankOne(x, -2, mean.ColView(0), target)
			x.RankOne(x, -2, target, mean.ColView(0))
			x.RankOne(x, 4, target, target)
		} else if ok && before < flip.After {
			r.apply(next, mean, between)
			mean, next = next, mean
		} else if move := r.randomMove(before); move > 0 {
			r.addCommon(x, move)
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
