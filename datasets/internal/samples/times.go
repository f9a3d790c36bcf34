package samples

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/rdrls/lab/datasets/internal/cell"
)

var (
	timeKeys = []string{"time", "timestamp", "datetime", "date", "times", "timems", "timeutc", "timesec", "t", "ts", "epoch", "seconds", "sample", "instant", "iteration", "step", "day", "hour", "minute", "second"}
	partKeys = []string{"year", "month", "day", "hour", "minute", "second"}
)

// timeColumns is where a row's time is: in a stamp, whose columns are joined
// with spaces, or in the parts from year to second, or in a date and then parts.
type timeColumns struct {
	stamp []int
	parts []timePart
	// compact is set if stamps are dates in digits alone.
	compact bool
	dates   cell.Dates
	clock   cell.Clock
}

type timePart struct{ unit, column int } // the unit indexes partKeys

func (t timeColumns) isEmpty() bool { return len(t.stamp)+len(t.parts) == 0 }

func (t timeColumns) all() []int {
	all := slices.Clone(t.stamp)
	for _, part := range t.parts {
		all = append(all, part.column)
	}
	return all
}

// claimTime takes the columns that the user named.
func (c *columns) claimTime() error {
	names := c.options.TimeColumns
	if slices.Equal(names, []string{none}) {
		return nil
	}
	for _, name := range names {
		at, err := c.claim("--time-column", name)
		if err != nil || at < 0 {
			return err
		}
		if unit := slices.Index(partKeys, cell.Key(c.table.Names[at])); unit >= 0 && len(names) > 1 && !c.isStamps(at) {
			c.time.parts = append(c.time.parts, timePart{unit, at})
		} else {
			c.time.stamp = append(c.time.stamp, at)
		}
	}
	return nil
}

func (c *columns) isStamps(at int) bool { return cell.IsStamp(c.table.Sample[0][at]) }

func (c *columns) isClock(at int) bool {
	_, clock, ok := new(cell.Dates).Parse(c.table.Sample[0][at])
	return ok && clock == cell.TimeOfDay
}

func (c *columns) findTime() {
	t := &c.time
	if len(c.options.TimeColumns) == 0 {
		c.guessTime()
	}
	for _, at := range t.all() {
		c.take(at)
	}
	// Other columns of time are neither nodes nor signals.
	for _, key := range []string{"time", "timestamp", "datetime", "date", "epoch", "year", "month", "day", "hour", "minute"} {
		if !t.isEmpty() {
			c.take(c.free(key))
		}
	}
	if len(t.stamp) > 0 {
		t.compact = !slices.ContainsFunc(c.table.Column(t.stamp[0]), func(s string) bool {
			_, ok := cell.Compact(s)
			return !ok && !c.numbers.IsMissing(s)
		})
	}
}

func (c *columns) guessTime() {
	t := &c.time
	var dates, clocks []int
	for at := range c.table.Names {
		if !c.taken[at] && c.isClock(at) {
			clocks = append(clocks, at)
		} else if !c.taken[at] && c.isStamps(at) {
			dates = append(dates, at)
		}
	}
	named, date, finest := c.free(timeKeys...), c.free("date"), 0
	if date < 0 && len(dates) == 1 {
		date = dates[0]
	}
	dateAlone := date >= 0 && !slices.Contains(clocks, date) && (len(c.table.Sample[0][date]) <= 8 || c.isStamps(date) && !strings.Contains(c.table.Sample[0][date], ":"))
	switch reading := c.free("reading"); {
	case dateAlone && len(clocks) == 1 && (named < 0 || named == date || named == clocks[0]):
		t.stamp = []int{date, clocks[0]}
		return
	case dateAlone && named == date && c.free("hour") >= 0:
		t.stamp, finest = []int{date}, 3
	case c.free("time", "timestamp", "datetime", "date") >= 0:
		t.stamp = []int{named}
		return
	case c.free("year") >= 0 && c.free("month") >= 0:
	case len(dates) == 1:
		t.stamp = dates
		return
	case named >= 0:
		t.stamp = []int{named}
		return
	case len(clocks) == 1:
		t.stamp = clocks
		return
	case reading >= 0 && c.isWhole(reading) && c.rises(reading):
		t.stamp = []int{reading}
		return
	default:
		return
	}
	for unit := finest; unit < len(partKeys) && c.free(partKeys[unit]) >= 0; unit++ {
		t.parts = append(t.parts, timePart{unit, c.free(partKeys[unit])})
	}
}

