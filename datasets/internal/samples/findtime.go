package samples

import (
	"regexp"
	"slices"
	"strings"

	"github.com/rdrls/lab/datasets/internal/cell"
)

var timeKeys = []string{"time", "timestamp", "datetime", "date", "times", "timems", "timeutc", "timesec", "t", "ts", "epoch", "seconds", "sample", "instant", "iteration", "step", "day", "hour", "minute", "second"}

// claimTime takes the columns that the user named.
func (c *columns) claimTime() error {
	names, t := c.options.TimeColumns, &c.time
	if len(names) == 0 || slices.Equal(names, []string{none}) {
		return nil
	}
	for _, name := range names {
		at, err := c.claim("--time-column", name)
		if err != nil || at < 0 {
			return err
		}
		t.stamp = append(t.stamp, at)
	}
	all := t.stamp
	if len(all) == 1 || cell.IsStamp(t.text(c.table.Sample[0])) {
		return nil
	}
	// The rest are parts: each is what its name says, or else what follows the one before.
	t.stamp = nil
	expected := []timeUnit{year, month, day, hour, minute, second}
	for i, letter := range c.options.DateOrder {
		expected[i] = timeUnit(strings.IndexRune("ymd", letter))
	}
	for i, at := range all {
		if !cell.IsNumber(c.table.Sample[0][at]) || i == 0 && c.isCompact(at) {
			t.stamp, expected = append(t.stamp, at), []timeUnit{hour, minute, second}
			continue
		}
		named := slices.IndexFunc(partNames[:], func(names []string) bool { return slices.Contains(names, c.key(at)) })
		unit := timeUnit(named)
		if named < 0 || c.key(at) == "mm" {
			if len(expected) == 0 || i == 0 && c.options.DateOrder == "" && !c.isYears(at) {
				return c.errorf("does not show which part of the time %s is; list the columns from the year down to the second, or add --date-order dmy, mdy or ymd", c.names([]int{at}))
			}
			if unit = expected[0]; unit == month && i == 1 && t.has(year) && !c.fits(at, month) && c.fits(at, dayOfYear) {
				unit = dayOfYear
			}
		}
		c.addPart(unit, at)
		expected = slices.DeleteFunc(expected, func(u timeUnit) bool {
			return u == unit || (unit >= hour || unit == dayOfYear) && (u <= day || u < unit && unit != dayOfYear)
		})
	}
	return nil
}

func (c *columns) findTime() {
	t := &c.time
	if len(c.options.TimeColumns) == 0 {
		c.guessTime()
	}
	if t.isEmpty() {
		return
	}
	for _, at := range t.all() {
		c.take(at)
	}
	// Other columns of time are neither nodes nor signals.
	for _, key := range []string{"time", "timestamp", "datetime", "date", "epoch", "year", "month", "day", "hour", "minute"} {
		c.take(c.free(key))
	}
	if len(t.stamp) > 0 {
		t.compact, t.dotted = c.isCompact(t.stamp[0]), len(t.stamp) == 1 && c.isDottedClock(t.stamp[0])
	}
}

