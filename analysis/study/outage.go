package study

import "sort"

// mostSteps is the most rises of a line's exact outage curve that are kept.
const mostSteps = 1000

// A Step is the probability that a line has been below its target at some point from 0 up to a λ.
type Step struct {
	Lambda float64
	Failed Estimate
}

// PowerMoves reports whether any budget is known to change with λ. Plans of the first release do not say.
func (p Plan) PowerMoves() bool { return p.Fingerprint["DeltaBudget"] != 0 }

// steps returns the distribution of a line's noise headroom from its sorted values: at the start and the end of
// the range of λ ≥ 0, and at each value between. Of very many values it takes evenly spaced ones, and is exact at those.
// Known holds the probabilities found so far, by their count of draws.
func (s *Summary) steps(headroom []float64, known map[int]Estimate) (steps []Step) {
	from, to := max(0, s.Lambdas[0]), s.Lambdas[len(s.Lambdas)-1]
	if to < 0 || len(headroom) == 0 {
		return nil
	}
	add := func(lambda float64) {
		if len(steps) > 0 && lambda <= steps[len(steps)-1].Lambda || lambda > to {
			return
		}
		count := sort.Search(len(headroom), func(n int) bool { return headroom[n] > lambda })
		if _, found := known[count]; !found {
			known[count] = s.probability(count)
		}
		steps = append(steps, Step{lambda, known[count]})
	}
	add(from)
	// The first and the last in the range are always among them.
	first := sort.Search(len(headroom), func(n int) bool { return headroom[n] > from })
	inside := headroom[first:sort.Search(len(headroom), func(n int) bool { return headroom[n] > to })]
	kept := min(len(inside), mostSteps)
	for n := range kept {
		add(inside[n*(len(inside)-1)/max(1, kept-1)])
	}
	add(to)
	return steps
}
