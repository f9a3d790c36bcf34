package datasets

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rdrls/lab/datasets/internal/array"
	"github.com/rdrls/lab/datasets/internal/cell"
	"github.com/rdrls/lab/datasets/internal/jsonfile"
	"github.com/rdrls/lab/datasets/internal/samples"
	"github.com/rdrls/lab/internal/sheet"
	"github.com/rdrls/lab/rdrls"
)

// String returns two tables: each node's errors and counts, and its weights.
func (f *Fit) String() string {
	if f.check() != nil {
		return "no fit"
	}
	var rows [][]string
	row := func(cells ...string) { rows = append(rows, cells) }
	errorRow := func(name string, n NodeFit) {
		cells := []string{name, strconv.Itoa(n.Used), strconv.Itoa(n.Missing), strconv.Itoa(n.Waiting), strconv.Itoa(n.Clipped), short(n.Error.RMS), short(n.Error.MAE)}
		row(append(cells, short(n.Baseline.RMS), short(n.Baseline.MAE))[:len(f.errorHeadings())]...)
	}
	row(fmt.Sprintf("%s, with errors over instants %d to %d", cell.Plain(f.Algorithm.Name()), f.WarmUp+1, f.Instants))
	row(f.errorHeadings()...)
	all := NodeFit{Error: f.Error, Baseline: f.Baseline}
	for _, n := range f.Nodes {
		errorRow(cell.Plain(n.Name), n)
		all.Used, all.Missing, all.Waiting, all.Clipped = all.Used+n.Used, all.Missing+n.Missing, all.Waiting+n.Waiting, all.Clipped+n.Clipped
	}
	if len(f.Nodes) > 1 {
		errorRow("(all)", all)
	}
	row()
	row(append([]string{"node"}, f.weightHeadings()...)...)
	for _, n := range f.Nodes {
		cells := []string{cell.Plain(n.Name)}
		for _, weight := range n.Weights {
			cells = append(cells, short(weight))
		}
		row(cells...)
	}
	return sheet.Align(rows)
}

func (f *Fit) errorHeadings() []string {
	headings := []string{"node", "used", "missing", "waiting", "clipped", "RMS error", "mean |error|"}
	if math.IsNaN(f.Baseline.RMS) {
		return headings
	}
	return append(headings, "last value: RMS", "mean |error|")
}

func (f *Fit) weightHeadings() (headings []string) {
	for j := range f.Nodes[0].Weights {
		headings = append(headings, "w"+strconv.Itoa(j+1))
	}
	return headings
}

func short(value float64) string {
	if math.IsNaN(value) {
		return "-"
	}
	return strconv.FormatFloat(value, 'g', 6, 64)
}

func (f *Fit) check() error {
	if f == nil || len(f.Nodes) == 0 || f.Algorithm == nil {
		return errors.New("the fit is empty; check the error from Recording.Fit")
	}
	return nil
}

// SaveFit saves a fit in the format that the path's extension names:
//
//	.csv    a row for each node, with its counts, errors and weights
//	.json   the same, with the algorithm's parameters and the warnings, as [WriteFit] writes it
//	.npz    arrays for NumPy, with the errors over time too
//	.mat    the same arrays for MATLAB and Octave
func SaveFit(path string, f *Fit) error {
	if err := f.check(); err != nil {
		return err
	}
	return save(path, f.writeCSV, func(w io.Writer) error { return WriteFit(w, f) }, f.arrays)
}

var figureNames = []string{"used", "missing", "waiting", "clipped", "rms_error", "mean_abs_error", "last_value_rms_error", "last_value_mean_abs_error"}

func (n NodeFit) figures() []float64 {
	return []float64{float64(n.Used), float64(n.Missing), float64(n.Waiting), float64(n.Clipped), n.Error.RMS, n.Error.MAE, n.Baseline.RMS, n.Baseline.MAE}
}

func (f *Fit) writeCSV(w io.Writer) error {
	return writeRows(w, slices.Concat([]string{"node"}, figureNames, f.weightHeadings()), len(f.Nodes), func(k int, cells []string) []string {
		n := f.Nodes[k]
		cells = append(cells, n.Name, strconv.Itoa(n.Used), strconv.Itoa(n.Missing), strconv.Itoa(n.Waiting), strconv.Itoa(n.Clipped))
		for _, value := range append(n.figures()[4:], n.Weights...) {
			cells = append(cells, formatNumber(value))
		}
		return cells
	})
}

