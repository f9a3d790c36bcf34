package graph

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rdrls/lab/datasets/internal/cell"
	"github.com/rdrls/lab/datasets/internal/table"
)

// headerRows is how far down a header is sought.
const headerRows = 100

var endKeys = [][2]string{
	{"source", "target"}, {"from", "to"}, {"src", "dst"}, {"src", "dest"}, {"source", "destination"}, {"node1", "node2"}, {"nodea", "nodeb"},
	{"fromnode", "tonode"}, {"fromnodeid", "tonodeid"}, {"node", "neighbour"}, {"node", "neighbor"}, {"endnodes1", "endnodes2"},
	{"origin", "destination"}, {"fromid", "toid"}, {"id1", "id2"},
}

func content(rows []table.Row) []table.Row {
	return slices.DeleteFunc(slices.Clone(rows), func(row table.Row) bool { return row.Comment })
}

// readRows works out which kind of network a table holds.
func (r *reading) readRows(rows []table.Row, separator byte) error {
	if len(content(rows)) == 0 {
		return fmt.Errorf("%s holds only comments", r.file)
	}
	for i, row := range rows[:min(len(rows), headerRows)] {
		for _, keys := range endKeys {
			a, b := cell.Find(row.Cells, keys[0]), cell.Find(row.Cells, keys[1])
			// Nodes too may be called node1 and node2.
			isHeader := min(a, b) >= 0 && r.find(row.Cells[a]) < 0 && !mentions(rows[i+1:], row.Cells[a], row.Cells[b])
			if isHeader && r.options.Format != "matrix" && (!row.Comment || len(row.Cells) == usualWidth(content(rows))) {
				return r.readNamedEdges(row.Cells, content(rows[i+1:]), separator, a, b)
			}
		}
		if axes, _ := findAxes(row.Cells); axes != nil && r.options.wantsPositions() {
			break
		} else if axes != nil && !row.Comment && r.options.Format == "" && r.find(row.Cells[axes[0]]) < 0 && !mentions(rows[i+1:], row.Cells[axes[0]], row.Cells[axes[1]]) {
			return fmt.Errorf("%s holds positions; say which nodes to link with --radius R or --nearest K", r.file)
		}
	}
	if r.options.wantsPositions() {
		if list := r.bareDistances(content(rows)); list != nil {
			return r.readEdges(list, separator, 0, 1, 2)
		}
		return r.readPositions(rows, separator)
	}
	rows = content(rows)
	if r.options.Format != "edges" {
		if isMatrix, err := r.readNamedMatrix(rows, separator); isMatrix || err != nil {
			return err
		}
		if isMatrix, err := r.readMatrix(rows, separator); isMatrix || err != nil {
			return err
		}
	}
	rows = r.skipTitle(withoutIndex(rows))
	if err := r.checkBareEdges(rows); err != nil {
		return err
	}
	return r.readEdges(rows, separator, 0, 1, -1)
}

func mentions(rows []table.Row, a, b string) bool {
	return slices.ContainsFunc(rows, func(row table.Row) bool { return slices.Contains(row.Cells, a) || slices.Contains(row.Cells, b) })
}

// withoutIndex drops the header and the unnamed column of row numbers that pandas writes.
func withoutIndex(rows []table.Row) []table.Row {
	if rows[0].Cells[0] != "" || !cell.CountsUp(column(rows[1:], 0)) || slices.ContainsFunc(rows, func(row table.Row) bool { return len(row.Cells) < 3 }) {
		return rows
	}
	for i := range rows {
		rows[i].Cells = rows[i].Cells[1:]
	}
	return rows[1:]
}

