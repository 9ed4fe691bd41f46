package compare

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/files/input"
	"dslsim/parametric/dsl"
	"dslsim/scenarios"
)

// A Point is an allocation's result for each line, and the sums over the two groups.
type Point struct {
	Bits, WholeBits, Power []float64
	// Group and Others are net bits per symbol: each line's bits count times its efficiency.
	Group, Others float64
	// SNRMarginDB is each line's SNR margin at its own target, or NaN if it has none. The points of a region leave it nil.
	SNRMarginDB []float64
	spectrum    []float64
}

// A Method is one way of allocating power.
type Method struct {
	Name string // "flat", "selfish", and "osb" or "iterative"
	// Point has full budgets. A coordinated method seeks the largest product of the rates.
	Point Point
	// Region trades the group's bits against the others'. It is nil for a single line.
	Region []Point
	// Held gives the others the most with the group at its target. It is nil if there is no target, or it is out of reach.
	Held *Point
}

// A Comparison is all methods on one model.
type Comparison struct {
	Model  *channel.Model
	Lambda float64
	Group  []int
	// Target is the group's net bits per symbol, or NaN unless each of its lines has a target.
	Target  float64
	Methods []Method
	// Name, Caveat and Binder are the scenario's.
	Name, Caveat string
	Binder       *channel.Binder
}

// Options are the choices that the scenario does not make.
type Options struct {
	// Lambda, if not nil, replaces the scenario's λ.
	Lambda *float64
	// Progress, if not nil, is told the share of the work that is done.
	Progress func(share float64)
}

// Run compares the methods on a scenario. The result lists flat, selfish and coordinated spectra, in that order.
//
// All methods keep the model's budgets, which training may have lowered. Flat and selfish spectra also keep its
// masks, and a flat line stays flat in both. Coordination chooses every tone's power itself, so it is bound only
// by the masks as they were before flat loading and training.
func Run(ctx context.Context, s *scenarios.Scenario, opt Options) (*Comparison, error) {
	lambda := s.Compare.Lambda
	if opt.Lambda != nil {
		lambda = *opt.Lambda
	}
	low, high := s.Model.Domain()
	if !(lambda >= low && lambda <= high) {
		return nil, input.Errorf("λ = %g is outside [%g, %g], where all budgets and noises are nonnegative", lambda, low, high)
	}
	for n, noise := range s.Model.Noise {
		if math.FMA(lambda, s.Model.DeltaNoise[n], noise) == 0 && s.Model.Limits()[n] > 0 {
			return nil, input.Errorf("at λ = %g a tone has no noise, so coordinated rates are unbounded; choose another λ", lambda)
		}
	}
	if opt.Progress == nil {
		opt.Progress = func(float64) {}
	}
	c, err := compare(ctx, s.Model, lambda, s.Compare.Group, s.Targets, opt.Progress)
	if err != nil {
		return nil, err
	}
	c.Name, c.Caveat, c.Binder = s.Name, s.Caveat(), s.Binder
	return c, nil
}

// A rate region has this many points on each side of its middle; dearer methods get fewer.
// The coordinated one gets coordinatedWork divided by the number of lines.
const flatSteps, selfishSteps, coordinatedWork, leastSteps = 20, 12, 48, 4

