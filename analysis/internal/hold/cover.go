package hold

import (
	"math"
	"slices"
)

// A cover is a chain of straight pieces that passes above a row of posts, as closely as its few knots allow. Levels are in dB.
type cover struct {
	posts []post
	knots []knot
}

// A post is one tone. The chain must be at need or above. Each dB from free up to spent costs the same rate, and others cost nothing.
// Shape is a curve that covers all needs, from which the fit starts.
type post struct{ x, need, free, spent, shape float64 }

// A knot stands at a post. The first and the last stand at the ends.
type knot struct {
	post  int
	level float64
}

// These affect only the rate found, and the time taken.
const (
	// outlineDB is how closely the first chain follows the shape.
	outlineDB = 0.03
	// polishRounds is how often each knot tries other places.
	polishRounds = 2
)

// fit returns at most so many knots, with levels in whole steps.
func (c *cover) fit(most int) []knot {
	last := len(c.posts) - 1
	if !slices.ContainsFunc(c.posts, func(p post) bool { return p.need > lowestLevel }) {
		return slices.Compact([]knot{{0, lowestLevel}, {last, lowestLevel}})
	}
	c.knots = []knot{{0, c.posts[0].shape}}
	c.outline(0, last)
	for n := range c.knots {
		c.knots[n].level += outlineDB
	}
	c.thin(most)
	for n, k := range c.knots {
		c.knots[n].level = stepUp(k.level)
	}
	for range polishRounds {
		for n := range c.knots {
			c.polish(n)
		}
	}
	return c.knots
}

// stepUp rounds a level up to a whole step, within the limits.
func stepUp(level float64) float64 {
	return max(lowestLevel, min(highestLevel, levelStep*math.Ceil(level/levelStep-checkTol)))
}

// slope returns the dB per tone of the piece between two knots.
func (c *cover) slope(a, b knot) float64 {
	return (b.level - a.level) / (c.posts[b.post].x - c.posts[a.post].x)
}

// outline adds knots after one post and up to another, so that the chain follows the shape.
func (c *cover) outline(first, last int) {
	if first == last {
		return
	}
	a, b := knot{first, c.posts[first].shape}, knot{last, c.posts[last].shape}
	slope, furthest, distance := c.slope(a, b), 0, outlineDB
	for n := first + 1; n < last; n++ {
		if d := math.Abs(c.posts[n].shape - a.level - slope*(c.posts[n].x-c.posts[first].x)); d > distance {
			furthest, distance = n, d
		}
	}
	if furthest == 0 {
		c.knots = append(c.knots, b)
		return
	}
	c.outline(first, furthest)
	c.outline(furthest, last)
}

// piece returns what the piece between two knots costs, and how far it passes below a need. The second knot's post is left to the next piece.
func (c *cover) piece(a, b knot) (cost, shortfall float64) {
	slope, start := c.slope(a, b), c.posts[a.post].x
	for n := a.post; n < b.post; n++ {
		p := &c.posts[n]
		level := a.level + slope*(p.x-start)
		if level > p.free && p.spent > p.free {
			cost += min(level, p.spent) - p.free
		} else if p.need-level > shortfall {
			shortfall = p.need - level
		}
	}
	return cost, shortfall
}

// cost is that of a run of knots.
func (c *cover) cost(knots ...knot) (sum float64) {
	for n := 1; n < len(knots); n++ {
		cost, _ := c.piece(knots[n-1], knots[n])
		sum += cost
	}
	return sum
}

// thin takes out the knot that costs least, until so many are left.
func (c *cover) thin(most int) {
	if len(c.knots) <= most {
		return
	}
	prices := slices.Repeat([]float64{math.Inf(1)}, len(c.knots))
	reprice := func(from, to int) {
		for n := max(1, from); n < min(to, len(c.knots)-1); n++ {
			prices[n], _ = c.without(n)
		}
	}
	reprice(0, len(c.knots))
	for len(c.knots) > most {
		n := slices.Index(prices, slices.Min(prices))
		_, lift := c.without(n)
		c.knots[n-1].level += lift
		c.knots[n+1].level += lift
		c.knots, prices = slices.Delete(c.knots, n, n+1), slices.Delete(prices, n, n+1)
		reprice(n-3, n+3) // the knots whose price depends on those two
	}
}

// without returns the price of taking out an inner knot, and how far its neighbours must then be lifted.
func (c *cover) without(n int) (price, lift float64) {
	from := max(0, n-2)
	before := c.knots[from:min(len(c.knots), n+3)]
	after := slices.Delete(slices.Clone(before), n-from, n-from+1)
	a, b := &after[n-from-1], &after[n-from]
	_, lift = c.piece(*a, *b)
	a.level, b.level = a.level+lift, b.level+lift
	if max(a.level, b.level) > highestLevel+2*outlineDB { // the limit would cut it down again
		return math.MaxFloat64, lift
	}
	return c.cost(after...) - c.cost(before...), lift
}

// polish lowers a knot as far as its neighbours allow, and moves an inner one if that lets it cost less.
func (c *cover) polish(n int) {
	if c.knots[n].level = c.lowest(n, c.knots[n].post); n == 0 || n == len(c.knots)-1 {
		return
	}
	left, right := c.knots[n-1], c.knots[n+1]
	least := c.cost(left, c.knots[n], right)
	for step := (right.post - left.post) / 4; step > 0 && least > 0; step /= 4 {
		for _, at := range []int{c.knots[n].post - step, c.knots[n].post + step} {
			if at <= left.post || at >= right.post {
				continue
			}
			moved := knot{at, c.lowest(n, at)}
			_, short := c.piece(left, moved)
			_, shortAfter := c.piece(moved, right)
			if cost := c.cost(left, moved, right); cost < least && max(short, shortAfter) <= checkTol {
				c.knots[n], least = moved, cost
			}
		}
	}
}

// lowest returns the lowest whole step at which the n-th knot can stand at a post, with its neighbours as they are.
func (c *cover) lowest(n, at int) float64 {
	level, x := c.posts[at].need, c.posts[at].x
	beside := func(other knot, between []post) {
		start := c.posts[other.post].x
		for _, p := range between {
			if needed := other.level + (p.need-other.level)*(x-start)/(p.x-start); needed > level {
				level = needed
			}
		}
	}
	if n > 0 {
		beside(c.knots[n-1], c.posts[c.knots[n-1].post+1:at])
	}
	if n+1 < len(c.knots) {
		beside(c.knots[n+1], c.posts[at+1:c.knots[n+1].post])
	}
	return stepUp(level)
}
