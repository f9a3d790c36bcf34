package rdrls

import "github.com/rdrls/lab/internal/ambient"

// tellHost lets a prompt or a notebook draw the run's curves while it lasts, and keep its trials if it is interrupted.
func (x *Experiment) tellHost() (ended func(*Result)) {
	host := ambient.Get()
	var follower ambient.Follower
	if x.Watch == nil && x.Trials != 1 && ambient.Follow != nil && host.Watched != nil && host.Watched() {
		follower = ambient.Follow(host)
		x.Watch = func(soFar *Result) { follower.SoFar(soFar) }
	}
	return func(r *Result) {
		if r != nil && r.Partial && host.Stopped != nil {
			host.Stopped(r)
		}
		if follower != nil {
			follower.End()
		}
	}
}
