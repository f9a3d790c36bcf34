package engine

import (
	"math"

	"github.com/rdrls/lab/rdrls/internal/simd"
)

// origin returns where the next step starts, which is w until ψ is in use.
func (r *Runner) origin() *Rows {
	if r.adapted {
		return r.Psi
	}
	if r.combinedNow && r.Order != AdaptThenCombine {
		Refuse("it changes or combines the estimates again after CombineEstimates, which only cooperation atc allows")
	}
	r.adapted = true
	return r.W
}

// Adapted returns ψ, which starts as w.
func (r *Runner) Adapted() *Rows {
	if from := r.origin(); from != r.Psi {
		copy(r.Psi.Data, from.Data)
	}
	return r.Psi
}

// holdMissing undoes the steps of the nodes that have no sample. If ψ may hold a combination, which
// such a node must keep, it undoes only what an empty sample has turned into NaN or infinity.
func (r *Runner) holdMissing(mayBeCombined bool) {
	for k := 0; r.AnyMissing && !r.Borrows && !r.combinedNow && k < r.Nodes; k++ {
		if r.Missing[k] && !(mayBeCombined && math.Abs(Sum(r.Psi.Row(k))) <= math.MaxFloat64) {
			copy(r.Psi.Row(k), r.W.Row(k))
		}
	}
}

// StepAlong adds size·direction to ψ.
func (r *Runner) StepAlong(direction *Rows, size []float64) {
	r.AddScaled(r.Psi, r.origin(), size, direction)
}

// StepByError adds factor·e*·direction to ψ. Nil factors are ones.
func (r *Runner) StepByError(direction *Rows, factor []float64) {
	if r.Complex {
		r.args.from, r.args.direction, r.args.values = r.origin(), direction, factor
		r.each((*Runner).complexStepPhase)
		return
	}
	if factor != nil && !r.AnyMissing && r.Team.Size() == 1 {
		r.Kernels.ScaledStep(r.Psi.Data, r.origin().Data, direction.Data, factor, r.E, r.Psi.Stride)
		return
	}
	size := r.E
	if factor != nil {
		size = r.spare[:len(factor)]
		r.Kernels.Multiply(size, factor, r.E)
		for k := 0; r.AnyMissing && k < len(size); k++ {
			if r.Missing[k] {
				size[k] = 0 // even if the factor is 1/0
			}
		}
	}
	r.StepAlong(direction, size)
}

func (r *Runner) complexStepPhase(g Group) {
	for k := g.Lo; k < g.Hi; k++ {
		factor := 1.0
		if r.args.values != nil {
			factor = r.args.values[k]
		}
		r.complexStep(k, r.args.from, r.args.direction, factor)
	}
}

func (r *Runner) complexStep(node int, from, direction *Rows, factor float64) {
	size := complex(factor*r.E[node], -factor*r.EImag[node])
	to := simd.Complex(r.Psi.Row(node))
	start, along := simd.Complex(from.Row(node))[:len(to)], simd.Complex(direction.Row(node))[:len(to)]
	for j := range to {
		to[j] = start[j] + size*along[j]
	}
}

// Score gives the length of a step along u from the size of the error.
type Score = func(node int, size float64) float64

// StepByScore adds score(|e|)·sign(e)*·u to ψ at the nodes that have a sample.
func (r *Runner) StepByScore(score Score) {
	if r.Order == Incremental || r.Complex {
		r.eachNode(func(k int) { r.scoreStep(k, score) })
		return
	}
	size, missing := r.spare[:r.Nodes], r.Missing[:r.Nodes]
	for k, e := range r.E[:r.Nodes] {
		if size[k] = 0; !missing[k] {
			size[k] = withSignOf(e, score(k, math.Abs(e)))
		}
	}
	r.StepAlong(r.U, size)
}

func withSignOf(e, size float64) float64 {
	if e == 0 {
		return 0
	}
	return math.Float64frombits(math.Float64bits(size) ^ math.Float64bits(e)&(1<<63))
}

