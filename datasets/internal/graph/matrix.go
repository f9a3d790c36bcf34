package graph

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rdrls/lab/datasets/internal/array"
	"github.com/rdrls/lab/datasets/internal/cell"
	"github.com/rdrls/lab/datasets/internal/table"
)

// readNamedMatrix reads a matrix with the nodes' names both in its header and in one column, if it is one.
func (r *reading) readNamedMatrix(rows []table.Row, separator byte) (isMatrix bool, err error) {
	width := usualWidth(rows)
	for _, row := range rows[:min(len(rows), headerRows)] {
		width = max(width, len(row.Cells)) // rows lose their empty cells at the end
	}
	top := slices.IndexFunc(rows, func(row table.Row) bool { return len(row.Cells) == width })
	header, body := rows[top].Cells, rows[top+1:]
	if len(body) < 2 || len(body) > 2*width {
		return false, nil
	}
	heads := map[string]int{}
	for at, name := range header {
		if name != "" && !cell.IsNumber(name) {
			heads[strings.ToLower(cell.NodeName(name))] = at
		}
	}
	columnOf := func(name string) (at int, ok bool) {
		at, ok = heads[strings.ToLower(name)]
		return at, ok
	}
	label := -1
	for at := range width {
		matches := 0
		for _, name := range column(body, at) {
			if c, ok := columnOf(name); ok && c < len(body[1].Cells) && cell.IsNumber(body[1].Cells[c]) {
				matches++
			}
		}
		if 2*matches >= len(body) {
			label = at
		}
	}
	names := column(body, max(label, 0))
	if label < 0 || len(names) < len(body) {
		return false, nil
	}
	numbers, _ := r.numbersOf(body, separator) // only the signs matter
	values := make([]float64, len(body)*len(body))
	for j, name := range names {
		at, ok := columnOf(name)
		if !ok {
			return true, fmt.Errorf("%s, line %d: the matrix has a row for %s but no column; give the rows and columns the same names", r.file, body[j].Line, cell.Quote(name))
		}
		for i, row := range body {
			if at < len(row.Cells) && row.Cells[at] != "" { // an empty cell is no link
				if values[i*len(body)+j], err = r.number(numbers, row, at); err != nil {
					return true, err
				}
			}
		}
	}
	if len(heads) > len(body)+1 {
		r.warn(" has columns with no row of the same name, which were ignored")
	}
	r.names = names
	return true, r.useMatrix(values, len(body))
}

// readMatrix reads a table as an adjacency matrix, with or without names above and beside it, if it is one.
func (r *reading) readMatrix(rows []table.Row, separator byte) (isMatrix bool, err error) {
	width := usualWidth(rows)
	top := slices.IndexFunc(rows, func(row table.Row) bool { return len(row.Cells) >= max(width-1, min(width, 2)) })
	rows = rows[top:]
	if len(rows) > width+1 && len(rows[0].Cells) != width {
		rows = rows[1:] // a title
	}
	numbers, _ := r.numbersOf(rows, separator) // only the signs matter
	forced := r.options.Format == "matrix"
	var fault error
	for _, skip := range [][2]int{{0, 0}, {1, 1}, {1, 0}, {0, 1}} {
		size := width - skip[1]
		if len(rows)-skip[0] != size || size < 2 && skip != [2]int{0, 0} {
			continue
		}
		names, order, ok := matrixLabels(rows, skip[0] == 1, skip[1] == 1)
		if !ok {
			continue
		}
		values, err := r.matrixValues(rows[skip[0]:], numbers, skip[1], order)
		hasCorner := skip == [2]int{1, 1} && !cell.IsNumber(rows[0].Cells[0])
		if fault = cmp.Or(err, fault); err != nil || !forced && size <= 3 && !hasCorner && !isPlainlyMatrix(values, size) {
			if err == nil && size == 3 && skip == [2]int{0, 0} && slices.Equal(values, array.ReverseAxes(values, []int{3, 3})) {
				return false, fmt.Errorf("%s could be a matrix or three links with weights; add --network-format matrix or --network-format edges", r.file)
			}
			continue
		}
		r.names = names
		return true, r.useMatrix(values, size)
	}
	if forced || width > 3 && mostlyBinary(rows) {
		return false, cmp.Or(fault, fmt.Errorf("%s has %d rows of %d cells; an adjacency matrix must be square, with the same names, if any, above it and beside it", r.file, len(rows), width))
	}
	return false, nil
}

