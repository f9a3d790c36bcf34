// Package idle has the algorithm that does nothing. Sweeps run it with users' models, so it lies where
// the program that is compiled for those can import it.
package idle

import "github.com/rdrls/lab/rdrls"

// Algorithm leaves its estimate where it starts.
type Algorithm struct{}

// Name returns "idle".
func (Algorithm) Name() string { return "idle" }

// Start implements [rdrls.Algorithm].
func (Algorithm) Start(rdrls.Setup) (rdrls.Update, error) {
	return rdrls.Build(func(*rdrls.State) func() { return func() {} }).WithRule(rdrls.NoCooperation{}), nil
}