func (r *Runner) scoreStep(k int, score Score) {
	if !r.Complex {
		one := Group{Lo: k, Hi: k + 1}
		r.spare[k] = withSignOf(r.E[k], score(k, math.Abs(r.E[k])))
		r.Kernels.Step(r.Psi.Of(one), r.Psi.Of(one), r.U.Of(one), r.spare[k:k+1], r.U.Stride)
		return
	}
	size := math.Hypot(r.E[k], r.EImag[k])
	if length := score(k, size); size > 0 {
		r.complexStep(k, r.Psi, r.U, length/size)
	}
}

// Adapt lets step change the ψ of each node that has a sample. It hands over a copy of u in scratch.
func (r *Runner) Adapt(step func(node int, w, u []float64, e float64), scratch []float64) {
	r.eachNode(func(k int) {
		copy(scratch, r.U.Row(k))
		step(k, r.Psi.Row(k), scratch, r.E[k])
	})
}

// eachNode calls adapt for the nodes that have a sample, in turn. Under
// incremental cooperation each starts from the estimate of the one before.
func (r *Runner) eachNode(adapt func(node int)) {
	round := r.Order == Incremental
	switch {
	case !round:
		r.Adapted()
	case r.adapted:
		Refuse("incremental cooperation passes the estimate round once a sample, so it allows one StepByScore or Adapt; use atc, cta or consensus")
	case r.Nodes > 1:
		r.root.Sent += float64(r.Nodes * r.W.Length)
	}
	r.adapted = true
	for k := range r.Nodes {
		if round {
			copy(r.W.Row(k), r.Psi.Row((k+r.Nodes-1)%r.Nodes))
			copy(r.Psi.Row(k), r.W.Row(k))
			r.errorPhase(Group{Lo: k, Hi: k + 1})
		}
		if !r.Missing[k] {
			adapt(k)
		}
	}
}

// AddScaled sets to = from + size·direction at every node.
func (r *Runner) AddScaled(to, from *Rows, size []float64, direction *Rows) {
	if r.Team.Size() == 1 {
		r.Kernels.Step(to.Data, from.Data, direction.Data, size[:r.Nodes], to.Stride)
		return
	}
	r.args.to, r.args.from, r.args.values, r.args.direction = to, from, size, direction
	r.each(func(r *Runner, g Group) {
		a := &r.args
		r.Kernels.Step(a.to.Of(g), a.from.Of(g), a.direction.Of(g), a.values[g.Lo:g.Hi], a.to.Stride)
	})
}

// Scale multiplies each node's row by its factor.
func (r *Runner) Scale(rows *Rows, factor []float64) {
	r.args.to, r.args.values = rows, factor
	r.each(func(r *Runner, g Group) { r.Kernels.Scale(r.args.to.Of(g), r.args.values[g.Lo:g.Hi], r.args.to.Stride) })
}

// Dots sets out = aᵀb at every node.
func (r *Runner) Dots(out []float64, a, b *Rows) {
	if r.Team.Size() == 1 {
		r.Kernels.Dots(out, a.Data, b.Data, a.Stride)
		return
	}
	r.args.out, r.args.from, r.args.direction = out, a, b
	r.each(func(r *Runner, g Group) {
		a := &r.args
		r.Kernels.Dots(a.out[g.Lo:g.Hi], a.from.Of(g), a.direction.Of(g), a.from.Stride)
	})
}

// Largest finds each row's largest value in size, and its first place.
func (r *Runner) Largest(places []int, values []float64, rows *Rows) {
	r.args.from = rows
	r.each(func(r *Runner, g Group) { r.Kernels.Largest(r.spare[g.Lo:g.Hi], r.args.from.Of(g), r.args.from.Stride) })
	for k, place := range r.spare[:r.Nodes] {
		places[k] = min(int(place), rows.Length-1) // a NaN can mislead the kernel
		values[k] = rows.Data[k*rows.Stride+places[k]]
	}
}
