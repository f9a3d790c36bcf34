package plots

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rdrls/lab/rdrls/sweep"
)

const (
	sweepLabel = "Steady-state MSD (dB)"
	// mostPanels keeps a figure to a page. Algorithms beyond it are in the table only.
	mostPanels = 24
)

// Sweep draws the steady-state MSD of a sweep. Over one axis it is a line for each
// algorithm, with a band of two standard errors. Over more it is a heat map of the
// first two, each cell holding the lowest value over the rest. Algorithms with
// different axes get separate panels. A setting that failed is a cross.
func Sweep(r *sweep.Result) Drawing {
	if r == nil || len(r.Rows) == 0 || slices.ContainsFunc(r.Rows, func(row sweep.Row) bool { return len(row.Values) != len(r.Axes) }) {
		return &Figure{problem: errors.New("the sweep's result is nil or incomplete; check the error from Run")}
	}
	var panels []Drawing
	var fixed []sweep.Row // of algorithms on which no axis acts
	lines := map[int]*Figure{}
	for n, rows := range rowsByAlgorithm(r.Rows) {
		switch axes := axesOf(rows[0], r.Axes); len(axes) {
		case 0:
			fixed = append(fixed, rows[0])
		case 1:
			j := axes[0]
			if lines[j] == nil {
				lines[j] = sweepAxes(r.Axes[j])
				panels = append(panels, lines[j])
			}
			lines[j].addSweep(rows, r.Axes[j], j, n+1)
		default:
			panels = append(panels, sweepMap(rows, r.Axes, axes))
		}
	}
	for _, f := range lines {
		ends := []float64{slices.Min(f.Series[0].X), slices.Max(f.Series[0].X)}
		for _, row := range fixed {
			f.Series = append(f.Series, Series{Name: row.Algorithm, X: ends, Y: []float64{shown(row), shown(row)}, style: 1 + algorithmIndex(r.Rows, row)})
		}
	}
	if len(panels) == 1 {
		return panels[0]
	}
	return Panels(2, panels[:min(len(panels), mostPanels)]...)
}

func rowsByAlgorithm(rows []sweep.Row) (groups [][]sweep.Row) {
	for i, row := range rows {
		if i == 0 || row.Algorithm != rows[i-1].Algorithm {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(groups[len(groups)-1], row)
	}
	return groups
}

func algorithmIndex(rows []sweep.Row, row sweep.Row) int {
	return slices.IndexFunc(rowsByAlgorithm(rows), func(group []sweep.Row) bool { return group[0].Algorithm == row.Algorithm })
}

// axesOf returns the axes that act on a row. Those of one value are left out, if the sweep has others.
func axesOf(row sweep.Row, all []sweep.Axis) (axes []int) {
	anyLong := slices.ContainsFunc(all, func(a sweep.Axis) bool { return len(a.Values) > 1 })
	for j, value := range row.Values {
		if value != "" && (len(all[j].Values) > 1 || !anyLong) {
			axes = append(axes, j)
		}
	}
	return axes
}

// shown is +Inf for a row that failed even after its steady span, so that it never looks good.
func shown(row sweep.Row) float64 {
	if row.Failed() {
		return math.Inf(1)
	}
	return row.DB()
}

func sweepAxes(axis sweep.Axis) *Figure {
	f := &Figure{XLabel: axis.Name, YLabel: sweepLabel}
	if numbers := axis.Numbers(); numbers != nil {
		f.LogX = slices.Min(numbers) > 0 && slices.Max(numbers) >= 20*slices.Min(numbers)
		return f
	}
	var key []string
	for i, value := range axis.Values {
		key = append(key, strconv.Itoa(i+1)+" "+value)
	}
	f.XLabel += ": " + strings.Join(key, ", ")
	return f
}

func (f *Figure) addSweep(rows []sweep.Row, axis sweep.Axis, j, style int) {
	numbers := axis.Numbers()
	x := func(row sweep.Row) float64 {
		place := slices.Index(axis.Values, row.Values[j])
		if numbers == nil || place < 0 {
			return float64(place + 1)
		}
		return numbers[place]
	}
	s := Series{Name: rows[0].Algorithm, MarkersOnly: numbers == nil, style: style}
	for _, row := range slices.SortedFunc(slices.Values(rows), func(a, b sweep.Row) int { return cmp.Compare(x(a), x(b)) }) {
		y, reach := shown(row), 2*row.StdErrDB()
		s.X, s.Y, s.Low, s.High = append(s.X, x(row)), append(s.Y, y), append(s.Low, y-reach), append(s.High, y+reach)
	}
	f.Series = append(f.Series, s)
}

func sweepMap(rows []sweep.Row, all []sweep.Axis, axes []int) *HeatMap {
	across, up := all[axes[0]], all[axes[1]]
	h := &HeatMap{Title: rows[0].Algorithm, XLabel: across.Name, YLabel: up.Name, ValueLabel: sweepLabel, Columns: across.Values, Rows: up.Values}
	var rest []string
	for _, j := range axes[2:] {
		rest = append(rest, all[j].Name)
	}
	if rest != nil {
		h.Title += ", lowest over " + strings.Join(rest, " and ")
	}
	for range h.Rows {
		h.Values = append(h.Values, slices.Repeat([]float64{math.Inf(1)}, len(h.Columns)))
	}
	for _, row := range rows {
		if x, y := slices.Index(h.Columns, row.Values[axes[0]]), slices.Index(h.Rows, row.Values[axes[1]]); x >= 0 && y >= 0 {
			h.Values[y][x] = min(h.Values[y][x], shown(row))
		}
	}
	return h
}