func mostlyBinary(rows []table.Row) bool {
	lead := 0
	for _, row := range rows {
		for _, s := range row.Cells[:min(3, len(row.Cells))] {
			if lead--; s == "0" || s == "0.0" || s == "1" || s == "1.0" {
				lead += 2
			}
		}
	}
	return lead > 0
}

// matrixLabels returns the rows' names, if any, and for each column the row of the same name.
func matrixLabels(rows []table.Row, above, beside bool) (names []string, order []int, ok bool) {
	var heads []string
	if above {
		for _, s := range rows[0].Cells {
			heads = append(heads, cell.NodeName(s))
		}
		rows = rows[1:]
	}
	if beside && len(heads) == len(rows)+1 {
		heads = heads[1:] // the corner
	}
	if names = heads; beside {
		names = nil
		for _, row := range rows {
			names = append(names, cell.NodeName(row.Cells[0]))
		}
	}
	places := map[string]int{}
	for i, name := range names {
		places[name] = i
	}
	for i := range rows {
		if order = append(order, i); above && len(heads) == len(rows) {
			if order[i], ok = places[heads[i]]; !ok {
				return nil, nil, false
			}
		}
	}
	return names, order, cell.Distinct(names) && cell.Distinct(heads) && !slices.Contains(names, "") && (!above || len(heads) == len(rows))
}

func (r *reading) matrixValues(rows []table.Row, numbers cell.Numbers, firstColumn int, order []int) (values []float64, err error) {
	size := len(rows)
	for i, row := range rows {
		if len(row.Cells) != firstColumn+size {
			return nil, fmt.Errorf("%s, line %d has %d cells but the matrix has %d columns; write 0 for no link", r.file, row.Line, len(row.Cells), firstColumn+size)
		}
		values = append(values, make([]float64, size)...)
		for c, column := range order {
			if values[i*size+column], err = r.number(numbers, row, firstColumn+c); err != nil {
				return nil, err
			}
		}
	}
	return values, nil
}

// isPlainlyMatrix tells a small matrix from a short list of edges, whose ends are whole numbers that differ.
func isPlainlyMatrix(values []float64, size int) bool {
	binary, fractional, hollow, symmetric := true, false, true, true
	for at, value := range values {
		i, j := at/size, at%size
		binary, fractional = binary && (value == 0 || value == 1), fractional || j < 2 && value != math.Trunc(value)
		hollow, symmetric = hollow && (i != j || value == 0), symmetric && (value != 0) == (values[j*size+i] != 0)
	}
	return binary && size == 3 || symmetric && (binary || hollow || fractional && slices.Max(values) <= 1)
}

func (r *reading) useMatrix(values []float64, size int) error {
	r.count = size
	name := func(k int) string {
		if r.names != nil {
			return cell.Plain(r.names[k])
		}
		return strconv.Itoa(k + 1)
	}
	weighted := false
	for at, value := range values {
		i, j := at/size, at%size
		switch mirror := values[j*size+i]; {
		case !(value >= 0) || math.IsInf(value, 1):
			return fmt.Errorf("%s has %v in row %s, column %s; an adjacency matrix holds 0 for no link and a positive number for a link", r.file, value, name(i), name(j))
		case value > 0 && mirror == 0:
			return fmt.Errorf("%s links %[2]s to %[3]s but not %[3]s to %[2]s; links go both ways, so add the matrix to its transpose", r.file, name(i), name(j))
		case value > 0 && j < i:
			r.edges, weighted = append(r.edges, [2]int{j, i}), weighted || value != 1
		}
	}
	if weighted {
		r.warn(weightsIgnored)
	}
	return nil
}