func (t *timeColumns) text(cells []string) string {
	if len(t.stamp) == 1 {
		return cells[t.stamp[0]]
	}
	words := make([]string, len(t.stamp))
	for i, at := range t.stamp {
		words[i] = cells[at]
	}
	return strings.Join(words, " ")
}

// read returns a row's time and its kind, or the column at fault.
func (t *timeColumns) read(cells []string, numbers cell.Numbers) (stamp float64, clock cell.Clock, column int, err error) {
	if len(t.stamp) > 0 {
		if stamp, clock, err = t.readStamp(t.text(cells), numbers); err != nil || len(t.parts) == 0 {
			return stamp, clock, t.stamp[0], err
		}
	}
	values := [...]float64{1970, 1, 1, 0, 0, 0}
	lowest, highest := [...]float64{1, 1, 1, 0, 0, 0}, [...]float64{9999, 12, 31, 24, 59, 61}
	for _, part := range t.parts {
		column = part.column
		value, err := numbers.Number(cells[column])
		if err != nil || !(value >= lowest[part.unit] && value <= highest[part.unit]) || part.unit < 3 && value != math.Trunc(value) {
			return 0, 0, column, fmt.Errorf("%s is not a valid %s; correct it, or name the time's column with --time-column", cell.Quote(cells[column]), partKeys[part.unit])
		}
		values[part.unit] = value
	}
	day := time.Date(int(values[0]), time.Month(values[1]), int(values[2]), 0, 0, 0, 0, time.UTC)
	if day.Day() != int(values[2]) {
		return 0, 0, column, fmt.Errorf("%v-%v-%v is not a date; correct it", values[0], values[1], values[2])
	}
	return stamp + float64(day.Unix()) + 3600*values[3] + 60*values[4] + values[5], cell.LocalDate, column, nil
}

func (t *timeColumns) readStamp(s string, numbers cell.Numbers) (float64, cell.Clock, error) {
	if t.compact && len(t.stamp) == 1 {
		if stamp, ok := cell.Compact(s); ok {
			return stamp, cell.LocalDate, nil
		}
		return 0, 0, fmt.Errorf("%s is not a date in digits, as the first stamps are; correct it", cell.Quote(s))
	}
	if t.clock != cell.Counter {
		if stamp, clock, ok := t.dates.Parse(s); ok {
			return stamp, clock, nil
		}
	}
	stamp, err := numbers.Number(s)
	if err == nil && !math.IsNaN(stamp) && !math.IsInf(stamp, 0) {
		return stamp, cell.Counter, nil
	}
	if stamp, clock, ok := t.dates.Parse(s); ok {
		return stamp, clock, nil
	}
	switch {
	case numbers.IsMissing(s):
		return 0, 0, errors.New("the time is missing; give it, or remove the row")
	case cell.IsStamp(s):
		return 0, 0, fmt.Errorf("the date %s does not fit the order of day, month and year that the file is read with; use one order throughout, and name it with --date-order", cell.Quote(s))
	case err != nil && cell.IsNumber(s):
		return 0, 0, fmt.Errorf("%s %w", cell.Quote(s), err)
	}
	return 0, 0, fmt.Errorf("%s is not a time; write a number or a date such as 2024-01-31 23:59:00, or name another column with --time-column", cell.Quote(s))
}