// compare compares the methods at λ. Group lists the lines on the first axis of
// the rate region, or is nil for the slower half. Targets are in net Mbit/s, or NaN.
func compare(ctx context.Context, model *channel.Model, lambda float64, group []int, targets []float64, progress func(share float64)) (*Comparison, error) {
	path, err := dsl.Trace(ctx, model, lambda, lambda, nil)
	if err != nil {
		return nil, err
	}
	selfish, err := path.At(lambda)
	if err != nil {
		return nil, err
	}
	m := model.At(lambda)
	c := &Comparison{Model: m, Lambda: lambda, Group: group}
	bits, _ := m.BitsPerSymbol(selfish.Power, selfish.Floor)
	if group == nil {
		order := make([]int, len(bits))
		for i := range order {
			order[i] = i
		}
		net := func(i int) float32 { return float32(bits[i] * m.Modem(i).Efficiency) } // equal lines tie, whatever the rounding
		slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(net(i), net(j)) })
		c.Group = slices.Sorted(slices.Values(order[:max(1, len(order)/2)]))
	}
	for _, i := range c.Group {
		c.Target += targets[i] / m.Mbps(1)
	}
	untrained := *m
	untrained.Mask = m.Limits()
	co := &coordinator{ctx: ctx, m: &untrained}
	name := "iterative"
	if len(bits) <= osbUsers {
		co.osb, name = newOSB(co.m), "osb"
	}
	for n, method := range []struct {
		name  string
		power func() ([]float64, error)
		steps int
		at    func(tilt float64) ([]float64, error)
	}{
		{"flat", func() ([]float64, error) { return flat(m), nil }, flatSteps, func(tilt float64) ([]float64, error) { return flat(c.backedOff(tilt)), nil }},
		{"selfish", func() ([]float64, error) { return selfish.Power, nil }, selfishSteps, func(tilt float64) ([]float64, error) {
			s, err := dsl.Solve(ctx, c.backedOff(tilt), 0, selfish.Power)
			if err != nil {
				return nil, err
			}
			return s.Power, nil
		}},
		{name, co.fair, max(leastSteps, coordinatedWork/len(bits)), func(tilt float64) ([]float64, error) { return co.spectrum(c.weights(tilt)) }},
	} {
		progress(float64(n) / 4)
		result := Method{Name: method.name}
		result.Point, err = c.point(method.power())
		co.known = append(co.known, result.Point)
		if err == nil && len(c.Group) < len(bits) {
			result.Region, result.Held, err = c.sweep(method.steps, method.at)
		}
		if err != nil {
			return nil, fmt.Errorf("%s: %w", method.name, err)
		}
		co.known = append(co.known, result.Region...)
		if result.Held != nil {
			co.known = append(co.known, *result.Held)
		}
		if method.name == name && result.Region != nil { // a search that is not convex can miss some of what the others reach
			result.Region, result.Held, err = c.convex(co)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", method.name, err)
			}
		}
		c.addSNRMargins(&result.Point, targets)
		if result.Held != nil {
			c.addSNRMargins(result.Held, targets)
		}
		c.Methods = append(c.Methods, result)
	}
	return c, ctx.Err()
}

func (c *Comparison) addSNRMargins(p *Point, targets []float64) {
	m, floor := c.Model, c.Model.Floors(p.spectrum, 0)
	p.SNRMarginDB = make([]float64, len(targets))
	for i, target := range targets {
		p.SNRMarginDB[i] = m.SNRMarginDB(i, p.spectrum, floor, m.BitsFor(i, target))
	}
}

// A tilt from -1 to 1 favours the others, then the group, by up to maxTiltDB. Small tilts are spread out.
const maxTiltDB = 70

func tiltDB(tilt float64) float64 { return maxTiltDB * tilt * math.Abs(tilt) }

// backedOff returns the model with the budgets of the side out of favour lowered, and with them the levels of its flat lines.
func (c *Comparison) backedOff(tilt float64) *channel.Model {
	m := *c.Model
	m.Budget, m.Mask = slices.Clone(m.Budget), slices.Clone(m.Mask)
	for i := range m.Budget {
		if tilt == 0 || slices.Contains(c.Group, i) != (tilt < 0) {
			continue
		}
		m.Budget[i] *= channel.FromDB(-math.Abs(tiltDB(tilt)))
		if m.Modem(i).Flat {
			ceiling := channel.FlatCeiling(m.Column(m.Mask, i), m.Budget[i])
			for v := i; v < len(m.Mask); v += len(m.Users) {
				m.Mask[v] = min(m.Mask[v], ceiling)
			}
		}
	}
	return &m
}

func (c *Comparison) weights(tilt float64) []float64 {
	return netWeights(c.Model, c.Group, channel.FromDB(tiltDB(tilt)/2), 1)
}

// netWeights returns the weights on each line's bits that put the given weights on the net rates of the group and of the others.
func netWeights(m *channel.Model, group []int, ofGroup, ofOthers float64) []float64 {
	weights := slices.Repeat([]float64{ofOthers}, len(m.Users))
	for _, i := range group {
		weights[i] = ofGroup
	}
	for i := range weights {
		weights[i] *= m.Modem(i).Efficiency
	}
	return weights
}

// point evaluates powers, after checking them against the masks and budgets.
func (c *Comparison) point(power []float64, err error) (Point, error) {
	if err != nil {
		return Point{}, err
	}
	m, users := c.Model, len(c.Model.Users)
	p := Point{Power: make([]float64, users), spectrum: power}
	for v, x := range power {
		p.Power[v%users] += x
		if !(x >= 0 && x <= m.Limits()[v] && p.Power[v%users] <= m.Budget[v%users]*(1+dsl.Tolerance)) {
			return p, fmt.Errorf("the spectrum of %q breaks its mask or budget", m.Users[v%users])
		}
	}
	p.Bits, p.WholeBits = m.BitsPerSymbol(power, m.Floors(power, 0))
	for i, bits := range p.Bits {
		if slices.Contains(c.Group, i) {
			p.Group += bits * m.Modem(i).Efficiency
		} else {
			p.Others += bits * m.Modem(i).Efficiency
		}
	}
	return p, nil
}
