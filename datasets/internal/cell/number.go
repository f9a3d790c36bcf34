// Package cell reads the numbers, time stamps and names in a table's cells.
package cell

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Numbers reads one file's numbers. The zero value expects a decimal point.
type Numbers struct {
	// comma is set if the decimal mark is a comma, and told if the user said which it is.
	comma, told bool
	markers     []string
	sentinels   []float64
}

// NewNumbers takes the user's decimal mark, if any, and markers of missing values.
func NewNumbers(decimal string, missing []string) (Numbers, error) {
	n := Numbers{told: decimal != ""}
	switch strings.ToLower(decimal) {
	case ",", "comma":
		n.comma = true
	case ".", "point", "":
	default:
		return n, fmt.Errorf("--decimal is %q; it must be point or comma", decimal)
	}
	for _, marker := range missing {
		marker = strings.TrimSpace(marker)
		n.markers = append(n.markers, marker)
		if value, ok := plain(strings.Replace(marker, ",", ".", 1)); ok {
			n.sentinels = append(n.sentinels, value)
		}
	}
	return n, nil
}

// Told reports whether the user gave the decimal mark.
func (n Numbers) Told() bool { return n.told }

// Comma reports whether the decimal mark is a comma.
func (n Numbers) Comma() bool { return n.comma }

var usualMarkers = []string{"", "NA", "N/A", "NaN", "-NaN", "null", "None", "#N/A", "<NA>"}

// IsMissing reports whether a cell is empty or holds a marker of a missing value.
func (n Numbers) IsMissing(s string) bool {
	same := func(marker string) bool { return strings.EqualFold(marker, s) }
	return slices.ContainsFunc(usualMarkers, same) || slices.ContainsFunc(n.markers, same)
}

// Mask turns a value that the user named as a marker into NaN, in double or single precision.
func (n Numbers) Mask(value float64) float64 {
	for _, sentinel := range n.sentinels {
		if value == sentinel || value == float64(float32(sentinel)) {
			return math.NaN()
		}
	}
	return value
}

// Value reads a measurement, which is NaN if it is missing.
func (n Numbers) Value(s string) (float64, error) {
	value, err := n.Number(s)
	if err == nil {
		return n.Mask(value), nil
	}
	if n.IsMissing(s) {
		return math.NaN(), nil
	}
	if IsComplex(s) {
		err = ErrComplex
	}
	if errors.Is(err, errNotNumber) {
		return 0, fmt.Errorf("%s is not a number; correct it, or if it marks a missing value add --missing %s", Quote(s), Quote(s))
	}
	return 0, fmt.Errorf("%s %w", Quote(s), err)
}

var errNotNumber = errors.New("is not a number")

// These match thousands set apart by a comma, a point or a space. The group holds the decimals.
var (
	commaGroups = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:,\d{3})+(\.\d*)?$`)
	pointGroups = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:\.\d{3})+(,\d*)?$`)
	spaceGroups = regexp.MustCompile(`^[-+]?[1-9]\d{0,2}(?:[\x{a0}\x{202f}\x{2009}'’]\d{3})+([.,]\d*)?$`)
	respell     = strings.NewReplacer("−", "-", "\u00a0", "", "\u202f", "", "\u2009", "", "'", "", "’", "")
	fortran     = regexp.MustCompile(`^([-+]?\d*[.,]\d*)[dD]([-+]?\d+)$`)
)

// Number reads a number. Its error continues a sentence that starts with the cell.
func (n Numbers) Number(s string) (float64, error) {
	if value, ok := n.simple(s); ok {
		return value, nil
	}
	if !strings.ContainsAny(s, "0123456789") {
		return 0, errNotNumber
	}
	s = fortran.ReplaceAllString(strings.ReplaceAll(s, "−", "-"), "${1}e$2")
	if spaceGroups.MatchString(s) {
		s = respell.Replace(s)
	}
	groups, separator, mark := commaGroups, ",", "point"
	if n.comma {
		groups, separator, mark = pointGroups, ".", "comma"
	}
	if match := groups.FindStringSubmatch(s); match != nil {
		if !n.told && match[1] == "" && strings.Count(s, separator) == 1 {
			return 0, fmt.Errorf("could hold thousands or decimals, since other numbers have a decimal %s; correct it, or add --decimal %s if it is thousands", mark, mark)
		}
		s = strings.ReplaceAll(s, separator, "")
	}
	if value, ok := n.simple(s); ok {
		return value, nil
	}
	if _, ok := (Numbers{comma: !n.comma}).simple(s); ok {
		return 0, fmt.Errorf("does not have the decimal %s that this file is read with; use one mark throughout, and name it with --decimal", mark)
	}
	return 0, errNotNumber
}

func (n Numbers) simple(s string) (float64, bool) {
	if n.comma {
		if strings.Contains(s, ".") {
			return 0, false
		}
		s = strings.Replace(s, ",", ".", 1)
	}
	return plain(s)
}

func plain(s string) (float64, bool) {
	value, err := strconv.ParseFloat(s, 64)
	// Go's own spellings, such as 1_000, are not numbers elsewhere.
	return value, (err == nil || errors.Is(err, strconv.ErrRange)) && strings.IndexByte(s, '_') < 0
}

// IsNumber reports whether a cell is a number with either decimal mark.
func IsNumber(s string) bool {
	_, pointErr := Numbers{told: true}.Number(s)
	if pointErr == nil {
		return true
	}
	_, commaErr := Numbers{comma: true, told: true}.Number(s)
	return commaErr == nil
}

// Integer returns the value of a cell that is a whole number written in digits alone.
func Integer(s string) (int, bool) {
	value, err := strconv.Atoi(s)
	return value, err == nil
}

// MarkFinder works out a file's decimal mark from its cells.
type MarkFinder struct {
	Numbers Numbers
	// Doubt is the first cell, such as 1,234, whose mark might set apart thousands.
	Doubt   string
	settled bool
}

// See takes a cell, and reports whether the mark is now known.
func (f *MarkFinder) See(s string) bool {
	if f.settled || f.Numbers.told {
		return true
	}
	if !strings.ContainsAny(s, ".,") || slices.Contains(f.Numbers.markers, s) {
		return false
	}
	if re, im, ok := splitComplex(s); ok {
		return f.See(re) || f.See(im)
	}
	_, pointErr := Numbers{told: true}.Number(s)
	_, commaErr := Numbers{comma: true, told: true}.Number(s)
	if pointErr == nil && commaErr == nil && f.Doubt == "" {
		f.Doubt = strings.Clone(s)
	}
	if f.settled = (pointErr == nil) != (commaErr == nil); f.settled {
		f.Numbers.comma, f.Doubt = commaErr == nil, ""
	}
	return f.settled
}

// Err says why the cells seen leave the mark open. A point is in doubt only
// between semicolons, which come from places where it sets apart thousands.
func (f *MarkFinder) Err(separator byte) error {
	if f.Doubt == "" || !strings.Contains(f.Doubt, ",") && separator != ';' {
		return nil
	}
	return fmt.Errorf("%s could hold thousands or decimals, and no other number tells which; add --decimal comma or --decimal point", Quote(f.Doubt))
}
