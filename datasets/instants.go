package datasets

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/rdrls/lab/datasets/internal/samples"
)

// Instant is every node's sample at one time, as [rdrls.Filter.Step] takes it.
type Instant struct {
	// Time is the stamp: a number as it was written, or a date as seconds since 1970.
	Time float64
	// U holds each node's regressor, newest tap first, and D its measurement. What is
	// missing is NaN, and a missing input stays in a delay line until it drops out.
	U [][]float64
	D []float64
}

// ComplexInstant is [Instant] for complex samples.
type ComplexInstant struct {
	Time float64
	U    [][]complex128
	D    []complex128
}

// Each visits the instants of a real recording in order, and stops at the first error. Each instant overwrites the one before.
func (r *Recording) Each(ctx context.Context, visit func(Instant) error) error {
	if r.IsComplex() {
		return errors.New("the recording is complex; use EachComplex")
	}
	return r.each(ctx, r.everyNode(), scales{}, func(now *frame) error { return visit(Instant{now.read.Time, now.u, now.d}) })
}

// EachComplex is [Recording.Each] for any recording. Real samples get imaginary parts of zero.
func (r *Recording) EachComplex(ctx context.Context, visit func(ComplexInstant) error) error {
	return r.each(ctx, r.everyNode(), scales{}, func(now *frame) error { return visit(now.asComplex()) })
}

func (r *Recording) everyNode() (places []int) {
	for k := range r.Nodes() {
		places = append(places, k)
	}
	return places
}

// frame is an instant of a real or complex recording. Each value takes parts places: one, or two if it is complex.
type frame struct {
	parts int
	u     [][]float64
	d     []float64
	// own holds the values that were read for each node, before any delay or scaling.
	own     [][]float64
	read    samples.Instant
	complex ComplexInstant
}

func (f *frame) value(values []float64, at int) complex128 {
	if f.parts == 1 {
		return complex(values[at], 0)
	}
	return complex(values[2*at], values[2*at+1])
}

func (f *frame) asComplex() ComplexInstant {
	z := &f.complex
	if z.D == nil {
		z.D, z.U = make([]complex128, len(f.u)), makeRows[complex128](len(f.u), len(f.u[0])/f.parts, 0)
	}
	for k, u := range z.U {
		for j := range u {
			u[j] = f.value(f.u[k], j)
		}
		z.D[k] = f.value(f.d, k)
	}
	z.Time = f.read.Time
	return *z
}

func makeRows[T any](rows, width int, fill T) [][]T {
	return slices.Collect(slices.Chunk(slices.Repeat([]T{fill}, rows*width), width))
}

// each makes the regressors of some nodes, from values that are divided by any scales.
func (r *Recording) each(ctx context.Context, nodes []int, by scales, visit func(*frame) error) error {
	if err := r.check(); err != nil {
		return err
	}
	parts := r.samples.Parts()
	stride, scaled := parts*r.samples.Width, []float64(nil)
	// A signal's past is unknown at first, whereas a filter's input starts from rest.
	before := 0.0
	if r.ar > 0 {
		before = math.NaN()
	}
	now := &frame{parts: parts, u: makeRows(len(nodes), parts*r.Taps(), before), d: make([]float64, parts*len(nodes)), own: make([][]float64, len(nodes))}
	// delayed holds the last values of d in a ring, of which the oldest is at the front.
	delayed, front := makeRows(r.delay, len(now.d), before), 0
	return r.samples.Each(ctx, func(read samples.Instant) error {
		for k, u := range now.u {
			values := read.Values[nodes[k]*stride:][:stride]
			if now.own[k] = values; by.sizes != nil {
				scaled = by.divide(scaled[:0], k, values, parts)
				values = scaled
			}
			switch {
			case r.ar > 0:
				push(u, delayed[front][k*parts:][:parts])
			case r.taps > 0:
				push(u, values[parts:])
			default:
				copy(u, values[parts:])
			}
			copy(now.d[k*parts:], values[:parts])
		}
		copy(delayed[front], now.d)
		now.read, front = read, (front+1)%r.delay
		return visit(now)
	})
}

func push(line, newest []float64) {
	copy(line[len(newest):], line)
	copy(line, newest)
}
