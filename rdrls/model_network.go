package rdrls

import (
	"fmt"
	"math"
	"slices"

	"github.com/rdrls/lab/rdrls/internal/engine"
	"github.com/rdrls/lab/rdrls/internal/param"
)

// Limits on a network's size, which keep a slip of the hand from exhausting memory.
const (
	maxNodes = 10_000_000
	maxEdges = 50_000_000
)

// Network is a graph of nodes numbered from 0. Its links go both ways, apart from those
// that [Network.WithOneWay] adds. It never changes once made.
type Network struct {
	// Node k's neighbours, itself included, are from[start[k]:start[k+1]], ascending.
	start, from []int
	positions   [][2]float64
	anyOneWay   bool
}

// FromEdges returns the network with the given links. A link given twice, or
// from a node to itself, adds nothing.
func FromEdges(nodes int, edges [][2]int) (*Network, error) {
	if err := checkSize(nodes, float64(len(edges))); err != nil {
		return nil, err
	}
	return connect(nodes, edges, nil)
}

func connect(nodes int, edges, oneWay [][2]int) (*Network, error) {
	lists := make([][]int, nodes)
	for j, edge := range slices.Concat(edges, oneWay) {
		a, b := edge[0], edge[1]
		if min(a, b) < 0 || max(a, b) >= nodes {
			return nil, fmt.Errorf("the edge %v names a node outside [0, %d]; nodes are numbered from 0", edge, nodes-1)
		}
		if lists[b] = append(lists[b], a); j < len(edges) {
			lists[a] = append(lists[a], b)
		}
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

// WithOneWay returns the network with some one-way links, each from its first node to its second.
// One that runs where the network has a two-way link takes that link's place.
func (n *Network) WithOneWay(links [][2]int) (*Network, error) {
	if err := checkSize(n.Nodes(), float64(len(links))); err != nil {
		return nil, err
	}
	replaced := map[[2]int]bool{}
	for _, l := range links {
		replaced[[2]int{min(l[0], l[1]), max(l[0], l[1])}] = true
	}
	edges := slices.DeleteFunc(n.Edges(), func(edge [2]int) bool { return replaced[edge] })
	changed, err := connect(n.Nodes(), edges, append(n.OneWay(), links...))
	if err == nil {
		changed.positions, changed.anyOneWay = n.positions, true
		changed.anyOneWay = changed.OneWay() != nil
	}
	return changed, err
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
	return &Network{n.start, n.from, slices.Clone(positions), n.anyOneWay}, nil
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

// Neighbors returns the nodes that a node hears, itself included, in ascending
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

// Edges returns each two-way link once, the lower node first.
func (n *Network) Edges() (edges [][2]int) {
	for a := range n.Nodes() {
		for _, b := range n.neighbors(a) {
			if a < b && n.twoWay(a, b) {
				edges = append(edges, [2]int{a, b})
			}
		}
	}
	return edges
}

// OneWay returns each one-way link, the sender first.
func (n *Network) OneWay() (links [][2]int) {
	for to := 0; to < n.Nodes() && n.anyOneWay; to++ {
		for _, from := range n.neighbors(to) {
			if !n.twoWay(to, from) {
				links = append(links, [2]int{from, to})
			}
		}
	}
	return links
}

// twoWay reports whether a neighbour of a node hears that node too.
func (n *Network) twoWay(node, neighbor int) bool {
	if !n.anyOneWay {
		return true
	}
	_, back := n.link(neighbor, node)
	return back
}

// linkPairs returns the places in from of each two-way link, and then twice that of each one-way link.
func (n *Network) linkPairs() (pairs [][2]int) {
	for _, edge := range append(n.Edges(), n.OneWay()...) {
		there, _ := n.link(edge[1], edge[0])
		back, twoWay := n.link(edge[0], edge[1])
		if !twoWay {
			back = there
		}
		pairs = append(pairs, [2]int{there, back})
	}
	return pairs
}

func (n *Network) graph() engine.Graph { return engine.Graph{Start: n.start, From: n.from} }

// Positions returns each node's place, or nil if the network has none.
func (n *Network) Positions() [][2]float64 {
	if n == nil {
		return nil
	}
	return slices.Clone(n.positions)
}

// Components returns the number of parts that no link joins: 1 for a connected network.
func (n *Network) Components() int {
	if n.Nodes() > 0 && n.anyOneWay {
		both, _ := connect(n.Nodes(), append(n.Edges(), n.OneWay()...), nil)
		return both.Components()
	}
	return n.searches()
}

// searches counts how often a search for the nodes that one hears must start anew, beginning at node 0.
func (n *Network) searches() int {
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
	oneWay := len(n.OneWay())
	text := "network of " + count(n.Nodes(), "node") + " and " + count((len(n.from)-n.Nodes()+oneWay)/2, "link")
	if oneWay > 0 {
		text += fmt.Sprintf(" (%d one-way)", oneWay)
	}
	return text
}

func (n *Network) warnings() []Warning {
	if parts := n.Components(); parts > 1 {
		return warningf(WarnSetup, "", "the network is disconnected: its %d parts cannot learn from each other", parts)
	}
	if !n.anyOneWay {
		return nil
	}
	backwards := n.OneWay()
	for j, l := range backwards {
		backwards[j] = [2]int{l[1], l[0]}
	}
	if reversed, _ := connect(n.Nodes(), n.Edges(), backwards); n.searches() > 1 || reversed.searches() > 1 {
		return warningf(WarnSetup, "", "with its one-way links, some nodes of the network can never learn from some others")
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
