package rdrls

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rdrls/lab/rdrls/internal/param"
)

// unitWarnings compares the parameters that have units with the median of some input powers.
func unitWarnings(name string, algorithm Algorithm, powers []float64) []Warning {
	if len(powers) == 0 {
		return nil
	}
	power := slices.Sorted(slices.Values(powers))[len(powers)/2]
	advice := fmt.Sprintf("set delta to about %.1g, or scale the data", power/100)
	for _, p := range param.List(algorithm) {
		switch {
		case power == 0:
		case p.Name == "delta" && p.Value > 100*power:
			return warningf(WarnScale, name, "%s: delta is %v but the input's power is only about %.2g, which holds the estimate near zero for a long time; %s", name, p.Value, power, advice)
		case p.Name == "delta" && p.Value < 1e-9*power:
			return warningf(WarnScale, name, "%s: delta is %v but the input's power is about %.2g, which costs the first estimates their precision; %s", name, p.Value, power, advice)
		case p.Name == "mu" && p.Search != "" && !strings.Contains(p.Scale, "u^-2"): // it is declared not to depend on the input's power
		case p.Name == "mu" && (p.Value*power < 1e-7 || p.Value*power > 100):
			return warningf(WarnScale, name, "%s: mu is %v and the input's power is about %.2g; unless the step is normalised, mu has units and must suit that", name, p.Value, power)
		}
	}
	return nil
}
