package datasets

import (
	"github.com/rdrls/lab/datasets/internal/graph"
	"github.com/rdrls/lab/datasets/internal/input"
	"github.com/rdrls/lab/rdrls"
)

// NetworkOptions says how to read a network. The zero value suits most lists of edges and adjacency matrices.
type NetworkOptions struct {
	// Format is "edges" or "matrix", for a file that could be either (--network-format).
	Format string
	// Radius links the positions that are at most this far apart: in km, if they are latitudes and longitudes.
	Radius float64
	// Nearest links each position, both ways, to this many of its nearest, and to any that tie with them.
	Nearest int
	// Nodes names the rows of a matrix, or the numbers in a list of edges, in order (--network-nodes).
	Nodes []string
	// NumberedFrom is "0" or "1", for a file that numbers a recording's nodes instead of naming them.
	NumberedFrom string
	// DropUnknown leaves out the nodes that a recording lacks, which are otherwise an error.
	DropUnknown bool
	// Separator is as in [Options] (--network-separator).
	Separator string
}

// Graph is a network read from a file.
type Graph struct {
	Network *rdrls.Network
	// Nodes holds the name of each of the network's nodes.
	Nodes []string
	// Warnings say what was assumed or passed over in reading.
	Warnings []string
}

// LoadNetwork reads a list of edges, an adjacency matrix or positions, from a text table or
// a .npy, .npz or MAT v5 file. The nodes are sorted by name, with n2 before n10.
// The path may name an array, as in net.mat:A.
func LoadNetwork(path string, options NetworkOptions) (Graph, error) {
	return loadNetwork(path, options, graph.Data{})
}

// LoadNetwork is the function [LoadNetwork] for a network that must have the recording's nodes.
func (r *Recording) LoadNetwork(path string, options NetworkOptions) (Graph, error) {
	if err := r.check(); err != nil {
		return Graph{}, err
	}
	return loadNetwork(path, options, graph.Data{Nodes: r.Nodes(), Appearance: r.samples.Appearance, Unnamed: r.samples.Unnamed})
}

func loadNetwork(path string, options NetworkOptions, data graph.Data) (Graph, error) {
	file, err := input.Open(path)
	if err != nil {
		return Graph{}, err
	}
	read, err := graph.Read(file, graph.Options(options), data)
	return Graph(read), err
}
