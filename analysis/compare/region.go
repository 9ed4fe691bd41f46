package compare

import (
	"cmp"
	"slices"

	"dslsim/internal/numeric/par"
)

const (
	// bisections is how often the step between two points is halved to meet the target.
	bisections = 16
	// closeEnough is the multiple of the target up to which a point of the hull counts as being at it.
	closeEnough = 1.001
)

// sweep evaluates a method at 2·steps + 1 tilts, and bisects for the one that meets the target.
func (c *Comparison) sweep(steps int, spectrum func(tilt float64) ([]float64, error)) (region []Point, held *Point, err error) {
	tilt := func(n int) float64 { return float64(n-steps) / float64(steps) }
	region = make([]Point, 2*steps+1)
	var jobs []func() error
	for n := range region {
		jobs = append(jobs, func() (err error) {
			region[n], err = c.point(spectrum(tilt(n)))
			return err
		})
	}
	if err := par.All(jobs...); err != nil {
		return nil, nil, err
	}
	tried, first := slices.Clone(region), slices.IndexFunc(region, func(p Point) bool { return p.Group >= c.Target })
	if first > 0 {
		tried, err = c.bisect(tried, tilt(first-1), tilt(first), spectrum)
	}
	return region, c.bestHeld(tried), err
}

// bisect adds to the points those that close in on the target, which a spectrum misses at low and meets at high.
func (c *Comparison) bisect(points []Point, low, high float64, spectrum func(float64) ([]float64, error)) ([]Point, error) {
	for range bisections {
		p, err := c.point(spectrum((low + high) / 2))
		if err != nil {
			return nil, err
		}
		points = append(points, p)
		if p.Group >= c.Target {
			high = (low + high) / 2
		} else {
			low = (low + high) / 2
		}
	}
	return points, nil
}

// convex returns the hull of all known points, and the best that meets the target, which may share the tones of two of them.
func (c *Comparison) convex(co *coordinator) (region []Point, held *Point, err error) {
	points, region := co.known, hull(co.known)
	if n := slices.IndexFunc(region, func(p Point) bool { return p.Group >= c.Target }); n > 0 && region[n].Group > closeEnough*c.Target {
		points, err = c.bisect(slices.Clone(points), 0, 1, co.between(region[n-1], region[n], c.Group))
	}
	return hull(points), c.bestHeld(points), err
}

// bestHeld returns the point that meets the target and gives the others the most, or nil.
func (c *Comparison) bestHeld(points []Point) (held *Point) {
	for _, p := range points {
		if p.Group >= c.Target && (held == nil || p.Others > held.Others) {
			held = &p
		}
	}
	return held
}

// hull returns the points that neither another nor a mixture of two beats for both groups, in order of the group's bits.
func hull(points []Point) (kept []Point) {
	points = slices.Clone(points)
	slices.SortStableFunc(points, func(a, b Point) int { return cmp.Or(cmp.Compare(b.Group, a.Group), cmp.Compare(b.Others, a.Others)) })
	for _, p := range points {
		if len(kept) > 0 && p.Others <= kept[len(kept)-1].Others {
			continue
		}
		for n := len(kept); n > 1; n-- {
			if a, b := kept[n-2], kept[n-1]; (b.Others-a.Others)*(a.Group-p.Group) >= (p.Others-a.Others)*(a.Group-b.Group) {
				break
			}
			kept = kept[:n-1]
		}
		kept = append(kept, p)
	}
	slices.Reverse(kept)
	return kept
}
