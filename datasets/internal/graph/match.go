package graph

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/rdrls/lab/datasets/internal/cell"
)

func looseName(name string) string {
	if number, ok := cell.Integer(name); ok {
		return strconv.Itoa(number)
	}
	return strings.ToLower(name)
}

// find returns the place in the data of the node with this name, or -1.
func (r *reading) find(name string) int {
	if k, ok := r.exact[name]; ok {
		return k
	}
	if k, ok := r.loose[looseName(name)]; ok {
		return k
	}
	return -1
}

// match returns the network's nodes, and the place among them of each node of the file, or -1 to drop it.
func (r *reading) match() (nodes []string, places []int, err error) {
	if err := r.nameNodes(); err != nil {
		return nil, nil, err
	}
	if nodes = r.data.Nodes; nodes == nil {
		nodes = slices.SortedFunc(slices.Values(r.names), cell.Compare)
		for k, name := range nodes {
			r.exact[name] = k
		}
	}
	unseen := maps.Clone(r.exact)
	var unknown []string
	for i, name := range r.names {
		k := r.find(name)
		if places = append(places, k); k >= 0 {
			if _, first := unseen[nodes[k]]; !first && (r.points != nil || r.lines == nil) {
				return nil, nil, fmt.Errorf("%s gives the node %s twice; remove one", r.place(i), cell.Quote(name))
			}
			delete(unseen, nodes[k])
		} else if unknown = append(unknown, name); !r.options.DropUnknown {
			return nil, nil, fmt.Errorf("%s has the unknown node %s, where the data have %s; correct it, or add --drop-unknown to leave out nodes with no data", r.place(i), cell.Quote(name), cell.List(nodes))
		}
	}
	if absent := slices.SortedFunc(maps.Keys(unseen), cell.Compare); len(absent) > 0 {
		return nil, nil, fmt.Errorf("%s lacks %s of the data: %s; add each, with a link to itself if it has no other", r.file, cell.Count(len(absent), "node"), cell.List(absent))
	}
	if len(unknown) > 0 {
		r.warn(": left out for having no data: %s", cell.List(unknown))
	}
	return nodes, places, nil
}

func (r *reading) place(node int) string {
	if r.lines == nil {
		return r.file
	}
	return fmt.Sprintf("%s, line %d", r.file, r.lines[node])
}

// nameNodes names the nodes that the file gives only as rows or numbers.
func (r *reading) nameNodes() error {
	if r.names == nil {
		return r.nameRows()
	}
	numbers := make([]int, len(r.names))
	for i, name := range r.names {
		var ok bool
		if numbers[i], ok = cell.Integer(name); !ok || numbers[i] < 0 {
			if r.options.Nodes != nil || r.options.NumberedFrom != "" {
				return fmt.Errorf("%s names its nodes itself, as in %s; leave out --network-nodes and --numbered-from", r.file, cell.Quote(name))
			}
			return nil
		}
	}
	order := r.options.Nodes
	if order == nil && (r.data.Unnamed || r.options.NumberedFrom != "" || r.numberedStem() != "") {
		order = r.data.Nodes
	}
	if order == nil {
		return nil
	}
	first, given := cell.Integer(r.options.NumberedFrom)
	if !given && !slices.Contains(numbers, 0) {
		if first = 1; slices.Max(numbers) < len(order) {
			return fmt.Errorf("%s has neither node 0 nor node %d, so it is unclear how it numbers the %[2]d nodes; add --numbered-from 0 or --numbered-from 1", r.file, len(order))
		}
	}
	for i, number := range numbers {
		if number >= first && number-first < len(order) {
			r.names[i] = order[number-first]
		} else if r.names[i] = "number " + r.names[i]; !r.options.DropUnknown {
			return fmt.Errorf("%s has the unknown node %d, where the data have %d nodes, numbered from %d; correct it, or add --drop-unknown to leave out nodes with no data", r.place(i), number, len(order), first)
		}
	}
	if r.options.Nodes == nil && !r.data.Unnamed {
		r.warn(" numbers its nodes; from %d up, they were taken as %s", first, cell.List(order))
	}
	if given && r.points == nil { // the numbering is known, so a node with no link is not a slip
		for _, name := range order {
			r.names, r.lines = append(r.names, name), append(r.lines, 0)
		}
	}
	return nil
}

// numberedStem returns the n of nodes named n1, n2, n3, …, or else nothing.
func (r *reading) numberedStem() string {
	var numbers []string
	stem := ""
	for k, name := range r.data.Nodes {
		own, number, ok := cell.Numbered(name)
		if !ok || k > 0 && own != stem {
			return ""
		}
		stem, numbers = own, append(numbers, strconv.Itoa(number))
	}
	if !cell.CountsUp(numbers) {
		return ""
	}
	return stem
}

func (r *reading) nameRows() error {
	data := r.data
	switch r.names = r.options.Nodes; {
	case r.names == nil && data.Nodes == nil:
		for k := range r.count {
			r.names = append(r.names, strconv.Itoa(k+1))
		}
	case r.names != nil && len(r.names) != r.count:
		return fmt.Errorf("%s has %d nodes but --network-nodes names %d; name each row", r.file, r.count, len(r.names))
	case r.names != nil:
	case r.count != len(data.Nodes):
		return fmt.Errorf("%s has %d nodes but the data have %d; name its rows with --network-nodes, and add --drop-unknown if some have no data", r.file, r.count, len(data.Nodes))
	case data.Unnamed || cell.CountsUp(data.Nodes) || r.numberedStem() != "":
		if r.names = data.Nodes; !slices.Equal(data.Nodes, data.Appearance) {
			r.warn(" does not name its rows, so they were taken as %s, and not in the data's order (%s); --network-nodes gives another", cell.List(data.Nodes), cell.List(data.Appearance))
		}
	case !slices.Equal(data.Nodes, data.Appearance):
		return fmt.Errorf("%s does not name its rows, which could be in the data's order (%s) or sorted (%s); list them with --network-nodes", r.file, cell.List(data.Appearance), cell.List(data.Nodes))
	default:
		r.names = data.Nodes
		r.warn(" does not name its rows, so they were taken as %s; --network-nodes gives another order", cell.List(data.Nodes))
	}
	return nil
}