func (f *Fit) arrays() ([]array.Array, error) {
	var names []string
	var weights []float64
	var errorsOverTime, clips [][]float64
	figures := make([][]float64, len(figureNames))
	for k, n := range f.Nodes {
		names, weights, errorsOverTime, clips = append(names, n.Name), append(weights, n.Weights...), append(errorsOverTime, n.Errors), append(clips, nil)
		for _, count := range n.Clips {
			clips[k] = append(clips[k], float64(count))
		}
		for i, value := range n.figures() {
			figures[i] = append(figures[i], value)
		}
	}
	var summary strings.Builder
	if err := WriteFit(&summary, f); err != nil {
		return nil, err
	}
	if len(weights) != len(names)*len(f.Nodes[0].Weights) {
		return nil, errors.New("the nodes have different numbers of weights")
	}
	arrays := []array.Array{
		array.List("nodes", names), array.Numbers("weights", weights, len(names), len(f.Nodes[0].Weights)),
		array.Vector("time", f.Times), sideBySide("errors", errorsOverTime), sideBySide("clips", clips),
		array.Numbers("block", []float64{float64(f.Block)}), array.String("summary", summary.String()),
	}
	for i, name := range figureNames {
		arrays = append(arrays, array.Vector(name, figures[i]))
	}
	return arrays, nil
}

type fitFile struct {
	Format         string             `json:"format"`
	FormatVersion  int                `json:"format_version"`
	ProductVersion string             `json:"product_version"`
	Algorithm      string             `json:"algorithm"`
	Parameters     map[string]float64 `json:"parameters"`
	Instants       int                `json:"instants"`
	WarmUp         int                `json:"warm_up"`
	errorsFile
	Warnings []string      `json:"warnings"`
	Nodes    []nodeFitFile `json:"nodes"`
}

type nodeFitFile struct {
	Name    string    `json:"name"`
	Weights []float64 `json:"weights"`
	Used    int       `json:"used"`
	Missing int       `json:"missing"`
	Waiting int       `json:"waiting"`
	Clipped int       `json:"clipped"`
	errorsFile
}

// errorsFile has null for the mean of no errors, and leaves out a baseline that there is not.
type errorsFile struct {
	RMS         *float64 `json:"rms_error"`
	MAE         *float64 `json:"mean_abs_error"`
	BaselineRMS *float64 `json:"last_value_rms_error,omitzero"`
	BaselineMAE *float64 `json:"last_value_mean_abs_error,omitzero"`
}

func saveErrors(own, baseline MeanError) errorsFile {
	finite := func(value float64) *float64 {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			return nil
		}
		return &value
	}
	return errorsFile{finite(own.RMS), finite(own.MAE), finite(baseline.RMS), finite(baseline.MAE)}
}

// WriteFit writes a fit as JSON, at full precision, as "rdrls fit --json" does.
func WriteFit(w io.Writer, f *Fit) error {
	if err := f.check(); err != nil {
		return err
	}
	file := fitFile{
		Format: "rdrls-fit", FormatVersion: 1, ProductVersion: rdrls.Version, Algorithm: f.Algorithm.Name(), Parameters: map[string]float64{},
		Instants: f.Instants, WarmUp: f.WarmUp, errorsFile: saveErrors(f.Error, f.Baseline), Warnings: append([]string{}, f.Warnings...),
	}
	for _, p := range rdrls.Parameters(f.Algorithm) {
		file.Parameters[p.Name] = p.Value
	}
	for _, n := range f.Nodes {
		file.Nodes = append(file.Nodes, nodeFitFile{n.Name, n.Weights, n.Used, n.Missing, n.Waiting, n.Clipped, saveErrors(n.Error, n.Baseline)})
	}
	return jsonfile.Write(w, file)
}

// predictionLog writes a row for each sample as it is used. With no writer it does nothing.
type predictionLog struct {
	out   *csv.Writer
	names []string
	clock cell.Clock
}

func newPredictionLog(w io.Writer, r *samples.Recording) predictionLog {
	if w == nil {
		return predictionLog{}
	}
	log := predictionLog{out: csv.NewWriter(w), clock: r.Clock}
	for _, name := range r.Nodes {
		log.names = append(log.names, sheet.Cell(name))
	}
	_ = log.out.Write([]string{"node", "time", "d", "prediction", "error", "clipped"}) // flush reports it
	return log
}

func (l predictionLog) write(now Instant, out rdrls.Output) error {
	if l.out == nil {
		return nil
	}
	stamp := l.clock.Format(now.Time)
	for k, name := range l.names {
		if out.Missing[k] {
			continue
		}
		clipped := "0"
		if out.Clipped[k] {
			clipped = "1"
		}
		if err := l.out.Write([]string{name, stamp, formatNumber(now.D[k]), formatNumber(out.Predictions[k]), formatNumber(out.Errors[k]), clipped}); err != nil {
			return err
		}
	}
	return nil
}

func (l predictionLog) flush() error {
	if l.out == nil {
		return nil
	}
	l.out.Flush()
	return l.out.Error()
}
