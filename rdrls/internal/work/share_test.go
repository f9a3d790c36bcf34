package work

import (
	"fmt"
	"sync"
	"testing"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/paper"
)

func TestSharingTrialsChangesNoBlock(t *testing.T) {
	x := paper.BernoulliGaussian()
	x.Iterations, x.Change, x.Progress = 200, rdrls.Flip{After: 150}, func(rdrls.Progress) {}
	other := x
	other.Noise = paper.Stable().Noise
	usual := []rdrls.Algorithm{rdrls.RobustRLS{Control: rdrls.DNC{}}, rdrls.RVWC{}, rdrls.LMS{Mu: 5}, rdrls.LMS{}, rdrls.RLS{Delta: 1e6}}
	for name, c := range map[string]struct {
		more           rdrls.Algorithm
		ownerlessDoubt bool
	}{"warnings that name their algorithm": {rdrls.RMCC{}, false}, "a guard's warning": {rdrls.RMCC{Delta: 1e-20}, true}} {
		b := Batch{Cores: 1, Partly: func(Job, float64) {}}
		for _, x := range []rdrls.Experiment{x, other} {
			for _, algorithm := range append(usual[:len(usual):len(usual)], c.more) {
				for skip := 0; skip < 4; skip += 2 {
					b.Jobs = append(b.Jobs, Job{Index: len(b.Jobs), Plan: len(b.Plans), Skip: skip, Trials: 2, Measure: Measure{EachTrial: true}})
				}
				b.Plans = append(b.Plans, rdrls.Plan{Experiment: x, Algorithms: []rdrls.Algorithm{algorithm}})
			}
		}
		if groups := len(b.sharedJobs()); groups != 8 { // the two LMS have one name
			t.Errorf("%s: %d jobs make %d groups", name, len(b.Jobs), groups)
		}
		blocksBy := func(backend Backend) []Block {
			var mutex sync.Mutex
			blocks := make([]Block, len(b.Jobs))
			b.Finish = func(job Job, block Block) error {
				mutex.Lock()
				defer mutex.Unlock()
				blocks[job.Index].Merge(block) // so that a block that comes twice shows
				return nil
			}
			if err := backend(t.Context(), b); err != nil {
				t.Fatal(err)
			}
			return blocks
		}
		got, named, ownerless := blocksBy(Sharing), false, false
		for n, want := range blocksBy(InProcess) {
			if fmt.Sprint(got[n]) != fmt.Sprint(want) {
				t.Errorf("%s: job %d has the warnings %v and ends at %v; alone, %v and %v", name, n, got[n].Doubts, got[n].Tallies[0].Last, want.Doubts, want.Tallies[0].Last)
			}
			for _, w := range want.Doubts {
				named, ownerless = named || w.Algorithm != "", ownerless || w.Sample > 0
			}
		}
		if !named || ownerless != c.ownerlessDoubt {
			t.Errorf("%s: the runs do not have the warnings that are to be tested", name)
		}
	}
}
