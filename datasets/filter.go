package datasets

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/rdrls/lab/datasets/internal/cell"
	"github.com/rdrls/lab/rdrls"
)

// filter is a real or a complex filter. A fit treats every number as complex, so that it has one path for both.
type filter interface {
	preview(now *frame) (more bool, err error)
	step(now *frame, out *outcome) error
	weights() [][]complex128
	setWeights(rows [][]complex128) error
	WarningDetails() []rdrls.Warning
}

// outcome is [rdrls.Output] for either kind of filter.
type outcome struct {
	predictions, errors []complex128
	missing, clipped    []bool
	// frequencies is nil unless they were asked for.
	frequencies []float64
}

type realFilter struct{ *rdrls.Filter }

func (f realFilter) preview(now *frame) (bool, error) { return f.Preview(now.u, now.d) }

func (f realFilter) step(now *frame, out *outcome) error {
	got, err := f.Step(now.u, now.d)
	out.predictions, out.errors = appendComplex(out.predictions[:0], got.Predictions), appendComplex(out.errors[:0], got.Errors)
	out.missing, out.clipped = got.Missing, got.Clipped
	return err
}

func (f realFilter) weights() (rows [][]complex128) {
	for _, row := range f.Weights() {
		rows = append(rows, appendComplex(nil, row))
	}
	return rows
}

func (f realFilter) setWeights(rows [][]complex128) error {
	var weights [][]float64
	for _, row := range rows {
		weights = append(weights, realParts(row))
	}
	return f.SetWeights(weights)
}

type complexFilter struct{ *rdrls.ComplexFilter }

func (f complexFilter) preview(now *frame) (bool, error) {
	z := now.asComplex()
	return f.Preview(z.U, z.D)
}

func (f complexFilter) step(now *frame, out *outcome) error {
	z := now.asComplex()
	got, err := f.Step(z.U, z.D)
	out.predictions, out.errors = append(out.predictions[:0], got.Predictions...), append(out.errors[:0], got.Errors...)
	out.missing, out.clipped = got.Missing, got.Clipped
	return err
}

func (f complexFilter) weights() [][]complex128              { return f.Weights() }
func (f complexFilter) setWeights(rows [][]complex128) error { return f.SetWeights(rows) }

func newFilter(fit *Fit, taps int) (filter, error) {
	if fit.IsComplex {
		made, err := rdrls.NewComplexFilter(fit.Network, taps, fit.Algorithm, fit.WidelyLinear)
		return complexFilter{made}, err
	}
	made, err := rdrls.NewFilter(fit.Network, taps, fit.Algorithm)
	return realFilter{made}, err
}

func appendComplex(out []complex128, values []float64) []complex128 {
	for _, value := range values {
		out = append(out, complex(value, 0))
	}
	return out
}

func realParts(values []complex128) (parts []float64) {
	for _, z := range values {
		parts = append(parts, real(z))
	}
	return parts
}

// start makes the filter and shows it the start of the recording, so that it can adapt from the first instant.
func (f *fitting) start(ctx context.Context) (err error) {
	if f.filter, err = newFilter(f.fit, f.recording.Taps()); err != nil {
		return err
	}
	enough := errors.New("enough has been previewed")
	err = f.each(ctx, func(now *frame) error {
		if more, err := f.filter.preview(now); err != nil || !more {
			return cmp.Or(err, enough)
		}
		return nil
	})
	if errors.Is(err, enough) {
		return nil
	}
	return err
}

// describe puts a filter's warning into words, with the node's name in place of its number.
func (f *fitting) describe(w rdrls.Warning) string {
	text := w.Text
	if w.Kind == rdrls.WarnScale || w.Kind == rdrls.WarnDivergence {
		text += f.orNormalise()
	}
	if w.Node == 0 {
		return text
	}
	return f.place(w.Node, w.Sample) + ": " + text
}

func (f *fitting) place(node, sample int) string {
	place := "node " + cell.Quote(f.fit.Nodes[node-1].Name)
	if sample > 0 {
		place += ", sample " + strconv.Itoa(sample)
	}
	return place
}

// named gives a divergence its node's name. Other errors pass unchanged.
func (f *fitting) named(err error) error {
	var cause *rdrls.DivergenceError
	if !errors.As(err, &cause) {
		return err
	}
	return divergence{cause, f.place(cause.Node, cause.Sample), f.orNormalise()}
}

type divergence struct {
	cause         *rdrls.DivergenceError
	place, advice string
}

func (d divergence) Error() string {
	return fmt.Sprintf("%s diverged at %s; use a smaller step size, or a robust algorithm%s", d.cause.Algorithm, d.place, d.advice)
}

func (d divergence) Unwrap() error { return d.cause }
