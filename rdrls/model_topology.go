package rdrls

import (
	"cmp"
	"math"
	"slices"

	"github.com/rdrls/lab/rdrls/internal/param"
	"github.com/rdrls/lab/rdrls/internal/random"
)

// Ring returns nodes on a circle, each linked to the reach nearest on either side.
func Ring(nodes, reach int) (*Network, error) {
	if err := cmp.Or(param.Check("reach", float64(reach), "[1,inf)"), checkSize(nodes, float64(nodes)*float64(min(reach, nodes/2)))); err != nil {
		return nil, err
	}
	var edges [][2]int
	for k := range nodes {
		for hop := 1; hop <= min(reach, nodes/2); hop++ {
			edges = append(edges, [2]int{k, (k + hop) % nodes})
		}
	}
	return FromEdges(nodes, edges)
}

// Complete returns the network in which all nodes are linked.
func Complete(nodes int) (*Network, error) { return Ring(nodes, max(nodes, 1)) }

// Grid returns a lattice, numbered row by row, with links between horizontal and vertical neighbours.
func Grid(rows, columns int) (*Network, error) {
	err := cmp.Or(param.Check("rows", float64(rows), "[1,1e7]"), param.Check("columns", float64(columns), "[1,1e7]"), checkSize(rows*columns, 0))
	if err != nil {
		return nil, err
	}
	positions := make([][2]float64, rows*columns)
	for k := range positions {
		positions[k] = [2]float64{float64(k % columns), float64(rows - 1 - k/columns)}
	}
	return FromPositions(positions, 1)
}

// ErdosRenyi returns a random network in which each pair of nodes is linked with
// the given probability. It may be disconnected.
func ErdosRenyi(nodes int, probability float64, seed uint64) (*Network, error) {
	pairs := float64(nodes) * float64(nodes-1) / 2
	if err := cmp.Or(param.Check("probability", probability, "[0,1]"), checkSize(nodes, pairs*probability)); err != nil {
		return nil, err
	}
	// Skipping the unlinked pairs makes the cost follow the number of links.
	failures := random.New(random.Keyed(seed, graphStream)).Failures(probability)
	var edges [][2]int
	for a, b := int64(1), int64(-1); ; {
		for b += 1 + failures(); b >= a && a < int64(nodes); a++ {
			b -= a
		}
		if a >= int64(nodes) {
			return FromEdges(nodes, edges)
		}
		edges = append(edges, [2]int{int(b), int(a)})
	}
}

// RandomGeometric scatters nodes over the unit square and links those at most
// radius apart. It may be disconnected.
func RandomGeometric(nodes int, radius float64, seed uint64) (*Network, error) {
	if err := checkSize(nodes, float64(nodes)*float64(nodes)/2*min(1, math.Pi*radius*radius)); err != nil {
		return nil, err
	}
	rng := random.Keyed(seed, graphStream)
	positions := make([][2]float64, nodes)
	for k := range positions {
		positions[k] = [2]float64{rng.Float64(), rng.Float64()}
	}
	return FromPositions(positions, radius)
}

// FromPositions links the nodes that are at most radius apart.
func FromPositions(positions [][2]float64, radius float64) (*Network, error) {
	if err := cmp.Or(param.Check("radius", radius, "(0,inf)"), checkPositions(positions)); err != nil {
		return nil, err
	}
	// Only nodes in touching cells can be close. The cells are a little wider
	// than the radius, so that rounding cannot part two nodes by two cells.
	width := radius * 1.001
	for _, p := range positions {
		width = max(width, math.Abs(p[0])*1e-12, math.Abs(p[1])*1e-12)
	}
	cells := map[[2]int64][]int{}
	var edges [][2]int
	for a, p := range positions {
		x, y := int64(math.Floor(p[0]/width)), int64(math.Floor(p[1]/width))
		for near := range int64(9) {
			for _, b := range cells[[2]int64{x + near%3 - 1, y + near/3 - 1}] {
				if math.Hypot(p[0]-positions[b][0], p[1]-positions[b][1]) <= radius {
					edges = append(edges, [2]int{b, a})
				}
			}
		}
		if len(edges) > maxEdges {
			return nil, checkSize(len(positions), float64(len(edges)))
		}
		cells[[2]int64{x, y}] = append(cells[[2]int64{x, y}], a)
	}
	n, err := FromEdges(len(positions), edges)
	if err == nil {
		n.positions = slices.Clone(positions)
	}
	return n, err
}
