package sweep

import (
	"sync"
	"time"

	"github.com/rdrls/lab/internal/ambient"
	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/sweep/internal/work"
)

// meter measures progress in the cost of jobs.
type meter struct {
	layout *layout
	began  time.Time

	mutex       sync.Mutex
	shares      []float64 // by job
	total, left float64
	// The pace is measured from the first news of any work, since stored blocks took
	// no time and a cluster's workers may wait hours in a queue.
	paceFrom time.Time
	leftThen float64
}

func newMeter(l *layout, left []work.Job) *meter {
	m := &meter{layout: l, began: time.Now(), shares: make([]float64, len(l.jobs))}
	for _, job := range l.jobs {
		m.total += m.cost(job)
	}
	for _, job := range left {
		m.left += m.cost(job)
	}
	return m
}

func (m *meter) cost(job work.Job) float64 {
	return m.layout.groups[job.Plan].cost() * float64(job.Trials)
}

func (m *meter) set(job work.Job, share float64) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.left = max(0, m.left-(share-m.shares[job.Index])*m.cost(job))
	if m.shares[job.Index] = share; m.paceFrom.IsZero() {
		m.paceFrom, m.leftThen = time.Now(), m.left
	}
}

func (m *meter) now() rdrls.Progress {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	p := rdrls.Progress{Done: max(0, 1-m.left/m.total), Elapsed: time.Since(m.began)}
	if m.left < m.leftThen {
		p.Left = time.Duration(min(float64(time.Since(m.paceFrom))*m.left/(m.leftThen-m.left), 1e18))
	}
	return p
}

// watch reports progress until the work is over.
func (m *meter) watch(report func(rdrls.Progress), finished <-chan error) error {
	if begin := ambient.Get().Progress; report == nil && begin != nil {
		update := begin("sweep")
		report = func(p rdrls.Progress) { update(ambient.Progress(p)) }
	}
	if report == nil {
		return <-finished
	}
	for ticks := time.Tick(100 * time.Millisecond); ; {
		select {
		case <-ticks:
			report(m.now())
		case err := <-finished:
			p := m.now()
			if p.Left, p.Ended = 0, true; err == nil {
				p.Done = 1
			}
			report(p)
			return err
		}
	}
}
