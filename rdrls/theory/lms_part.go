package theory

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/rdrls/lab/rdrls"
)

// largestPart keeps the working matrices within a few gigabytes.
const largestPart = 8192

// part is some directions of the parameter space whose errors evolve apart from all others.
type part struct {
	covariances []*mat.Dense // by node
	target      []float64
}

// split gives one part for each eigenvector if all nodes share theirs, as when inputs
// differ only in power. That turns matrices of NM rows into M matrices of N rows.
func split(covariances []*mat.SymDense, target []float64) []part {
	basis, shared := commonBasis(covariances)
	if !shared {
		whole := part{target: target}
		for _, r := range covariances {
			whole.covariances = append(whole.covariances, mat.DenseCopyOf(r))
		}
		return []part{whole}
	}
	parts := make([]part, len(target))
	for j := range parts {
		parts[j].target = []float64{floats.Dot(mat.Col(nil, j, basis), target)}
	}
	for _, r := range covariances {
		turned := inBasis(r, basis)
		for j := range parts {
			parts[j].covariances = append(parts[j].covariances, mat.NewDense(1, 1, []float64{turned.At(j, j)}))
		}
	}
	return parts
}

// recursion applies one part's B without forming it. Its matrices have a block of rows for each node.
type recursion struct {
	*lms
	part
	block, size   int
	between, half *mat.Dense
}

func (m *lms) recursion(p part) *recursion {
	r := &recursion{lms: m, part: p, block: len(p.target), size: len(p.target) * m.nodes()}
	r.between, r.half = r.square(), r.square()
	return r
}

func (r *recursion) square() *mat.Dense { return mat.NewDense(r.size, r.size, nil) }

// descend subtracts μRx from out.
func (r *recursion) descend(out, x *mat.Dense) {
	for k, covariance := range r.covariances {
		for a := range r.block {
			for b, entry := range covariance.RawRowView(a) {
				floats.AddScaled(out.RawRowView(k*r.block+a), -r.mu*entry, x.RawRowView(k*r.block+b))
			}
		}
	}
}

// apply sets out = Bx. All three matrices have the same shape.
func (r *recursion) apply(out, x, between *mat.Dense) {
	switch r.cooperation {
	case rdrls.CombineThenAdapt: // B = (I − μR)Aᵀ
		r.combine(between, x)
		out.Copy(between)
		r.descend(out, between)
	case rdrls.Consensus: // B = Aᵀ − μR
		r.combine(out, x)
		r.descend(out, x)
	default:
		between.Copy(x)
		r.descend(between, x)
		r.combine(out, between)
	}
}

// propagate replaces a symmetric x by BxBᵀ.
func (r *recursion) propagate(x *mat.Dense) {
	r.apply(r.half, x, r.between)
	transpose(r.half)
	r.apply(x, r.half, r.between)
}

// driving returns Y, which is μ²S, combined on both sides if combining comes last.
func (r *recursion) driving() *mat.Dense {
	y := r.square()
	for k, covariance := range r.covariances {
		for a := range r.block {
			floats.ScaleTo(y.RawRowView(k*r.block + a)[k*r.block:][:r.block], r.mu*r.mu*r.moments[k].NoisePower, covariance.RawRowView(a))
		}
	}
	if r.cooperation == rdrls.AdaptThenCombine {
		r.combineBothSides(y, r.half)
	}
	return y
}

// addCommon adds to x a random move of the target, which all nodes share, with the given variance in each tap.
func (r *recursion) addCommon(x *mat.Dense, variance float64) {
	for a := range r.size {
		row := x.RawRowView(a)
		for b := a % r.block; b < r.size; b += r.block {
			row[b] += variance
		}
	}
}
