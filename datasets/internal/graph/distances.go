package graph

import (
	"fmt"
	"maps"
	"slices"

	"github.com/rdrls/lab/datasets/internal/cell"
	"github.com/rdrls/lab/datasets/internal/table"
)

var distanceWords = []string{"distance", "dist", "length", "km", "cost"}

// readNamedEdges reads the rows below a header whose columns a and b are the links' ends.
func (r *reading) readNamedEdges(header []string, rows []table.Row, separator byte, a, b int) error {
	distance := findWord(header, distanceWords...)
	if !r.options.wantsPositions() {
		if distance >= 0 {
			r.warn(": every pair that it lists was linked; --radius R or --nearest K would choose them by %s", cell.Plain(header[distance]))
		}
		return r.readEdges(rows, separator, a, b, cell.Find(header, "weight"))
	}
	if distance < 0 && len(header) == 3 {
		distance = 3 - a - b
		r.warn(": its column %s was taken as the distance", cell.Quote(header[distance]))
	}
	if distance < 0 {
		return fmt.Errorf("%s is a list of links with no column named distance; add one, or leave out --radius and --nearest", r.file)
	}
	return r.readEdges(rows, separator, a, b, distance)
}

// bareDistances returns the rows of a table with no known header, if they are two nodes and a distance rather than positions.
func (r *reading) bareDistances(rows []table.Row) []table.Row {
	first := slices.IndexFunc(rows, func(row table.Row) bool { return len(row.Cells) == 3 && cell.IsNumber(row.Cells[2]) })
	if first < 0 || usualWidth(rows) != 3 || slices.ContainsFunc(rows[:first], func(row table.Row) bool { axes, _ := findAxes(row.Cells); return axes != nil }) {
		return nil
	}
	rows = rows[first:]
	from, to := column(rows, 0), column(rows, 1)
	if !slices.ContainsFunc(to, cell.IsNumber) {
		return rows
	}
	starts := slices.Sorted(slices.Values(from))
	known := slices.DeleteFunc(slices.Clone(to), func(name string) bool {
		_, starts := slices.BinarySearch(starts, name)
		return r.find(name) < 0 && !starts
	})
	// Positions have one row for each node, and their second column is seldom made of nodes' names.
	if 2*len(known) <= len(to) || slices.ContainsFunc(slices.Concat(from, to), func(s string) bool { return isFraction(s) && cell.IsNumber(s) }) {
		return nil
	}
	if len(rows) == len(r.data.Nodes) || r.data.Nodes == nil {
		if len(known) == len(to) {
			r.warn(" was read as positions; if its rows are two nodes and a distance, add the header source,target,distance")
		}
		return nil
	}
	if cell.Distinct(from) && len(rows) > len(r.data.Nodes) {
		return nil
	}
	r.warn(" has no header, and its rows were taken as two nodes and a distance")
	return rows
}

// keepShort keeps the links within the radius, or those to each node's nearest and to any that tie with them.
func keepShort(nodes int, edges [][2]int, lengths []float64, o Options) (kept [][2]int) {
	shortest := make([]map[int]float64, nodes) // since a pair may be listed both ways
	for i, edge := range edges {
		for side, k := range edge {
			if shortest[k] == nil {
				shortest[k] = map[int]float64{}
			}
			if known, ok := shortest[k][edge[1-side]]; !ok || lengths[i] < known {
				shortest[k][edge[1-side]] = lengths[i]
			}
		}
	}
	reach := slices.Repeat([]float64{o.Radius}, nodes)
	for k, others := range shortest {
		if o.Nearest > 0 && len(others) > 0 {
			reach[k] = smallest(slices.Collect(maps.Values(others)), min(o.Nearest, len(others)))
		}
	}
	for i, edge := range edges {
		if lengths[i] <= max(reach[edge[0]], reach[edge[1]])*slack {
			kept = append(kept, edge)
		}
	}
	return kept
}
