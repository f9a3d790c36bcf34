package engine

// Guard tells what the input did to a node's matrix, so that a bound can follow.
type Guard struct {
	// Starved marks the nodes whose input leaves some direction out.
	Starved []bool
	// Changes counts, for each node, the times that it was starved, revived or restarted. Total is their sum.
	Changes []int
	Total   int

	starving int
}

func newGuard(nodes int) Guard {
	return Guard{Starved: make([]bool, nodes), Changes: make([]int, nodes)}
}

func (g *Guard) change(node int, starved bool) {
	if g.Starved[node] {
		g.starving--
	}
	if g.Starved[node] = starved; starved {
		g.starving++
	}
	g.Changes[node]++
	g.Total++
}

func (g *Guard) setStarved(node int, starved bool) {
	if g.Starved[node] != starved {
		g.change(node, starved)
	}
}
