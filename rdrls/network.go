package rdrls

import (
	"fmt"
	"math"
	"slices"

	"github.com/rdrls/lab/rdrls/internal/param"
)

// Limits on a network's size, which keep a slip of the hand from exhausting memory.
const (
	maxNodes = 10_000_000
	maxEdges = 50_000_000
)

// Network is an undirected graph of nodes numbered from 0. It never changes once made.
type Network struct {
	// Node k's neighbours, itself included, are from[start[k]:start[k+1]], ascending.
	start, from []int
	positions   [][2]float64
}

// FromEdges returns the network with the given links. A link given twice, or
// from a node to itself, adds nothing.
func FromEdges(nodes int, edges [][2]int) (*Network, error) {
	if err := checkSize(nodes, float64(len(edges))); err != nil {
		return nil, err
	}
	lists := make([][]int, nodes)
	for _, edge := range edges {
		a, b := edge[0], edge[1]
		if min(a, b) < 0 || max(a, b) >= nodes {
			return nil, fmt.Errorf("the edge %v names a node outside [0, %d]; nodes are numbered from 0", edge, nodes-1)
		}
		lists[a], lists[b] = append(lists[a], b), append(lists[b], a)
	}
	n := &Network{start: make([]int, 1, nodes+1)}
	for k, list := range lists {
		list = append(list, k)
		slices.Sort(list)
		n.from = append(n.from, slices.Compact(list)...)
		n.start = append(n.start, len(n.from))
	}
	return n, nil
}

// FromAdjacency returns the network that links two nodes where a square matrix
// is positive. The diagonal and the sizes of the entries are ignored.
func FromAdjacency(matrix [][]float64) (*Network, error) {
	var edges [][2]int
	for a, row := range matrix {
		if len(row) != len(matrix) {
			return nil, fmt.Errorf("the adjacency matrix has %d rows but row %d has %d entries; it must be square", len(matrix), a, len(row))
		}
		for b, entry := range row {
			if !(entry >= 0) || math.IsInf(entry, 1) {
				return nil, fmt.Errorf("the adjacency matrix holds %v at [%d][%d]; entries must be 0 for no link, or positive", entry, a, b)
			}
			if b < a && (entry > 0) != (matrix[b][a] > 0) {
				return nil, fmt.Errorf("the adjacency matrix holds %v at [%d][%d] but %v at [%d][%d]; links go both ways, so it must be symmetric", entry, a, b, matrix[b][a], b, a)
			}
			if b < a && entry > 0 {
				edges = append(edges, [2]int{b, a})
			}
		}
	}
	return FromEdges(len(matrix), edges)
}

func checkSize(nodes int, edges float64) error {
	if edges > maxEdges {
		return fmt.Errorf("the network would have %.3g links; the limit is %d, so use fewer nodes or a sparser graph", edges, maxEdges)
	}
	return param.Check("the number of nodes", float64(nodes), fmt.Sprintf("[1,%d]", maxNodes))
}

// WithPositions returns the same network with a place for each node, which drawings use.
func (n *Network) WithPositions(positions [][2]float64) (*Network, error) {
	if len(positions) != n.Nodes() || n.Nodes() == 0 {
		return nil, fmt.Errorf("there are %d positions for %d nodes; give one for each", len(positions), n.Nodes())
	}
	if err := checkPositions(positions); err != nil {
		return nil, err
	}
	return &Network{n.start, n.from, slices.Clone(positions)}, nil
}

func checkPositions(positions [][2]float64) error {
	for k, p := range positions {
		if !finite(p[:]) {
			return fmt.Errorf("position %d is %v; it must be finite", k, p)
		}
	}
	return nil
}

// Nodes returns the number of nodes.
func (n *Network) Nodes() int {
	if n == nil || n.start == nil {
		return 0
	}
	return len(n.start) - 1
}

// Neighbors returns the nodes linked to a node, itself included, in ascending
// order; or nil if there is no such node.
func (n *Network) Neighbors(node int) []int {
	if node < 0 || node >= n.Nodes() {
		return nil
	}
	return slices.Clone(n.neighbors(node))
}

func (n *Network) neighbors(node int) []int { return n.from[n.start[node]:n.start[node+1]] }

// link returns where in from a node lists a neighbour, if it does.
func (n *Network) link(node, neighbor int) (at int, linked bool) {
	at, linked = slices.BinarySearch(n.neighbors(node), neighbor)
	return n.start[node] + at, linked
}

// Edges returns each link once, the lower node first.
func (n *Network) Edges() [][2]int {
	var edges [][2]int
	for a := range n.Nodes() {
		for _, b := range n.neighbors(a) {
			if a < b {
				edges = append(edges, [2]int{a, b})
			}
		}
	}
	return edges
}

// Positions returns each node's place, or nil if the network has none.
func (n *Network) Positions() [][2]float64 {
	if n == nil {
		return nil
	}
	return slices.Clone(n.positions)
}

// Components returns the number of parts that no link joins: 1 for a connected network.
func (n *Network) Components() int {
	seen, parts := make([]bool, n.Nodes()), 0
	for first := range seen {
		if seen[first] {
			continue
		}
		parts++
		seen[first] = true
		for queue := []int{first}; len(queue) > 0; queue = queue[1:] {
			for _, l := range n.neighbors(queue[0]) {
				if !seen[l] {
					seen[l], queue = true, append(queue, l)
				}
			}
		}
	}
	return parts
}

// String gives the network's size.
func (n *Network) String() string {
	if n.Nodes() == 0 {
		return "empty network"
	}
	count := func(number int, noun string) string {
		if number != 1 {
			noun += "s"
		}
		return fmt.Sprint(number, " ", noun)
	}
	return "network of " + count(n.Nodes(), "node") + " and " + count((len(n.from)-n.Nodes())/2, "link")
}

func (n *Network) warnings() []string {
	if parts := n.Components(); parts > 1 {
		return []string{fmt.Sprintf("the network is disconnected: its %d parts cannot learn from each other", parts)}
	}
	return nil
}

func finite(values []float64) bool {
	for _, v := range values {
		if !(math.Abs(v) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}
