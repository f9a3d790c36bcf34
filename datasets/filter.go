package datasets

import (
	"cmp"
	"context"
	"errors"
	"regexp"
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
	Warnings() []string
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

func (f realFilter) setWeights(rows [][]complex128) error { return errors.ErrUnsupported }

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
func (f *fitting) start(ctx context.Context) error {
	if f.recording.IsComplex() {
		return errors.New("the data are complex, and only real data can be fitted")
	}
	made, err := rdrls.NewFilter(f.fit.Network, f.recording.Taps(), f.fit.Algorithm)
	if err != nil {
		return err
	}
	f.filter = realFilter{made}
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

var numberedNode = regexp.MustCompile(`\bnode \d+\b`)

// withNames puts the nodes' names where a filter's message has their numbers.
func (f *fitting) withNames(message string) string {
	return numberedNode.ReplaceAllStringFunc(message, func(words string) string {
		if k, _ := strconv.Atoi(words[len("node "):]); k >= 1 && k <= len(f.fit.Nodes) {
			return "node " + cell.Quote(f.fit.Nodes[k-1].Name)
		}
		return words
	})
}

type namedError struct {
	text  string
	cause error
}

func (e namedError) Error() string { return e.text }
func (e namedError) Unwrap() error { return e.cause }
