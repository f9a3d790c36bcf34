package samples

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/rdrls/lab/datasets/internal/cell"
)

func (c *columns) findSignal(signal int, fileNode string, alone bool) error {
	if signal < 0 && c.node < 0 {
		c.setCountersAside()
	}
	candidates := c.freeNumeric()
	switch {
	case signal >= 0:
	case len(candidates) == 0:
		return c.errorf("has no column of numbers besides its nodes and times; name the signal with --column")
	case c.options.Wide:
		return c.findWide(candidates)
	case len(candidates) == 1:
		signal = candidates[0]
	case c.free("d") >= 0 && (c.node >= 0 || c.free(inputKeys...) >= 0):
		signal = c.free("d")
	case c.node >= 0:
		return c.errorf("has several columns of numbers; name the signal with --column")
	case !alone:
		return c.errorf("has several columns of numbers; name the signal with --column, or add --wide if each is a node")
	default:
		return c.findWide(candidates)
	}
	c.groups = []group{{fileNode, []int{c.take(signal)}}}
	return nil
}

// setCountersAside keeps counters and clocks from becoming nodes. With no other time, the first that rises is the time.
func (c *columns) setCountersAside() {
	numeric := c.freeNumeric()
	counters := slices.DeleteFunc(slices.Clone(numeric), func(at int) bool { return !c.counts(at) })
	if len(counters) == 0 || len(counters) == len(numeric) || len(c.options.TimeColumns) > 0 && c.time.isEmpty() {
		return
	}
	if c.time.isEmpty() {
		if !c.rises(counters[0]) {
			return
		}
		c.time.stamp, counters = []int{c.take(counters[0])}, counters[1:]
		c.warn("has no column named time, and %s rises evenly, so it was taken as the time; --time-column names another, or none", c.names(c.time.stamp))
	}
	for _, at := range counters {
		c.take(at)
	}
	if len(counters) > 0 {
		c.warn("has columns that count evenly, which were not taken as nodes: %s; --column lists the ones to use", c.names(counters))
	}
}

// makeNodes makes a node of each of the columns that the user listed, all with the same inputs.
func (c *columns) makeNodes(measured []int, fileNode string, bare bool) {
	inputs := c.groups[0].columns[1:]
	c.groups, c.wide = nil, true
	for _, at := range measured {
		name := cell.NodeName(cmp.Or(c.table.Names[at], strconv.Itoa(at+1)))
		if c.node >= 0 || !bare {
			name = fileNode + "/" + name
		}
		c.groups = append(c.groups, group{name, append([]int{at}, inputs...)})
	}
}

func (c *columns) findWide(candidates []int) error {
	t := c.table
	for _, at := range candidates[:min(2, len(candidates))] {
		if c.time.isEmpty() && len(c.options.TimeColumns) == 0 && (c.rises(at) || c.counts(at)) {
			return c.errorf("has a column %[1]s that moves evenly, so it could be the time or a node; add --time-column %[1]s, or --time-column none", cell.Quote(t.Names[at]))
		}
	}
	c.wide = true
	for _, at := range candidates {
		if t.Names[at] == "" {
			return c.errorf("has numbers in column %d but no name for that node; name the column or remove it", at+1)
		}
		if len(t.Sample) > 10 && c.rises(at) {
			c.warn("has a column %s that rises evenly; it was taken as a node, so if it is a count or a clock, list the others with --column", cell.Quote(t.Names[at]))
		}
		c.groups = append(c.groups, group{cell.NodeName(t.Names[c.take(at)]), []int{at}})
	}
	var words []string
	for at, name := range t.Names {
		if !c.taken[at] && name != "" {
			words = append(words, name)
		}
	}
	if len(words) > 0 {
		c.warn("has columns with no numbers in the first rows, which were not taken as nodes: %s; if they start with missing values, name the marker with --missing", cell.List(words))
	}
	return nil
}

func (c *columns) findRegression(measured int, inputs []int, fileNode string) (err error) {
	if measured < 0 {
		measured = c.take(c.free(measuredKeys...))
	}
	if measured < 0 && c.options.Taps > 0 && c.node < 0 && len(inputs) == 0 {
		if c.findPairs(); c.wide {
			return c.checkPairs()
		}
	}
	if measured < 0 {
		return c.errorf("has no column d; name the measurement with --column and the regressors with --input, or add --ar M to predict a signal from its own past")
	}
	switch {
	case len(inputs) > 0:
	case c.options.Taps > 0:
		if inputs = []int{c.free(inputKeys...)}; inputs[0] < 0 || c.free("u2", "x2") >= 0 && c.free("x", "u", "input") < 0 {
			return c.errorf("has no one column x for --taps to delay; name it with --input, or leave --taps out if the regressors are columns")
		}
	default:
		if inputs, err = c.findRegressors(); err != nil {
			return err
		}
		if rest := slices.DeleteFunc(c.freeNumeric(), func(at int) bool { return slices.Contains(inputs, at) }); len(rest) > 0 {
			c.warn("has columns of numbers that were not taken as regressors: %s; --input lists the ones to use", c.names(rest))
		}
	}
	c.groups = []group{{fileNode, append([]int{measured}, inputs...)}}
	return nil
}

// findRegressors orders u1, u2, … by their numbers, which may start at 0.
func (c *columns) findRegressors() ([]int, error) {
	for _, letter := range []string{"u", "x"} {
		byNumber := map[int]int{}
		for at, name := range c.table.Names {
			if stem, number, ok := cell.Numbered(cell.Key(name)); ok && stem == letter && !c.taken[at] {
				if _, twice := byNumber[number]; twice {
					return nil, c.errorf("has two columns for %s%d; remove or rename one", letter, number)
				}
				byNumber[number] = at
			}
		}
		var found []int
		numbers := slices.Sorted(maps.Keys(byNumber))
		for i, number := range numbers {
			if want := min(numbers[0], 1) + i; number != want {
				return nil, c.errorf("has %[1]s%[2]d but no %[1]s%[3]d; add it, or list the regressors with --input", letter, number, want)
			}
			found = append(found, byNumber[number])
		}
		if found != nil {
			return found, nil
		}
	}
	if x := c.free(inputKeys...); x >= 0 {
		return nil, c.errorf("has one input, %s, and no regressors u1, u2, …; add --taps M to use its last M values", cell.Quote(c.table.Names[x]))
	}
	return nil, c.errorf("has no regressors u1, u2, …; list them with --input, or add --ar M to predict a signal from its own past")
}

var pairedName = regexp.MustCompile(`(?i)^(?:([dx])(?:[_. -](.+)|(\d+))|(.+)[_. -]([dx]))$`)

// findPairs reads a wide table with two columns for each node, as in d_roof and x_roof.
func (c *columns) findPairs() {
	byNode := map[string]int{}
	for at, name := range c.table.Names {
		match := pairedName.FindStringSubmatch(name)
		if match == nil || c.taken[at] {
			continue
		}
		node := cell.NodeName(match[2] + match[3] + match[4])
		if _, seen := byNode[node]; !seen {
			byNode[node], c.groups = len(c.groups), append(c.groups, group{node, []int{-1, -1}})
		}
		role := strings.Index("dx", strings.ToLower(match[1]+match[5]))
		c.groups[byNode[node]].columns[role], c.wide = at, c.wide || role == 0
	}
}

func (c *columns) checkPairs() error {
	for _, g := range c.groups {
		if slices.Contains(g.columns, -1) {
			return c.errorf("has only one of the columns d and x for the node %s; add the other", cell.Quote(g.node))
		}
	}
	return nil
}