// guessTime tries the ways to write a time, from the surest down.
func (c *columns) guessTime() {
	t := &c.time
	var dates, clocks []int
	for at := range c.table.Names {
		switch {
		case c.taken[at]:
		case c.isClock(at) || c.isDottedClock(at) || len(dates) > 0 && c.every(at, dottedClock.MatchString) && !c.hasWord(at, "date"):
			clocks = append(clocks, at)
		case cell.IsStamp(c.table.Sample[0][at]), c.isCompact(at) && (c.hasWord(at, "date") || c.changes(at) > 0 && (c.direction(at) != 0 || c.changes(at) > 2)):
			dates = append(dates, at)
		}
	}
	named, date := c.free(timeKeys...), c.free("date")
	if date < 0 && len(dates) > 0 {
		date = dates[0]
	}
	dateAlone := date >= 0 && !slices.Contains(clocks, date) && c.isDateAlone(date)
	ordered := c.first(func(at int) bool {
		return c.direction(at) != 0 && (c.hasWord(at, "time", "timestamp", "date", "epoch", "ts") || c.key(at) == "reading" && c.isWhole(at) && c.rises(at))
	})
	switch {
	case dateAlone && (len(clocks) == 1 || slices.Contains(clocks, date+1)) && (named < 0 || named == date || named == clocks[0] || c.key(named) == "t"):
		t.stamp = []int{date, clocks[max(0, slices.Index(clocks, date+1))]}
	case dateAlone && (c.free("time", "timestamp", "datetime") < 0 || c.key(named) == "time" && c.isPackedClock(named)):
		t.stamp = []int{c.take(date)}
		c.findClockParts(date, !c.table.HasHeader && c.isCompact(date))
	case c.free("time", "timestamp", "datetime", "date") >= 0:
		t.stamp = []int{named}
	case c.findNamedDate():
	case len(dates) > 0:
		if t.stamp = dates[:1]; len(dates) > 1 {
			c.warn("has several columns of dates, and %s was taken as the time; --time-column names another", c.names(t.stamp))
		}
	case c.findUnnamedDate():
	case c.free("hour", "hh") >= 0 && c.free("minute", "mm") >= 0 && (named < 0 || c.key(named) == "hour"):
		c.findClockParts(c.free("hour", "hh")-1, false)
	case named >= 0:
		t.stamp = []int{named}
	case len(clocks) == 1:
		t.stamp = clocks
	case ordered >= 0:
		t.stamp = []int{ordered}
	case c.first(c.isSince1970) >= 0:
		t.stamp = []int{c.first(c.isSince1970)}
		c.warn("has no column named time, and %s looks like a count from 1970, so it was taken as the time; --time-column names another, or none", c.names(t.stamp))
	}
}

func (c *columns) addPart(unit timeUnit, at int) {
	part := timePart{unit: unit, column: c.take(at)}
	if unit == hour && c.isPackedClock(at) {
		part.digits = 4
		if slices.ContainsFunc(c.table.Column(at), func(s string) bool { return len(s) > 4 }) {
			part.digits = 6
		}
	}
	c.time.parts = append(c.time.parts, part)
}

// namedPart returns the column with the unit's full name, or with a short one and fitting values; or -1.
func (c *columns) namedPart(unit timeUnit) int {
	if at := c.free(partNames[unit][0]); at >= 0 {
		return at
	}
	return c.first(func(at int) bool { return slices.Contains(partNames[unit], c.key(at)) && c.fits(at, unit) })
}

// findNamedDate takes columns such as year, month, day or YY, MM, DD or year, doy.
func (c *columns) findNamedDate() bool {
	units := []timeUnit{year, month, day}
	if c.namedPart(month) < 0 || c.namedPart(day) < 0 && c.namedPart(dayOfYear) >= 0 {
		units = []timeUnit{year, dayOfYear}
	}
	if c.namedPart(year) < 0 || c.namedPart(units[1]) < 0 {
		return false
	}
	for _, unit := range units {
		at := c.namedPart(unit)
		if at < 0 {
			return true
		}
		c.addPart(unit, at)
	}
	c.findClockParts(slices.Max(c.time.all()), true)
	return true
}

// findUnnamedDate takes three columns side by side whose values could only be a year, a month and a day.
func (c *columns) findUnnamedDate() bool {
	for at := range c.table.Names {
		if len(c.table.Sample) < 3 || !c.isFree(at) || !c.isYears(at) {
			continue
		}
		for _, parts := range [][3]int{{at, at + 1, at + 2}, {at, at - 1, at - 2}, {at, at - 2, at - 1}} {
			// Days that never pass 12 could be months, but they change more often.
			m, d := parts[month], parts[day]
			if !c.isFree(m) || !c.isFree(d) || !c.fits(m, month) || !c.fits(d, day) || m < at && c.fits(d, month) && c.changes(d) < c.changes(m) {
				continue
			}
			for unit, column := range parts {
				c.addPart(timeUnit(unit), column)
			}
			if !c.findClockParts(slices.Max(parts[:]), true) {
				c.warnOfParts()
			}
			return true
		}
	}
	return false
}

