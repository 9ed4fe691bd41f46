package reports_test

import (
	"dslsim/channel"
	"dslsim/parametric/robust"
	"dslsim/reports"
)

// In the first release, Study and Comparison wrapped internal types, which apidiff does not follow
// to their present packages. These functions use every name that a program could reach through them,
// with its released type. They compile against that release too.

var _ = func(s reports.Study) {
	var _ = []string{s.Name, s.Version, s.Architecture, s.InputHash, s.Users[0], s.Failures[0].Cause, s.Summary.Plan.Name}
	var _ = []int{s.Format, s.Draws, s.Shard, s.Shards, s.Traced, s.Failures[0].Draw}
	var _ = []float64{s.Lambdas[0], s.NoiseRise[0], s.AxisRise, s.Residual}
	var _ uint64 = s.Seed
	var _ bool = s.AxisPeak
	var _ func() (int, int) = s.Span
	var _ func() robust.Scale = s.Scale
	l := s.Lines[0]
	var _ = [][7]struct{}{[len(l.Adaptive)]struct{}{}}
	var _ = []struct{ Value, Low, High float64 }{l.Mbps[0][0], l.Adaptive[0], l.Frozen[0], l.Outage[0], l.Failed[0]}
	_ = l.Adaptive == l.Frozen && s.Failures[0] == s.Failures[1] && s == reports.Study{Summary: s.Summary}
}

var _ = func(c reports.Comparison) {
	m := c.Methods[0]
	var _ *channel.Model = c.Comparison.Model
	var _ []int = c.Group
	var _ string = m.Name
	var _ = []float64{c.Lambda, c.Target, m.Region[0].Group, m.Held.Others}
	var _ = [][]float64{m.Point.Bits, m.Point.WholeBits, m.Point.Power}
	_ = c == reports.Comparison{Comparison: c.Comparison}
}
