package study

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sort"

	"dslsim/analysis"

	"gonum.org/v1/gonum/stat/distuv"
)

// Percents are the percentiles reported.
var Percents = [...]float64{1, 5, 10, 50, 90, 95, 99}

// tail is what a 95% confidence interval leaves out on each side.
const tail = 0.025

// targetTol is the share by which a rate may miss its target through rounding alone.
const targetTol = 1e-12

// An Estimate has a 95% confidence interval. An end is NaN if there are too few draws to give one.
type Estimate struct{ Value, Low, High float64 }

// Percentiles has an estimate for each of the [Percents].
type Percentiles [len(Percents)]Estimate

// A Line is the statistics of one line. Slices are per λ of the plan.
type Line struct {
	Mbps []Percentiles
	// Adaptive and Frozen are the noise headroom in λ; +Inf where the line holds throughout.
	Adaptive, Frozen Percentiles
	// Outage is the probability that the line is below its target at λ, and Failed that it has been at some point up to λ.
	Outage, Failed []Estimate
	// SNRMarginDB is the SNR margin at λ = 0, and Errors the λ at which it reaches 0 dB; +Inf where it never does.
	// A draw in which the line has no SNR margin ranks lowest. Both are NaN if the draws did not record them.
	SNRMarginDB, Errors Percentiles
	// Steps is Failed at the λ ≥ 0 where it rises, from each draw's exact noise headroom, and at both ends. They rise in λ.
	// If it rises more than a thousand times, that many of those are kept, evenly spread.
	Steps []Step
	// Sudden is the λ at which a tone errs if the bits are held, or +Inf, and SafeMbps the least rate up to the remedy's λ.
	// Both are NaN if the draws did not record them.
	Sudden, SafeMbps Percentiles
	// LengthM is the line's length.
	LengthM Percentiles
}

// A Failure is a draw that could not be traced.
type Failure struct {
	Draw  int
	Cause string
}

// A Summary is the statistics of a study. Percentiles leave failed draws out;
// the intervals of the probabilities allow for them having gone either way.
type Summary struct {
	Plan
	Traced   int
	Failures []Failure
	Residual float64
	Lines    []Line
	// Missing is how many draws of the plan were never made. It is 0 unless the study is unfinished.
	Missing int
	// Unsettled is how many of the traced draws have a training that did not settle. They count in the statistics.
	Unsettled int
}

// Summarise computes the statistics of a plan's draws. It goes through them several times rather than hold them all.
func Summarise(ctx context.Context, p Plan, draws Draws) (*Summary, error) {
	sum := &Summary{Plan: p, Lines: make([]Line, len(p.Users))}
	if err := sum.count(ctx, draws); err != nil {
		return nil, err
	}
	var all []series
	probabilities := map[int]Estimate{}
	for i := range sum.Lines {
		l := &sum.Lines[i]
		l.Mbps = make([]Percentiles, len(p.Lambdas))
		all = append(all,
			series{into: &l.Adaptive, value: func(d *Draw) float64 { return d.Lines[i].Adaptive }, also: func(sorted []float64) { l.Steps = sum.steps(sorted, probabilities) }},
			series{into: &l.LengthM, value: func(d *Draw) float64 { return d.Lines[i].LengthM }},
			series{into: &l.Sudden, value: func(d *Draw) float64 { return d.Lines[i].Sudden }},
			series{into: &l.SafeMbps, value: func(d *Draw) float64 { return d.Lines[i].SafeMbps }},
			series{into: &l.Frozen, value: func(d *Draw) float64 { return d.Lines[i].Frozen }},
			series{into: &l.SNRMarginDB, value: func(d *Draw) float64 { return d.Lines[i].SNRMarginDB }},
			series{into: &l.Errors, value: func(d *Draw) float64 { return d.Lines[i].Errors }})
		for n := range l.Mbps {
			all = append(all, series{into: &l.Mbps[n], value: func(d *Draw) float64 { return d.Lines[i].Mbps[n] }})
		}
	}
	for batch := range slices.Chunk(all, max(1, MaxDraws/max(1, sum.Traced))) {
		if err := sum.rank(ctx, draws, batch); err != nil {
			return nil, err
		}
	}
	// Of a measure that is missing, some of the draws may have values, but those are no fair sample.
	unknown := Percentiles(slices.Repeat([]Estimate{{math.NaN(), math.NaN(), math.NaN()}}, len(Percents)))
	for i := range sum.Lines {
		if l := &sum.Lines[i]; !sum.HasSNRMargins() {
			l.SNRMarginDB, l.Errors = unknown, unknown
		}
		if l := &sum.Lines[i]; !sum.HasSudden() {
			l.Sudden, l.SafeMbps = unknown, unknown
		}
	}
	return sum, nil
}

// Ranking lists the lines, the weakest first: by their median noise headroom, then by its lower percentiles, and then by SNR margin.
func (s *Summary) Ranking() []int {
	const lowest, low, median = 0, 1, 3 // indices into Percents
	return analysis.Rank(len(s.Lines), func(i int) []float64 {
		l := &s.Lines[i]
		return []float64{l.Adaptive[median].Value, l.Adaptive[low].Value, l.Adaptive[lowest].Value, l.SNRMarginDB[median].Value}
	})
}

