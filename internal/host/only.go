package host

import "context"

type onlyKey struct{}

// WithOnly tells the runs under a context that only one metric will be read, so
// that they may leave out the EMSE and the recorded values, though they still count resets. It changes no number that is left in.
func WithOnly(ctx context.Context, metric string) context.Context {
	return context.WithValue(ctx, onlyKey{}, metric)
}

// Only returns the metric of [WithOnly], or "" if everything is wanted.
func Only(ctx context.Context) string {
	metric, _ := ctx.Value(onlyKey{}).(string)
	return metric
}
