package samples

import (
	"math"
	"slices"
	"strings"

	"github.com/rdrls/lab/datasets/internal/cell"
)

// What a column looks like, from its name and the table's first rows.

// key is a column's name as [cell.Key] gives it, or empty if there is no header.
func (c *columns) key(at int) string {
	if at < 0 || !c.table.HasHeader {
		return ""
	}
	return cell.Key(c.table.Names[at])
}

func (c *columns) hasWord(at int, words ...string) bool {
	return slices.ContainsFunc(cell.Words(c.table.Names[at]), func(word string) bool { return slices.Contains(words, word) })
}

// every reports whether a column has cells that are not missing, and all of them pass a test.
func (c *columns) every(at int, test func(string) bool) (passed bool) {
	for _, row := range c.table.Sample {
		if test(row[at]) {
			passed = true
		} else if !c.numbers.IsMissing(row[at]) {
			return false
		}
	}
	return passed
}

// isNumeric reports whether a column starts with numbers, or with nothing but missing values.
func (c *columns) isNumeric(at int) bool {
	cells := slices.DeleteFunc(c.table.Column(at), c.numbers.IsMissing)
	return slices.ContainsFunc(cells, cell.IsAnyNumber) || len(cells) == 0 && c.table.Names[at] != ""
}

// sampled returns a column's first numbers, whichever their decimal mark, with NaN for anything else.
func (c *columns) sampled(at int) []float64 {
	var values []float64
	for _, s := range c.table.Column(at) {
		value, err := cell.Numbers{}.Number(strings.Replace(s, ",", ".", 1))
		if err != nil {
			value = math.NaN()
		}
		values = append(values, value)
	}
	return values
}

func (c *columns) isWhole(at int) bool {
	return !slices.ContainsFunc(c.sampled(at), func(v float64) bool { return v != math.Trunc(v) })
}

// direction is 1 for numbers that go up and never down, -1 for the reverse, and otherwise 0.
func (c *columns) direction(at int) int {
	values := c.sampled(at)
	if slices.ContainsFunc(values, math.IsNaN) || values[0] == values[len(values)-1] {
		return 0
	}
	if slices.IsSorted(values) {
		return 1
	}
	if slices.Reverse(values); slices.IsSorted(values) {
		return -1
	}
	return 0
}

// changes counts the cells that differ from the one above.
func (c *columns) changes(at int) int { return len(slices.Compact(c.table.Column(at))) - 1 }

func (c *columns) rises(at int) bool { return risesEvenly(c.sampled(at)) }

func (c *columns) falls(at int) bool {
	values := c.sampled(at)
	slices.Reverse(values)
	return risesEvenly(values)
}

// counts reports whether a column is surely a counter or a clock: it moves evenly, at every one of many rows.
func (c *columns) counts(at int) bool {
	return len(c.table.Sample) > 10 && (c.rises(at) || c.falls(at)) && cell.Distinct(c.table.Column(at))
}

// risesEvenly reports whether values go up as a clock does: never down, and mostly by one same step.
func risesEvenly(values []float64) bool {
	values = slices.Compact(values)
	var steps []float64
	for i := 1; i < len(values); i++ {
		if steps = append(steps, values[i]-values[i-1]); !(steps[i-1] > 0) {
			return false
		}
	}
	slices.Sort(steps)
	return len(steps) > 1 && steps[len(steps)*3/4] < 1.05*steps[len(steps)/4]
}