// findClockParts adds the hour, minute and second that follow a date. If guess is set, it also takes
// columns with other names, but only as many as are needed to tell the rows apart.
func (c *columns) findClockParts(last int, guess bool) (guessed bool) {
	if len(c.time.stamp) == 0 && len(c.time.parts) > 0 && c.isFree(last+1) && c.isClock(last+1) {
		c.time.stamp = []int{c.take(last + 1)}
		return false
	}
	for unit := hour; unit <= second; unit++ {
		at, next := c.free(partNames[unit][0]), last+1
		if at < 0 && c.isFree(next) && (c.fits(next, unit) || unit == hour && c.isPackedClock(next)) {
			if slices.Contains(partNames[unit], c.key(next)) || unit == hour && c.hasWord(next, "hour", "time") && c.timeRepeats() {
				at = next
			} else if guess && c.timeRepeats() {
				at, guessed = next, true
			}
		}
		if named := c.free("time"); at < 0 && unit == hour && named >= 0 && c.isPackedClock(named) {
			at = named
		}
		if at < 0 {
			break
		}
		if c.addPart(unit, at); c.time.parts[len(c.time.parts)-1].digits > 0 {
			break
		}
		last = at
	}
	if guessed {
		c.warnOfParts()
	}
	return guessed
}

func (c *columns) warnOfParts() {
	var units []string
	for _, part := range c.time.parts {
		units = append(units, partNames[part.unit][0]+" = "+c.names([]int{part.column}))
	}
	c.warn("has its time in several columns, which were taken as %s; --time-column names others, or none", strings.Join(units, ", "))
}

// timeRepeats reports whether the columns of time found so far give two rows of a node the same time.
func (c *columns) timeRepeats() bool {
	keys := make([]string, len(c.table.Sample))
	for i, row := range c.table.Sample {
		for _, at := range append(c.time.all(), c.node) {
			if at >= 0 {
				keys[i] += row[at] + "\n"
			}
		}
	}
	return !cell.Distinct(keys)
}

func (c *columns) fits(at int, unit timeUnit) bool {
	return !slices.ContainsFunc(c.sampled(at), func(v float64) bool { return !unit.allows(v) }) && (unit == second || c.isWhole(at))
}

func (c *columns) isYears(at int) bool {
	return c.isWhole(at) && !slices.ContainsFunc(c.sampled(at), func(v float64) bool { return v < 1800 || v >= 2100 })
}

// isSince1970 recognises the seconds or milliseconds of a computer's clock, in either order.
func (c *columns) isSince1970(at int) bool {
	first := c.sampled(at)[0]
	return (first > 1e9 && first < 4e9 || first > 1e12 && first < 4e12) && len(c.table.Sample) > 10 && (c.rises(at) || c.falls(at))
}

func (c *columns) isClock(at int) bool {
	_, clock, ok := new(cell.Dates).Parse(c.table.Sample[0][at])
	return ok && clock == cell.TimeOfDay
}

func (c *columns) isDateAlone(at int) bool {
	s := c.table.Sample[0][at]
	return len(s) <= 8 || cell.IsStamp(s) && !strings.Contains(s, ":") && !dottedClock.MatchString(s[len(s)-8:])
}

func (c *columns) isCompact(at int) bool {
	return c.every(at, func(s string) bool {
		_, ok := cell.Compact(s)
		return ok
	})
}

var (
	dottedClock = regexp.MustCompile(`^([01]?\d|2[0-3])\.[0-5]\d\.[0-5]\d$`)
	packedClock = regexp.MustCompile(`^((\d|[01]\d|2[0-4])?[0-5])?\d([0-5]\d)?$`)
)

// isDottedClock recognises times such as 18.00.00, of which some could not be a date.
func (c *columns) isDottedClock(at int) bool {
	return c.every(at, dottedClock.MatchString) && !c.every(at, cell.IsStamp)
}

// isPackedClock recognises times such as 0930 and 093000. Numbers that only count up are not.
func (c *columns) isPackedClock(at int) bool {
	padded := slices.ContainsFunc(c.table.Column(at), func(s string) bool { return len(s) > 2 && s[0] == '0' })
	long := slices.ContainsFunc(c.table.Column(at), func(s string) bool { return len(s) > 2 })
	return c.every(at, packedClock.MatchString) && (padded || long && (c.key(at) != "time" || c.direction(at) == 0))
}
