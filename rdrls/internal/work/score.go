package work

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/rdrls/lab/rdrls"
)

// Goal is a score as sweeps and comparisons read it.
type Goal struct {
	// Kind is empty if no score was named.
	Kind GoalKind
	// Span is zero unless the score names one.
	Span rdrls.Span
	// Floor is in decibels, and NaN unless the score names one.
	Floor float64
}

// GoalKind is the first word of a score.
type GoalKind string

// The kinds of score.
const (
	Curve  GoalKind = "curve"
	Steady GoalKind = "steady"
	Speed  GoalKind = "speed"
)

// Near is the ratio, 3 dB, within which a curve has come to a level.
const Near = 2

// ParseGoal reads curve, steady, steady:FROM:TO, speed, speed:FLOOR or nothing.
func ParseGoal(text string) (Goal, error) {
	parts := strings.Split(text, ":")
	g, ok := Goal{Kind: GoalKind(parts[0]), Floor: math.NaN()}, false
	switch {
	case len(parts) == 1:
		ok = g.Kind == "" || g.Kind == Curve || g.Kind == Steady || g.Kind == Speed
	case g.Kind == Steady && len(parts) == 3:
		g.Span.From, _ = strconv.Atoi(parts[1]) // what is no number stays 0
		g.Span.To, _ = strconv.Atoi(parts[2])
		ok = 1 <= g.Span.From && g.Span.From <= g.Span.To
	case g.Kind == Speed && len(parts) == 2:
		var err error
		g.Floor, err = strconv.ParseFloat(strings.Replace(parts[1], "−", "-", 1), 64)
		ok = err == nil && math.Abs(g.Floor) < 1000
	}
	if !ok {
		return g, fmt.Errorf("the score is %q; it must be curve, steady, steady:FROM:TO with samples counted from 1, or speed:FLOOR in decibels, such as speed:-25", text)
	}
	return g, nil
}

// Level returns the power that a curve must come down to under the score speed.
func (g Goal) Level() float64 { return Near * math.Pow(10, g.Floor/10) }

// Apply gives an experiment the goal's span.
func (g Goal) Apply(x *rdrls.Experiment) error {
	if g.Span.To > x.Iterations && x.Iterations > 0 {
		return fmt.Errorf("the score's span ends at sample %d, and the run at %d; name an earlier span or more iterations", g.Span.To, x.Iterations)
	}
	if g.Span != (rdrls.Span{}) {
		x.Steady = g.Span
	}
	return nil
}