// skipTitle drops the rows above the first edge.
func (r *reading) skipTitle(rows []table.Row) []table.Row {
	width := usualWidth(rows)
	last := rows[len(rows)-1].Cells
	numbered := !slices.ContainsFunc(last[:min(2, len(last))], func(s string) bool { return !cell.IsNumber(s) })
	first := slices.IndexFunc(rows, func(row table.Row) bool {
		ends := row.Cells[:min(2, len(row.Cells))]
		switch {
		case slices.ContainsFunc(ends, func(s string) bool { return r.find(cell.NodeName(s)) >= 0 }):
			return true
		case numbered:
			return !slices.ContainsFunc(ends, func(s string) bool { return !cell.IsNumber(s) })
		}
		return r.data.Nodes == nil && len(ends) == 2
	})
	if first < 0 || first > headerRows {
		return rows
	}
	if first > 0 && len(rows[first-1].Cells) == width {
		r.warn(", line %d names no node, and was taken as the header", rows[first-1].Line)
	}
	return rows[first:]
}

// checkBareEdges makes sure that a table with no known header is not something else.
func (r *reading) checkBareEdges(rows []table.Row) error {
	widths := map[int]bool{}
	for _, row := range rows {
		widths[len(row.Cells)] = true
		for _, s := range row.Cells[:min(2, len(row.Cells))] {
			if _, whole := cell.Integer(cell.NodeName(s)); !whole && cell.IsNumber(s) && r.find(s) < 0 && r.options.Format == "" {
				return fmt.Errorf("%s, line %d has %s where an edge has a node; if these are positions, add --radius R or --nearest K, or else --network-format edges", r.file, row.Line, cell.Quote(s))
			}
		}
	}
	if delete(widths, 1); len(widths) > 1 && r.options.Format == "" {
		return fmt.Errorf("%s has rows of different lengths, as lists of neighbours do; write one link on each line, or add --network-format edges to read only the first two columns", r.file)
	}
	if len(widths) > 0 && !widths[2] {
		r.warn(": the first two columns were read as links, and the rest ignored")
	}
	return nil
}

// readEdges reads the links' ends from two columns. A row with one name declares a node.
// The third column, if any, holds distances for --radius and --nearest, or else weights, of which 0 is no link.
func (r *reading) readEdges(rows []table.Row, separator byte, a, b, weight int) error {
	if len(rows) == 0 {
		return fmt.Errorf("%s has no links below its header; to keep every node on its own, use --set rule=none", r.file)
	}
	numbers, err := r.numbersOf(rows, separator)
	if err != nil && r.options.wantsPositions() { // as a weight, 1,234 is positive either way
		return err
	}
	places, weighted, lone := map[string]int{}, false, 0
	for _, row := range rows {
		var ends []int
		for _, column := range []int{a, b} {
			if column >= len(row.Cells) || row.Cells[column] == "" {
				continue
			}
			name := cell.NodeName(row.Cells[column])
			if _, seen := places[name]; !seen {
				places[name], r.names, r.lines = len(r.names), append(r.names, name), append(r.lines, row.Line)
			}
			ends = append(ends, places[name])
		}
		if len(ends) < 2 {
			if lone++; lone == 1 {
				r.warn(", line %d lacks one end, so it adds no link", row.Line)
			}
			continue
		}
		if r.options.wantsPositions() {
			length, err := r.number(numbers, row, weight)
			if r.lengths = append(r.lengths, length); err != nil || length < 0 {
				return cmp.Or(err, fmt.Errorf("%s, line %d: the distance is negative; correct it, or remove the row", r.file, row.Line))
			}
		} else if weight >= 0 && weight < len(row.Cells) && row.Cells[weight] != "" {
			value, err := r.number(numbers, row, weight)
			if err != nil && !cell.IsNumber(row.Cells[weight]) {
				return err
			}
			if weighted = weighted || value != 1 && value != 0; value == 0 && err == nil {
				continue
			}
		}
		r.edges = append(r.edges, [2]int(ends))
	}
	if weighted {
		r.warn(weightsIgnored)
	}
	if r.names == nil {
		return fmt.Errorf("%s has no links below its header", r.file)
	}
	return nil
}

const weightsIgnored = ": its weights say only which nodes are linked; the combination rule weighs the links"
