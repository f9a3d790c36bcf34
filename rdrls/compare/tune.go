package compare

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/rdrls/lab/rdrls"
	"github.com/rdrls/lab/rdrls/internal/work"
	"github.com/rdrls/lab/rdrls/sweep"
)

const (
	// searches is how many independent ones each algorithm gets.
	searches = 5
	// Tuning takes the seed's trials from here on, so the experiment's own stay fresh.
	firstTuningTrial = 900_000_000
	// searchTrials of them are for the searches, and the rest for the play-offs.
	searchTrials = 50_000_000
	// disagreement is the luck of the searches, in decibels, beyond which they go on.
	disagreement = 0.3
)

func usualTuningTrials(x rdrls.Experiment) int {
	const enoughCost = 1.5e5 // one trial of the paper's scenario
	return min(5, max(1, x.Trials/200, min(x.Trials/16, int(enoughCost/work.Cost(x)))))
}

// effortOf is how many settings one of an entrant's searches tries. Fewer parameters need fewer,
// and so does a start from the winners of a scenario nearby.
func (t *contest) effortOf(e *entrant) int {
	effort := t.Effort * min(len(e.space)+1, 6) / 6
	if t.warm {
		effort /= 4
	}
	return max(effort, min(t.Effort, 24))
}

// plannedTuning is about how many trials of single algorithms tuning takes.
func (t *contest) plannedTuning() (trials float64) {
	for _, e := range t.entrants {
		if e.space != nil {
			trials += float64(t.TuningTrials * (searches*t.effortOf(e) + 20*playOffTrials))
		}
	}
	return trials
}

// tune runs the entrants' searches side by side, so that each round has work for many cores.
func (t *contest) tune(ctx context.Context) error {
	var tasks []task
	for _, e := range t.entrants {
		if e.space != nil {
			tasks = append(tasks, func(run runFunc) { (&tuner{contest: t, entrant: e, run: run}).tune() })
		}
	}
	before := t.runner.spent
	if err := t.runner.together(ctx, tasks); err != nil {
		return fmt.Errorf("tuning: %w", err)
	}
	t.runner.meter.Add(max(0, t.plannedTuning()-(t.runner.spent-before)))
	return nil
}

// tuner finds one entrant's best values.
type tuner struct {
	*contest
	*entrant
	run runFunc
	// searched and playedOff count the tuning trials that have been used.
	searched, playedOff int
}

// tune gives four fifths of the effort to independent searches. The rest refines the winner of their play-off.
func (u *tuner) tune() {
	effort, all := u.effortOf(u.entrant), make([]*search, searches)
	for n := range all {
		if all[n] = newSearch(u.space, u.random(n)); u.leads != nil {
			all[n] = searchFrom(u.space, u.leads[n], u.random(n))
		}
	}
	u.search(all, effort-effort/5, u.TuningTrials)
	// Searches that disagree go on, with more trials for each setting, since failures that come now and then mislead them.
	if u.crown(all); u.luck > disagreement && u.Effort > 1 {
		u.search(all, max(effort/3, u.Effort/4), 2*u.TuningTrials)
		u.crown(all)
	}
	if u.hopeless {
		return
	}
	// Refining goes on while it gains much, or the best values move beyond a range.
	const mostMoves, largeGain = 2, 0.3
	for move := 0; u.Effort > 1 && move <= mostMoves; move++ {
		refined := searchFrom(u.space, u.best, u.random(searches+move))
		if move > 0 || u.gaps[searches/2] > slight/2 { // else most searches found the same
			u.search([]*search{refined}, effort/2, 2*u.TuningTrials)
		}
		field := append([][]float64{u.best, refined.best()}, u.wholeNeighbours(refined.best())...)
		winner, standings := u.playOff(field)
		u.best = field[winner]
		if gained := standings[0].gap-standings[0].stdErr > largeGain; !u.lookBeyond(move < mostMoves) && !gained {
			break
		}
	}
}

// crown holds the play-off of the searches' winners, and measures their luck.
func (u *tuner) crown(all []*search) {
	u.winners, u.gaps = nil, nil
	for _, s := range all {
		u.winners = append(u.winners, s.best())
	}
	field := slices.Concat(u.winners, u.leads[min(len(u.leads), searches):])
	// Values as given that lie outside the ranges take part too, unless the user chose those ranges.
	if !slices.ContainsFunc(u.space, func(d dimension) bool { return d.asked && (d.start < d.from || d.start > d.to) }) {
		field = append(field, u.space.starts())
	}
	winner, standings := u.playOff(field)
	if u.hopeless = math.IsInf(standings[winner].gap, 1); u.hopeless {
		return
	}
	var doubts []float64
	for _, s := range standings[:searches] {
		u.gaps, doubts = append(u.gaps, max(0, s.gap)), append(doubts, s.doubt)
	}
	slices.Sort(u.gaps)
	u.best, u.luck = field[winner], luckOf(doubts)
}

