package theory

import (
	"math"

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
	whole := part{target: append([]float64(nil), target...)}
	blend := mat.NewSymDense(len(target), nil)
	for k, r := range covariances {
		whole.covariances = append(whole.covariances, mat.DenseCopyOf(r))
		var term mat.SymDense
		term.ScaleSym(math.Sqrt(float64(k+2)), r) // uneven weights, so that eigenvalues do not tie by symmetry
		blend.AddSym(blend, &term)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(blend, true) {
		return []part{whole}
	}
	var basis, turned mat.Dense
	eigen.VectorsTo(&basis)
	parts := make([]part, len(target))
	for j := range parts {
		parts[j].target = []float64{floats.Dot(mat.Col(nil, j, &basis), target)}
	}
	for _, r := range covariances {
		turned.Product(basis.T(), r, &basis)
		for j := range parts {
			parts[j].covariances = append(parts[j].covariances, mat.NewDense(1, 1, []float64{turned.At(j, j)}))
			turned.Set(j, j, 0)
		}
		if turned.Norm(2) > 1e-13*r.Trace() {
			return []part{whole}
		}
	}
	return parts
}

// recursion applies one part's B without forming it. Its matrices have a block of rows for each node.
type recursion struct {
	*Model
	part
	block, size   int
	between, half *mat.Dense
}

func (m *Model) recursion(p part) *recursion {
	r := &recursion{Model: m, part: p, block: len(p.target), size: len(p.target) * len(m.noise)}
	r.between, r.half = r.square(), r.square()
	return r
}

func (r *recursion) square() *mat.Dense { return mat.NewDense(r.size, r.size, nil) }

// rows returns a node's block of rows as one slice.
func (r *recursion) rows(x *mat.Dense, node int) []float64 {
	raw := x.RawMatrix()
	return raw.Data[node*r.block*raw.Stride:][:r.block*raw.Stride]
}

// combine sets out = Aᵀx.
func (r *recursion) combine(out, x *mat.Dense) {
	out.Zero()
	for k, neighbors := range r.neighbors {
		for j, l := range neighbors {
			floats.AddScaled(r.rows(out, k), r.weights[k][j], r.rows(x, l))
		}
	}
}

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

func transpose(x *mat.Dense) {
	raw := x.RawMatrix()
	for a := range raw.Rows {
		for b := range a {
			raw.Data[a*raw.Stride+b], raw.Data[b*raw.Stride+a] = raw.Data[b*raw.Stride+a], raw.Data[a*raw.Stride+b]
		}
	}
}

// driving returns Y, which is μ²S, combined on both sides if combining comes last.
func (r *recursion) driving() *mat.Dense {
	y := r.square()
	for k, covariance := range r.covariances {
		for a := range r.block {
			floats.ScaleTo(y.RawRowView(k*r.block + a)[k*r.block:][:r.block], r.mu*r.mu*r.noise[k], covariance.RawRowView(a))
		}
	}
	if r.cooperation == rdrls.AdaptThenCombine {
		r.combine(r.half, y)
		transpose(r.half)
		r.combine(y, r.half)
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
