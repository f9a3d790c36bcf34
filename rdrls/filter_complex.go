package rdrls

import (
	"slices"

	"github.com/rdrls/lab/rdrls/internal/simd"
)

// ComplexFilter is a [Filter] for complex data. Its prediction is wᴴu, so its error is e = d − wᴴu.
type ComplexFilter struct {
	filter *Filter
	taps   int // of the regressors that it is given
	// rows holds the regressors as the filter takes them, and u those that are not missing.
	rows, u [][]float64
	d       []float64
	output  ComplexOutput
}

// ComplexOutput is [Output] for complex data.
type ComplexOutput struct {
	Predictions, Errors []complex128
	Missing, Clipped    []bool
}

// NewComplexFilter is [NewFilter] for complex data. A widely linear filter runs the algorithm on [u; u*],
// where * is the conjugate. You still give it u alone, and its weights are h and then g: twice the taps.
func NewComplexFilter(network *Network, taps int, algorithm Algorithm, widelyLinear bool) (*ComplexFilter, error) {
	length := taps
	if widelyLinear && taps > 0 {
		length *= 2
	}
	filter, err := newFilter(network, length, algorithm, true)
	if err != nil {
		return nil, err
	}
	nodes := network.Nodes()
	return &ComplexFilter{
		filter: filter, taps: taps, rows: filter.Weights(), u: make([][]float64, nodes), d: make([]float64, 2*nodes),
		output: ComplexOutput{make([]complex128, nodes), make([]complex128, nodes), filter.output.Missing, filter.output.Clipped},
	}, nil
}

// inner is nil for an empty filter, which a Filter's methods expect.
func (f *ComplexFilter) inner() *Filter {
	if f == nil {
		return nil
	}
	return f.filter
}

func (f *ComplexFilter) load(u [][]complex128, d []complex128) error {
	if f.inner() == nil {
		return errEmptyFilter
	}
	if err := checkShape(u, d, len(f.u), f.taps); err != nil {
		return err
	}
	copy(simd.Complex(f.d), d)
	for k, row := range f.rows {
		if f.u[k] = nil; len(u[k]) > 0 {
			if f.u[k] = row; copy(simd.Complex(row), u[k]) < len(row)/2 {
				mirror(row)
			}
		}
	}
	return nil
}

// Preview is as [Filter.Preview].
func (f *ComplexFilter) Preview(u [][]complex128, d []complex128) (more bool, err error) {
	if err := f.load(u, d); err != nil {
		return false, err
	}
	return f.filter.preview(f.u, f.d)
}

// Step is as [Filter.Step].
func (f *ComplexFilter) Step(u [][]complex128, d []complex128) (ComplexOutput, error) {
	err := f.load(u, d)
	if err == nil {
		err = f.filter.step(f.u, f.d)
	}
	if err != nil {
		return ComplexOutput{}, err
	}
	for k, prediction := range f.filter.output.Predictions {
		f.output.Predictions[k] = complex(prediction, f.filter.imagPredictions[k])
		f.output.Errors[k] = complex(f.filter.output.Errors[k], f.filter.imagErrors[k])
	}
	return f.output, nil
}

// SetWeights is as [Filter.SetWeights].
func (f *ComplexFilter) SetWeights(weights [][]complex128) error {
	var rows [][]float64
	for _, w := range weights {
		rows = append(rows, interleaved(w))
	}
	return f.inner().SetWeights(rows)
}

// Weights returns a copy of every node's current estimate.
func (f *ComplexFilter) Weights() (weights [][]complex128) {
	for _, row := range f.inner().Weights() {
		weights = append(weights, slices.Clone(simd.Complex(row)))
	}
	return weights
}

// Recorded is as [Filter.Recorded].
func (f *ComplexFilter) Recorded(name string) []float64 { return f.inner().Recorded(name) }

// WarningDetails is as [Filter.WarningDetails].
func (f *ComplexFilter) WarningDetails() []Warning { return f.inner().WarningDetails() }