// wholeNeighbours returns the values with one small whole number changed by 1. A narrow cloud seldom reaches those.
func (u *tuner) wholeNeighbours(values []float64) (all [][]float64) {
	for j, d := range u.space {
		for _, value := range []float64{values[j] - 1, values[j] + 1} {
			place := d.place(value)
			if d.whole && math.Abs(place-d.place(values[j])) > narrowCloud && d.widest[0] <= place && place <= d.widest[1] {
				all = append(all, slices.Replace(slices.Clone(values), j, j+1, value))
			}
		}
	}
	return all
}

func (u *tuner) random(search int) *rand.Rand {
	return rand.New(rand.NewPCG(u.x.Seed, uint64(search)))
}

// search has each search try so many settings, on trials of its own.
func (u *tuner) search(all []*search, effort, trials int) {
	size := 8 // as many as share one drawing of the data
	if len(u.space) > 3 && effort >= 32 && len(all) > 1 {
		size = 16
	}
	rounds := max(1, (effort+size/2)/size)
	for range rounds {
		tries := make([]*try, len(all))
		for n, s := range all {
			tries[n] = u.newTry(s.next(min(size, effort)), firstTuningTrial+u.searched%searchTrials, trials)
			u.searched += trials
		}
		u.do(tries...)
		for n, s := range all {
			var losses []float64
			for _, trials := range tries[n].trials {
				losses = append(losses, u.loss(trials))
			}
			s.learn(losses)
			if u.tried += len(losses); n == 0 && len(all) > 1 {
				u.history = append(u.history, losses...)
			}
		}
	}
}

// try is some settings of one entrant on some trials.
type try struct {
	request
	// running gives each setting's place among the request's algorithms, or −1 if it cannot run.
	running []int
	// trials holds each setting's trials afterwards, or nil.
	trials [][]work.Trial
}

func (u *tuner) newTry(settings [][]float64, firstTrial, trials int) *try {
	t := &try{request: u.request(u.entrant, firstTrial, trials, work.NoCurve)}
	t.measure.ScoreOnly = true
	// Start may refuse values that no tag tells of. As a rule it refuses none, which one check shows.
	var all []rdrls.Algorithm
	for _, values := range settings {
		if algorithm, err := u.at(values); err == nil {
			all = append(all, algorithm)
		}
	}
	allRun := u.x.Check(all...) == nil
	for n, values := range settings {
		if same := slices.IndexFunc(settings[:n], func(v []float64) bool { return slices.Equal(v, values) }); same >= 0 {
			t.running = append(t.running, t.running[same])
		} else if algorithm, err := u.at(values); err == nil && (allRun || u.x.Check(algorithm) == nil) {
			t.running, t.algorithms = append(t.running, len(t.algorithms)), append(t.algorithms, algorithm)
		} else {
			t.running = append(t.running, -1)
		}
	}
	return t
}

func (u *tuner) do(tries ...*try) {
	var requests []*request
	for _, t := range tries {
		requests = append(requests, &t.request)
	}
	u.run(requests)
	for _, t := range tries {
		t.trials = make([][]work.Trial, len(t.running))
		for n, a := range t.running {
			if 0 <= a && a < len(t.tallies) {
				t.trials[n] = t.tallies[a].Each
			}
		}
	}
}

// loss is what tuning makes lowest, in decibels. It is +Inf for a setting that cannot run or diverges.
func (t *contest) loss(trials []work.Trial) float64 {
	score, steady := mean(t.scores(trials)), 0.0
	if !(score < math.Inf(1)) {
		return math.Inf(1)
	} else if t.goal.Kind != work.Speed {
		return score
	}
	for _, trial := range trials {
		steady += math.Pow(10, trial.Steady/10) / float64(len(trials))
	}
	// Each decibel above the floor buys speed, so it must cost more than it can buy.
	gap := rdrls.DB(steady) - t.goal.Floor
	return rdrls.DB(score) + max(3*gap, -gap)
}

// chooseFloor takes the steady state of the first algorithm as it was given.
func (t *contest) chooseFloor(ctx context.Context) error {
	first := t.request(t.entrants[0], firstTuningTrial, 2*playOffTrials*t.TuningTrials, work.NoCurve, t.entrants[0].chosen())
	if err := t.runner.run(ctx, []*request{&first}); err != nil {
		return err
	}
	steady := first.tallies[0].Steady
	if !(steady > 0 && (t.plain.HasFloor() || work.Near*work.Near*steady < t.untrained)) {
		return fmt.Errorf("before tuning, %s has its steady state at %.1f dB, which is too high to be the floor; name one, as in speed:-25", first.name, rdrls.DB(steady))
	}
	t.goal.Floor = math.Round(10*rdrls.DB(steady)) / 10
	t.Score = sweep.SpeedTo(t.goal.Floor)
	return nil
}
