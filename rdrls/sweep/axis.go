package sweep

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rdrls/lab/rdrls/internal/param"
)

// Axis is one parameter and the values that it takes.
type Axis struct {
	// Name is any that [rdrls.Plan.With] knows, or one that a Make function of the [Sweep] reads.
	Name string
	// Values are as typed on a command line, such as "0.5", "1/15" or "ring:20".
	Values []string
}

// maxSettings bounds a grid, so that a slip of the finger is an error rather than a wait.
const maxSettings = 100_000

// Vary returns an axis of numbers.
func Vary(name string, values ...float64) Axis {
	axis := Axis{Name: name}
	for _, value := range values {
		axis.Values = append(axis.Values, param.Format(value))
	}
	return axis
}

// Linear returns count evenly spaced values, both ends included. The axis is
// empty, which a sweep refuses, unless count is 2 or more.
func Linear(name string, from, to float64, count int) Axis {
	// Fixed decimals, so that a value meant to be 0 is not 1e-17.
	decimals := max(0, 12-int(math.Log10(max(math.Abs(from), math.Abs(to), 1e-300))))
	return spaced(name, from, to, count, func(share float64) string {
		return strconv.FormatFloat(from+share*(to-from), 'f', min(decimals, 320), 64)
	})
}

// Log returns count values in equal ratios, both ends included and those between
// rounded to four digits. The axis is empty, which a sweep refuses, unless count
// is 2 or more and both ends are positive.
func Log(name string, from, to float64, count int) Axis {
	if !(from > 0 && to > 0) {
		count = 0
	}
	return spaced(name, from, to, count, func(share float64) string {
		return strconv.FormatFloat(math.Pow(from, 1-share)*math.Pow(to, share), 'g', 4, 64)
	})
}

func spaced(name string, from, to float64, count int, rounded func(share float64) string) Axis {
	if count < 2 || count > maxSettings {
		return Axis{Name: name}
	}
	values := []float64{from}
	for j := 1; j < count-1; j++ {
		value, _ := strconv.ParseFloat(rounded(float64(j)/float64(count-1)), 64) // it was just formatted
		values = append(values, value)
	}
	return Vary(name, append(values, to)...)
}

// ParseAxis reads NAME=V1,V2,…, or NAME=log:FROM:TO:COUNT, or NAME=linear:FROM:TO:COUNT.
func ParseAxis(text string) (Axis, error) {
	name, list, ok := strings.Cut(text, "=")
	if name = strings.TrimSpace(name); !ok {
		return Axis{}, fmt.Errorf("%q is not of the form NAME=V1,V2,… or NAME=log:FROM:TO:COUNT", text)
	}
	axis := Axis{Name: name}
	parts := strings.Split(strings.TrimSpace(list), ":")
	space := map[string]func(string, float64, float64, int) Axis{"log": Log, "linear": Linear}[parts[0]]
	if space == nil {
		for value := range strings.SplitSeq(list, ",") {
			axis.Values = append(axis.Values, strings.TrimSpace(value))
		}
		return axis, axis.check()
	}
	if len(parts) != 4 {
		return axis, fmt.Errorf("%q is not of the form %s=%s:FROM:TO:COUNT", text, name, parts[0])
	}
	from, fromErr := param.Parse("the start of "+name, parts[1])
	to, toErr := param.Parse("the end of "+name, parts[2])
	count, _ := strconv.Atoi(parts[3]) // no count leaves the axis empty
	axis = space(name, from, to, count)
	return axis, cmp.Or(fromErr, toErr, axis.check())
}

// Numbers returns the values as numbers, or nil if any is not one.
func (a Axis) Numbers() []float64 {
	var numbers []float64
	for _, value := range a.Values {
		number, err := param.Parse(a.Name, value)
		if err != nil {
			return nil
		}
		numbers = append(numbers, number)
	}
	return numbers
}

func (a Axis) check() error {
	switch {
	case a.Name == "":
		return fmt.Errorf("the axis with the values %v has no name; give one, such as mu", a.Values)
	case len(a.Values) == 0:
		return fmt.Errorf("%s has no values; a range needs a whole count from 2 to %d, and a log range ends above 0", a.Name, maxSettings)
	case slices.Contains(a.Values, ""):
		return fmt.Errorf("%s has an empty value; look for an extra comma", a.Name)
	}
	seen := map[string]bool{}
	for _, value := range a.Values {
		key := value
		// A float64 cannot tell large seeds apart.
		if number, err := param.Parse(a.Name, value); err == nil && math.Abs(number) < 1<<53 {
			key = param.Format(number)
		}
		if seen[key] {
			return fmt.Errorf("%s takes the value %s twice; give each once", a.Name, key)
		}
		seen[key] = true
	}
	return nil
}

// Setting is one point of the grid, as a Make function of a [Sweep] sees it.
// Asking for a name that is not an axis ends the sweep with an error.
type Setting struct {
	axes  []Axis
	point []int
	read  []bool
	err   error
}

// Text returns an axis's value as it was given.
func (s *Setting) Text(name string) string {
	var names []string
	for j, axis := range s.axes {
		if axis.Name == name {
			s.read[j] = true
			return axis.Values[s.point[j]]
		}
		names = append(names, axis.Name)
	}
	s.err = cmp.Or(s.err, fmt.Errorf("there is no axis %q; the sweep varies %s", name, strings.Join(names, ", ")))
	return ""
}

// Number returns an axis's value as a number.
func (s *Setting) Number(name string) float64 {
	number, err := param.Parse(name, s.Text(name))
	s.err = cmp.Or(s.err, err)
	return number
}

// Int returns an axis's value, which must be whole.
func (s *Setting) Int(name string) int {
	number := s.Number(name)
	if number != math.Trunc(number) || math.Abs(number) > 1<<53 {
		s.err = cmp.Or(s.err, fmt.Errorf("%s is %s; it must be a whole number", name, s.Text(name)))
		return 0
	}
	return int(number)
}
