package rdrls

import "math"

// StdErrDB returns the standard error, in decibels, of the mean of a power such as the MSD.
//
// It is the first-order value 4.34·stdErr/mean while that ratio is at most a half. The ratio
// never passes 1, however far one trial lies above the others, so beyond a half this gives the
// distance from the mean down to mean − stdErr. That is about how far the mean would fall
// without its largest trial, and +Inf if the others count for nothing.
func StdErrDB(mean, stdErr float64) float64 {
	if ratio := stdErr / mean; ratio > 0.5 {
		return -DB(max(0, 1-ratio))
	}
	return 10 / math.Ln10 * stdErr / mean
}
