package samples

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strings"

	"github.com/rdrls/lab/datasets/internal/cell"
)

// mostSuspects bounds the different cells that a column may have and still be watched for nodes.
const mostSuspects = 5000

// suspect is a column with an unknown name that might hold the nodes' names.
type suspect struct {
	column int
	series map[string]*series
	latest string
	// changes counts the rows whose cell differs from the one above.
	changes int
	// rows counts them all, and turns those whose cell comes back after each of the others has come once.
	rows, turns int
}

// series is the times of some rows, in the file's order.
type series struct {
	rows, ups, downs int
	// lastRow is the place in the file of the last of them.
	lastRow               int
	last, lowest, highest float64
}

func (s *series) add(time float64) {
	if s.rows++; s.rows == 1 {
		s.lowest, s.highest = time, time
	} else if time > s.last {
		s.ups++
	} else if time < s.last {
		s.downs++
	}
	s.last, s.lowest, s.highest = time, min(s.lowest, time), max(s.highest, time)
}

// breaks counts the rows whose time repeats or goes against the usual direction.
func (s *series) breaks() int { return s.rows - 1 - max(s.ups, s.downs) }

// findHiddenNodes keeps several sensors from being read as one. It takes a column as the
// nodes if the time makes sense only within each of its values, and otherwise warns of
// one that looks like names. It reads the whole file, since that may be sorted by node.
func (c *columns) findHiddenNodes(ctx context.Context) error {
	if c.node >= 0 || c.options.NodeColumn == none || c.options.Wide {
		return nil
	}
	var suspects []*suspect
	for at := range c.table.Names {
		if cells := c.table.Column(at); !c.taken[at] && !slices.Contains(cells, "") && !cell.Distinct(cells) && (!c.isNumeric(at) || c.isWhole(at)) && !cell.IsStamp(cells[0]) {
			suspects = append(suspects, &suspect{column: at, series: map[string]*series{}})
		}
	}
	suspects, all, err := c.watch(ctx, suspects)
	if err != nil {
		return err
	}
	suspects = slices.DeleteFunc(suspects, func(s *suspect) bool { return len(s.series) < 2 || all.rows < 3*len(s.series) })
	// Words are likelier names than numbers are, and of two columns that would do, the one with fewer names.
	slices.SortStableFunc(suspects, func(a, b *suspect) int {
		return cmp.Or(c.unlikeNames(a.column)-c.unlikeNames(b.column), len(a.series)-len(b.series))
	})
	if i := slices.IndexFunc(suspects, func(s *suspect) bool { return s.splits(all) }); i >= 0 {
		c.node = c.take(suspects[i].column)
		c.warn("was read with its nodes in %s, since each value there has its own run of times; --node-column names another column, or none", c.names([]int{c.node}))
		c.guess = c.warnings[len(c.warnings)-1]
		return nil
	}
	for _, s := range suspects {
		takesTurns := 4*s.turns > 3*all.rows && all.rows > 20 && !isKnownName(c.table.Names[s.column]) && !pairedName.MatchString(c.table.Names[s.column])
		if unlike := c.unlikeNames(s.column); unlike == 0 || unlike == 1 && (3*s.changes > all.rows || c.time.isEmpty()) || takesTurns {
			c.warn("has %d different values in %s, but its rows were not split into nodes by them; if they name sensors, add --node-column %s, or else --node-column none",
				len(s.series), c.names([]int{s.column}), cell.Quote(c.table.Names[s.column]))
			c.guess = c.warnings[len(c.warnings)-1]
			break
		}
	}
	return nil
}

// unlikeNames is 0 for a heading such as entity_id, 1 for other columns of words, and 2 for numbers.
func (c *columns) unlikeNames(at int) int {
	switch words := cell.Words(c.table.Names[at]); {
	case c.hasWord(at, "id", "name", "serial", "location", "channel", "entity") || len(words) > 1 && !c.isNumeric(at) && slices.ContainsFunc(words, cell.IsNodeHeading):
		return 0
	case !c.isNumeric(at):
		return 1
	}
	return 2
}

// watch gathers the times of each suspect's values, and of all rows. Faults are left for the main reading to report.
func (c *columns) watch(ctx context.Context, suspects []*suspect) (left []*suspect, all series, err error) {
	rows, err := c.table.Rows()
	if err != nil {
		return nil, all, err
	}
	defer rows.Close()
	numbers, times := c.numbers, c.time
	for len(suspects) > 0 && rows.Next() {
		time := float64(all.rows)
		if !times.isEmpty() {
			var fault error
			if time, times.clock, _, fault = times.read(rows.Cells, numbers); fault != nil {
				numbers, _ = cell.NewNumbers("comma", nil) // the mark is not settled yet
				if time, times.clock, _, fault = times.read(rows.Cells, numbers); fault != nil {
					return nil, all, nil
				}
			}
		}
		all.add(time)
		suspects = slices.DeleteFunc(suspects, func(s *suspect) bool { return !s.add(rows.Cells[s.column], time) })
		if all.rows%checkEvery == 0 && ctx.Err() != nil {
			break
		}
	}
	return suspects, all, ctx.Err()
}

// add reports whether the column could still hold names.
func (s *suspect) add(name string, time float64) bool {
	own := s.series[name]
	if own == nil {
		own = &series{}
		s.series[strings.Clone(name)] = own
	}
	if name != s.latest {
		s.changes, s.latest = s.changes+1, name
	}
	if s.rows++; s.rows-own.lastRow == len(s.series) {
		s.turns++
	}
	own.lastRow = s.rows
	own.add(time)
	return name != "" && len(s.series) <= mostSuspects
}

// splits reports whether the values' rows are each in time order and cover the same period,
// while the file's time repeats or goes back about as often as the value changes.
func (s *suspect) splits(all series) bool {
	spans, longest := 0.0, 0.0
	for _, own := range s.series {
		if own.breaks() > own.rows/100 {
			return false
		}
		spans, longest = spans+own.highest-own.lowest, math.Max(longest, own.highest-own.lowest)
	}
	return all.breaks() > 0 && 3*all.breaks() >= s.changes-1 && spans-(all.highest-all.lowest) > (spans-longest)/2
}