// HasSNRMargins reports whether every draw recorded its SNR margins and where errors begin.
func (s *Summary) HasSNRMargins() bool {
	return slices.Contains(s.Measures, "snr_margin_db") && slices.Contains(s.Measures, "lambda_errors")
}

// HasSudden reports whether every draw recorded its limits under sudden noise, and its safe rates.
func (s *Summary) HasSudden() bool {
	return slices.Contains(s.Measures, "lambda_sudden") && slices.Contains(s.Measures, "safe_mbps")
}

// each calls f for each draw, having checked that it is one of the plan's.
func (p Plan) each(ctx context.Context, draws Draws, f func(*Draw)) error {
	next, last := p.Span()
	for d, err := range draws {
		if err != nil {
			return err
		}
		if ctx.Err() != nil {
			break
		}
		if d.Number < next || d.Number > last {
			return fmt.Errorf("draw %d is out of order, or not of this shard", d.Number)
		}
		otherGrid := func(o Outcome) bool { return len(o.Mbps) != len(p.Lambdas) }
		if d.Cause == "" && (len(d.Lines) != len(p.Users) || slices.ContainsFunc(d.Lines, otherGrid)) {
			return fmt.Errorf("draw %d has other lines or other λ than its plan", d.Number)
		}
		f(&d)
		next = d.Number + 1
	}
	return ctx.Err()
}

// count fills in the numbers of draws, the failures and the probabilities.
func (s *Summary) count(ctx context.Context, draws Draws) error {
	grid := len(s.Lambdas)
	below, failed := make([]int, len(s.Users)*grid), make([]int, len(s.Users)*grid)
	err := s.each(ctx, draws, func(d *Draw) {
		if d.Cause != "" {
			s.Failures = append(s.Failures, Failure{d.Number, d.Cause})
			return
		}
		s.Traced++
		if d.Unsettled() {
			s.Unsettled++
		}
		s.Residual = max(s.Residual, d.Residual)
		for i, o := range d.Lines {
			for n, lambda := range s.Lambdas {
				if o.Mbps[n] < o.TargetMbps*(1-targetTol) {
					below[i*grid+n]++
				}
				if o.Adaptive <= lambda {
					failed[i*grid+n]++
				}
			}
		}
	})
	if err != nil {
		return err
	}
	first, last := s.Span()
	s.Missing = last - first + 1 - s.Traced - len(s.Failures)
	for v := range below {
		l := &s.Lines[v/grid]
		l.Outage, l.Failed = append(l.Outage, s.probability(below[v])), append(l.Failed, s.probability(failed[v]))
	}
	return nil
}

// A series is one quantity of one line, over all draws.
type series struct {
	into  *Percentiles
	value func(*Draw) float64
	// also, if not nil, is shown the sorted values.
	also func(sorted []float64)
}

// rank fills in the percentiles of some series, in one pass over the draws.
func (s *Summary) rank(ctx context.Context, draws Draws, batch []series) error {
	values := make([][]float64, len(batch))
	for n := range values {
		values[n] = make([]float64, 0, s.Traced)
	}
	err := s.each(ctx, draws, func(d *Draw) {
		if d.Cause != "" {
			return
		}
		for n := range batch {
			values[n] = append(values[n], batch[n].value(d))
		}
	})
	if err != nil {
		return err
	}
	ranks := ranksOf(s.Traced)
	for n, sorted := range values {
		if len(sorted) != s.Traced {
			return fmt.Errorf("there were %d draws, and then %d", s.Traced, len(sorted))
		}
		slices.Sort(sorted)
		if batch[n].also != nil {
			batch[n].also(sorted)
		}
		at := func(rank int) float64 {
			if rank < 1 || rank > len(sorted) {
				return math.NaN()
			}
			return sorted[rank-1]
		}
		for p, r := range ranks {
			batch[n].into[p] = Estimate{at(r[0]), at(r[1]), at(r[2])}
		}
	}
	return nil
}

// ranksOf returns for each percentile, among n sorted values and from 1, its
// own rank and those that enclose it with 95% confidence, whatever the distribution.
func ranksOf(n int) (ranks [len(Percents)][3]int) {
	for p, percent := range Percents {
		count := distuv.Binomial{N: float64(n), P: percent / 100}
		quantile := func(level float64) int {
			return sort.Search(n, func(k int) bool { return count.CDF(float64(k)) > level })
		}
		ranks[p] = [3]int{int(math.Ceil(percent * float64(n) / 100)), quantile(tail), quantile(1-tail) + 1}
	}
	return ranks
}

// probability returns the share of traced draws in which something happened, with the interval of Clopper and Pearson.
func (s *Summary) probability(count int) Estimate {
	n, most := float64(s.Traced+len(s.Failures)), float64(count+len(s.Failures))
	e := Estimate{float64(count) / float64(s.Traced), 0, 1}
	if count > 0 {
		e.Low = distuv.Beta{Alpha: float64(count), Beta: n - float64(count) + 1}.Quantile(tail)
	}
	if most < n {
		e.High = distuv.Beta{Alpha: most + 1, Beta: n - most}.Quantile(1 - tail)
	}
	return e
}
