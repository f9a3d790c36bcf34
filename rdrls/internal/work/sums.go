package work

import "sync"

// Sums adds each plan's blocks in the order of their trials, whichever comes first, because sums depend on order.
type Sums struct {
	mutex sync.Mutex
	sums  []Block
	early map[turn]Block
}

type turn struct{ plan, skip int }

// NewSums returns empty sums for so many plans.
func NewSums(plans int) *Sums { return &Sums{sums: make([]Block, plans), early: map[turn]Block{}} }

// Add takes over a job's block, and returns the number of trials now in its plan's sum. Any goroutine may call it.
func (s *Sums) Add(job Job, block Block) (trials int) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	sum := &s.sums[job.Plan]
	s.early[turn{job.Plan, job.Skip}] = block
	for {
		due := turn{job.Plan, sum.Trials}
		next, ok := s.early[due]
		if !ok {
			return sum.Trials
		}
		delete(s.early, due)
		sum.Merge(next)
	}
}

// Of returns a plan's sum. It is for use once all the plan's blocks are in.
func (s *Sums) Of(plan int) *Block { return &s.sums[plan] }
