package rdrls

// How clusters and complex data are saved and loaded.

type clustersFile struct {
	Of      []int       `json:"of,omitzero"`
	Count   int         `json:"count,omitzero"`
	Targets [][]float64 `json:"targets,omitzero"`
	Spread  float64     `json:"spread,omitzero"`
	Changed []int       `json:"changed,omitzero"`
}

// complexFile holds each complex value as [re, im].
type complexFile struct {
	Target              [][2]float64 `json:"target,omitzero"`
	Conjugate           [][2]float64 `json:"conjugate,omitzero"`
	ConjugateSize       float64      `json:"conjugate_size,omitzero"`
	InputNoncircularity float64      `json:"input_noncircularity,omitzero"`
	NoiseNoncircularity float64      `json:"noise_noncircularity,omitzero"`
	WidelyLinear        bool         `json:"widely_linear,omitzero"`
}

func saveComplex(c *ComplexData) *complexFile {
	if c == nil {
		return nil
	}
	pairs := func(values []complex128) (all [][2]float64) {
		for _, v := range values {
			all = append(all, [2]float64{real(v), imag(v)})
		}
		return all
	}
	return &complexFile{
		Target: pairs(c.Target), Conjugate: pairs(c.Conjugate), ConjugateSize: c.ConjugateSize,
		InputNoncircularity: c.InputNoncircularity, NoiseNoncircularity: c.NoiseNoncircularity, WidelyLinear: c.WidelyLinear,
	}
}

func (f *complexFile) load() *ComplexData {
	if f == nil {
		return nil
	}
	values := func(pairs [][2]float64) (all []complex128) {
		for _, pair := range pairs {
			all = append(all, complex(pair[0], pair[1]))
		}
		return all
	}
	return &ComplexData{values(f.Target), values(f.Conjugate), f.ConjugateSize, f.InputNoncircularity, f.NoiseNoncircularity, f.WidelyLinear}
}
