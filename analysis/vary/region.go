package vary

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"dslsim/scenarios"
)

// A Region is the pairs of power and noise at which the lines of one series of powers hold their targets.
// At each power, a line holds from λ = 0 up to its edge, which is exact. Lines without a target of their own are left out.
type Region struct {
	// Series has the points, and its Key is the one that sets the power.
	Series Series
	// Lines has each line's edge, and All the edge for all of them together.
	Lines []Edge
	All   Edge
}

// An Edge has a point for each power that was traced, in rising order.
type Edge struct {
	Name   string // empty for all lines together
	Points []EdgePoint
}

// An EdgePoint says how far the noise can rise at one power.
type EdgePoint struct {
	PowerDBm float64
	// Lambda is where the target is first missed, and 0 if it is missed from the start. NoiseDB is the rise in the noise there, or NaN.
	Lambda, NoiseDB float64
	// Beyond says that the target holds throughout the range, so that Lambda and NoiseDB are only the range's end.
	Beyond bool
	// Line is the line whose edge this is, as an index into the Lines of Point.
	Line  int
	Point *Point
}

// Best returns the point of the edge that takes the most noise; of equal ones, that with the least power.
func (e Edge) Best() EdgePoint {
	return slices.MaxFunc(e.Points, func(a, b EdgePoint) int { return cmp.Compare(a.Lambda, b.Lambda) })
}

// regions returns the regions along the first axis that varies a power.
func (g *grid) regions() []Region {
	axis := slices.IndexFunc(g.axes, func(a scenarios.Axis) bool { return len(a.Values) > 1 && setsBudget(a.Key) })
	if axis < 0 {
		return nil
	}
	var regions []Region
	for _, s := range g.along(axis) {
		if r := regionOf(s); r.Lines != nil {
			regions = append(regions, r)
		}
	}
	return regions
}

// setsBudget reports whether a key is the power of the system or of lines, and not that of a carrier or a modem's figure.
func setsBudget(key string) bool {
	return key == "system.power_dbm" || strings.HasPrefix(key, "line.") && lastPart(key) == "power_dbm" && !strings.HasSuffix(key, ".modem.power_dbm")
}

func regionOf(s Series) Region {
	r := Region{Series: s}
	points := slices.DeleteFunc(slices.Clone(s.Points), func(p *Point) bool { return p.Err != nil || math.IsNaN(s.At(p)) })
	slices.SortStableFunc(points, func(a, b *Point) int { return cmp.Compare(s.At(a), s.At(b)) })
	for _, p := range points {
		var edges []EdgePoint
		for i, l := range p.Lines {
			if l.Default {
				continue
			}
			e := EdgePoint{PowerDBm: s.At(p), Lambda: l.Adaptive, Line: i, Point: p}
			e.NoiseDB, e.Beyond = l.HeadroomDB()
			if e.Beyond {
				e.Lambda = p.To
			}
			if len(r.Lines) == len(edges) {
				r.Lines = append(r.Lines, Edge{Name: l.Name})
			}
			r.Lines[len(edges)].Points = append(r.Lines[len(edges)].Points, e)
			edges = append(edges, e)
		}
		if edges != nil {
			r.All.Points = append(r.All.Points, slices.MinFunc(edges, func(a, b EdgePoint) int { return cmp.Compare(a.Lambda, b.Lambda) }))
		}
	}
	return r
}
