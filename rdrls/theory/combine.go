package theory

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// combine sets out = Aᵀx, where x has an equal block of rows for each node.
func (s *scenario) combine(out, x *mat.Dense) {
	from, to := x.RawMatrix().Data, out.RawMatrix().Data
	block := len(from) / len(s.neighbors)
	clear(to)
	for k, neighbors := range s.neighbors {
		for j, l := range neighbors {
			floats.AddScaled(to[k*block:][:block], s.weights[k][j], from[l*block:][:block])
		}
	}
}

// combineBothSides replaces a symmetric x by AᵀxA.
func (s *scenario) combineBothSides(x, scratch *mat.Dense) {
	s.combine(scratch, x)
	transpose(scratch)
	s.combine(x, scratch)
}

func transpose(x *mat.Dense) {
	raw := x.RawMatrix()
	for a := range raw.Rows {
		for b := range a {
			raw.Data[a*raw.Stride+b], raw.Data[b*raw.Stride+a] = raw.Data[b*raw.Stride+a], raw.Data[a*raw.Stride+b]
		}
	}
}
