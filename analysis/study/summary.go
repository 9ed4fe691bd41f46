package study

import (
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"sort"
	"strconv"

	"gonum.org/v1/gonum/stat/distuv"
)

// Percents are the percentiles reported.
var Percents = [...]float64{1, 5, 10, 50, 90, 95, 99}

// tail is what a 95% confidence interval leaves out on each side.
const tail = 0.025

// An Estimate has a 95% confidence interval. An end is NaN if there are too few draws to give one.
type Estimate struct{ Value, Low, High float64 }

// Percentiles has an estimate for each of the [Percents].
type Percentiles [len(Percents)]Estimate

// A Line is the statistics of one line. Slices are per λ of the plan.
type Line struct {
	Mbps []Percentiles
	// Adaptive and Frozen are the margins in λ; +Inf where the line holds throughout.
	Adaptive, Frozen Percentiles
	// Outage is the probability that the line is below its target at λ, and Failed that it has been at some point up to λ.
	Outage, Failed []Estimate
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
}

// eachRow calls f for each row, with the index of its line.
func (s Source) eachRow(ctx context.Context, f func(user int, row []string)) error {
	pipe, end := io.Pipe()
	defer pipe.Close()
	go func() { end.CloseWithError(s.Copy(end)) }()
	r := csv.NewReader(pipe)
	r.ReuseRecord, r.FieldsPerRecord = true, colRates+len(s.Lambdas)
	first, last := s.Span()
	for n := 0; ctx.Err() == nil; n++ {
		row, err := r.Read()
		if err == io.EOF && n == (last-first+1)*len(s.Users) {
			return nil
		}
		if want := strconv.Itoa(first + n/len(s.Users)); err != nil || row[colDraw] != want {
			return fmt.Errorf("the rows of draw %s are missing or damaged (%v)", want, err)
		}
		f(n%len(s.Users), row)
	}
	return ctx.Err()
}

// value reads a cell that was written as a number, or left empty for "never".
func value(cell string) float64 {
	x, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		return math.Inf(1)
	}
	return x
}

// Summarise computes the statistics. It reads the draws several times rather than hold them all.
func (s Source) Summarise(ctx context.Context) (*Summary, error) {
	sum := &Summary{Plan: s.Plan, Lines: make([]Line, len(s.Users))}
	grid := len(s.Lambdas)
	below, failed := make([]int, len(s.Users)*grid), make([]int, len(s.Users)*grid)
	err := s.eachRow(ctx, func(i int, row []string) {
		if row[colStatus] != "ok" {
			if i == 0 {
				sum.Failures = append(sum.Failures, Failure{int(value(row[colDraw])), row[colError]})
			}
			return
		}
		if sum.Residual = max(sum.Residual, value(row[colResidual])); i == 0 {
			sum.Traced++
		}
		for n, lambda := range s.Lambdas {
			if value(row[colRates+n]) < value(row[colTarget])*(1-1e-12) {
				below[i*grid+n]++
			}
			if value(row[colAdaptive]) <= lambda {
				failed[i*grid+n]++
			}
		}
	})
	if err != nil {
		return nil, err
	}
	var all []series
	for i := range sum.Lines {
		l := &sum.Lines[i]
		l.Mbps = make([]Percentiles, grid)
		all = append(all, series{i, colAdaptive, &l.Adaptive}, series{i, colFrozen, &l.Frozen})
		for n := range grid {
			l.Outage, l.Failed = append(l.Outage, sum.probability(below[i*grid+n])), append(l.Failed, sum.probability(failed[i*grid+n]))
			all = append(all, series{i, colRates + n, &l.Mbps[n]})
		}
	}
	ranks := ranksOf(sum.Traced)
	for batch := range slices.Chunk(all, MaxDraws/max(1, sum.Traced)) {
		if err := s.rank(ctx, batch, ranks, sum.Traced); err != nil {
			return nil, err
		}
	}
	return sum, nil
}

// A series is one column of one line. Series are listed in order of their lines.
type series struct {
	user, column int
	into         *Percentiles
}

func (s Source) rank(ctx context.Context, batch []series, ranks [len(Percents)][3]int, draws int) error {
	values := make([][]float64, len(batch))
	for n := range values {
		values[n] = make([]float64, 0, draws)
	}
	err := s.eachRow(ctx, func(i int, row []string) {
		n := sort.Search(len(batch), func(n int) bool { return batch[n].user >= i })
		for ; n < len(batch) && batch[n].user == i && row[colStatus] == "ok"; n++ {
			values[n] = append(values[n], value(row[batch[n].column]))
		}
	})
	for n, sorted := range values {
		slices.Sort(sorted)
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
	return err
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
