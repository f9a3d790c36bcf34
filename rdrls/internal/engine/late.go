package engine

// A node is informed once it has adapted, or has combined with an informed node.
// Until then its estimate is no more than a starting value, and is left out.

// informAdapting marks the nodes that adapt at this sample.
func (r *Runner) informAdapting() {
	for k, informed := range r.informed {
		if !informed && !r.idle(k) {
			r.informed[k], r.informedAt[k] = true, r.Sample
			r.uninformed--
		}
	}
	r.masking = r.uninformed > 0 && r.uninformed < r.Nodes
}

// Fresh reports whether a node was still uninformed when this sample began.
func (r *Runner) Fresh(node int) bool {
	return r.informed != nil && (!r.informed[node] || r.informedAt[node] == r.Sample)
}

// informListening marks the nodes that have just combined with an informed one.
func (r *Runner) informListening() {
	r.mix.current()
	r.listening = r.listening[:0]
	for k, informed := range r.informed {
		if !informed && r.hearsInformed(k) {
			r.listening = append(r.listening, k)
		}
	}
	for _, k := range r.listening {
		r.informed[k] = true
		r.uninformed--
	}
	r.masking = r.uninformed > 0
}

func (r *Runner) hearsInformed(node int) bool {
	m := r.mix
	for link := m.Start[node]; link < m.Start[node+1]; link++ {
		if m.Weight[link] != 0 && r.informed[m.From[link]] {
			return true
		}
	}
	return false
}
