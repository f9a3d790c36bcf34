package datasets

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/rdrls/lab/datasets/internal/cell"
	"github.com/rdrls/lab/datasets/internal/input"
	"github.com/rdrls/lab/datasets/internal/samples"
)

// Options says how to read a recording. Whatever is left empty is worked out from
// the files, and where they leave doubt [Open] says so instead of guessing.
// Messages name the flags of "rdrls fit": --date-order is DateOrder, and so on.
type Options struct {
	// Taps makes the regressor the last Taps values of an input x, which is zero before the first instant.
	// AR makes it the AR values of one signal before the present one, which is then d.
	// With neither, the regressors are the columns u1, u2, … or the array u.
	Taps, AR int
	// Column names the column or array of d, or of the signal.
	Column string
	// Inputs names those of the regressors, in order, or that of x.
	Inputs []string
	// NodeColumn names the column of the nodes' names, or is "none".
	NodeColumn string
	// TimeColumns names the column of the time, or its parts, such as date and
	// hour. With "none", each node's rows are taken in order.
	TimeColumns []string
	// Wide says that each column is a node.
	Wide bool
	// SamplesIn is "rows" if time runs down a matrix, or "columns" if it runs across.
	SamplesIn string
	// Missing lists markers of missing values, besides the empty cell, NA, N/A, NaN, null and None.
	Missing []string
	// Separator is "comma", "semicolon", "tab", "space" or one character.
	Separator string
	// Decimal is "point" or "comma". The other may then set apart thousands.
	Decimal string
	// Header is "yes" if the first row names the columns, or "no" if none does.
	Header string
	// DateOrder is "dmy", "mdy" or "ymd", for dates such as 01/02/03.
	DateOrder string
	// Interval is the time between instants, such as "0.1" or "5s"; stamps go to the
	// nearest. With "none", each different stamp is simply the next instant.
	Interval string
}

// Recording is a network's samples over time. Large files that are in time order
// stay on disk and are read again at each use. Several goroutines may use it at once.
type Recording struct {
	samples  *samples.Recording
	taps, ar int
}

// Open reads and checks text tables, .npy, .npz and MAT v5 files that together
// hold one recording. A path may be a pattern such as logs/*.csv, or - for
// standard input, and may name an array, as in run.mat:signal.
func Open(ctx context.Context, options Options, paths ...string) (*Recording, error) {
	var files []*input.File
	for _, pattern := range paths {
		for _, path := range input.Expand(pattern) {
			file, err := input.Open(path)
			if err != nil {
				return nil, err
			}
			files = append(files, file)
		}
	}
	opened, err := samples.Open(ctx, samples.Options(options), files)
	return newRecording(opened, options, err)
}

// FromSignals returns a recording in which each node's signal is predicted from
// its last order values. NaN is a missing value, and so is whatever follows the end
// of a shorter signal. With no names, the nodes are numbered from 1.
func FromSignals(names []string, signals [][]float64, order int) (*Recording, error) {
	length := 0
	for _, signal := range signals {
		length = max(length, len(signal))
	}
	switch {
	case length == 0:
		return nil, errors.New("the signals are empty; give one for each node")
	case names != nil && len(names) != len(signals):
		return nil, fmt.Errorf("there are %d names for %d signals; give one for each node, or nil", len(names), len(signals))
	case order < 1:
		return nil, fmt.Errorf("the order is %d; it must be at least 1", order)
	}
	padded := make([][]float64, len(signals))
	for k, signal := range signals {
		padded[k] = slices.Concat(signal, slices.Repeat([]float64{math.NaN()}, length-len(signal)))
	}
	options := Options{AR: order}
	opened, err := samples.FromSignals(samples.Options(options), names, padded)
	return newRecording(opened, options, err)
}

// maxRegressorValues bounds nodes × taps.
const maxRegressorValues = 100_000_000

func newRecording(opened *samples.Recording, options Options, err error) (*Recording, error) {
	if err != nil {
		return nil, err
	}
	r := &Recording{opened, options.Taps, options.AR}
	if nodes := len(opened.Nodes); float64(nodes)*float64(r.Taps()) > maxRegressorValues {
		return nil, fmt.Errorf("%d nodes of %d taps are over the limit of %d values; use fewer taps", nodes, r.Taps(), maxRegressorValues)
	}
	return r, nil
}

func (r *Recording) check() error {
	if r == nil || r.samples == nil {
		return errors.New("the recording is empty; check the error from Open")
	}
	return nil
}

// Nodes returns the nodes' names, sorted with n2 before n10. Everything by node is in this order.
func (r *Recording) Nodes() []string {
	if r.check() != nil {
		return nil
	}
	return slices.Clone(r.samples.Nodes)
}

// Taps returns the length of a regressor.
func (r *Recording) Taps() int {
	if r.check() != nil {
		return 0
	}
	return max(r.taps, r.ar, r.samples.Width-1)
}

// Warnings returns what was assumed or passed over in reading.
func (r *Recording) Warnings() []string {
	if r.check() != nil {
		return nil
	}
	return slices.Clone(r.samples.Warnings)
}

// String says how the files were read.
func (r *Recording) String() string {
	if r.check() != nil {
		return "empty recording"
	}
	return fmt.Sprintf("%s from %s (%s)", cell.Count(r.samples.Records, "sample"), cell.Count(len(r.samples.Nodes), "node"), r.samples.Layout)
}

// Instant is every node's sample at one time, as [rdrls.Filter.Step] takes it.
type Instant struct {
	// Time is the stamp: a number as it was written, or a date as seconds since 1970.
	Time float64
	// U holds each node's regressor, newest tap first, and D its measurement. What is
	// missing is NaN, and a missing input stays in a delay line until it drops out.
	U [][]float64
	D []float64
}

// Each visits the instants in order, and stops at the first error. Each instant overwrites the one before.
func (r *Recording) Each(ctx context.Context, visit func(Instant) error) error {
	return r.each(ctx, func(now Instant, _ samples.Instant) error { return visit(now) })
}

func (r *Recording) each(ctx context.Context, visit func(Instant, samples.Instant) error) error {
	if err := r.check(); err != nil {
		return err
	}
	nodes, width := len(r.samples.Nodes), r.samples.Width
	// A signal's past is unknown at first, whereas a filter's input starts from rest.
	before := 0.0
	if r.ar > 0 {
		before = math.NaN()
	}
	now := Instant{D: slices.Repeat([]float64{before}, nodes)}
	now.U = slices.Collect(slices.Chunk(slices.Repeat([]float64{before}, nodes*r.Taps()), r.Taps()))
	return r.samples.Each(ctx, func(read samples.Instant) error {
		for k, u := range now.U {
			values := read.Values[k*width:][:width]
			switch {
			case r.ar > 0:
				push(u, now.D[k])
			case r.taps > 0:
				push(u, values[1])
			default:
				copy(u, values[1:])
			}
			now.D[k] = values[0]
		}
		now.Time = read.Time
		return visit(now, read)
	})
}

func push(line []float64, newest float64) {
	copy(line[1:], line)
	line[0] = newest
}
