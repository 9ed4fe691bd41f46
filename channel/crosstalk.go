package channel

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// FEXT constants: one disturber's power coupling is constant · f² · shared
// length, in Hz and metres, times the gain of the path. All three are 1% worst cases.
const (
	FEXTANSI = 8e-20 * 0.09680155905721158 / 0.3048 // 49^-0.6 of the 49-pair constant, per metre
	FEXTETSI = 0.0056 * 0.0056 / 1e12 / 1e3
	FEXTBT   = 3.1622776601683795e-6 * 0.09680155905721158 / (90e3 * 90e3) / 1e3
)

// A VectoringGroup is a set of lines, by index, whose crosstalk into each other is cancelled by DepthDB.
type VectoringGroup struct {
	Lines   []int
	DepthDB float64
}

// weights returns the factor on each coupling [victim·M + disturber] that does not depend on the tone.
func (b *Binder) weights() []float64 {
	n := len(b.Lines)
	w := make([]float64, n*n)
	for i, victim := range b.Lines {
		if victim.Measured.HoldsCrosstalk() {
			continue
		}
		for j, other := range b.Lines {
			w[i*n+j] = 1
			if b.Gains == nil {
				shared := min(victim.end(), other.end()) - max(victim.Start, other.Start)
				w[i*n+j] = b.FEXT * max(0, shared)
			}
			w[i*n+j] *= b.powerSumScale()
			if b.OffsetsDB != nil {
				w[i*n+j] *= FromDB(b.OffsetsDB[i*n+j])
			}
		}
	}
	for _, g := range b.Vectoring {
		left := FromDB(-g.DepthDB)
		for _, i := range g.Lines {
			for _, j := range g.Lines {
				w[i*n+j] *= left
			}
		}
	}
	return w
}

// layout holds every loop cut at each place where a line starts.
//
// Crosstalk travels between the network end of one line and the customer end
// of another. Its path follows the first line up to the later of their two
// starts, and the second line from there.
type layout struct {
	starts     []float64
	start      []int  // per line, its index in starts
	head, tail []Loop // [line·len(starts) + start]
}

func newLayout(lines []Line) *layout {
	l := &layout{}
	for _, line := range lines {
		if !slices.Contains(l.starts, line.Start) {
			l.starts = append(l.starts, line.Start)
		}
		l.start = append(l.start, slices.Index(l.starts, line.Start))
	}
	for _, line := range lines {
		for _, s := range l.starts {
			head, tail := line.Loop.split(s - line.Start)
			l.head, l.tail = append(l.head, head), append(l.tail, tail)
		}
	}
	return l
}

// paths evaluates a layout at one frequency at a time.
type paths struct {
	*layout
	waves
	heads, tails []twoPort
	direct       []float64 // each loop's own gain
}

func (l *layout) paths() *paths {
	return &paths{layout: l, heads: make([]twoPort, len(l.head)), tails: make([]twoPort, len(l.head)), direct: make([]float64, len(l.start))}
}

func (p *paths) evaluate(hz float64) {
	p.tune(hz)
	if len(p.starts) == 1 { // no path changes lines
		for i, loop := range p.tail {
			p.direct[i] = loop.gain(&p.waves)
		}
		return
	}
	for i := range p.head {
		p.heads[i], p.tails[i] = p.head[i].twoPort(&p.waves), p.tail[i].twoPort(&p.waves)
	}
	for i, s := range p.start {
		p.direct[i] = p.tails[i*len(p.starts)+s].gain()
	}
}

// relative returns the gain from the network end of one line to the customer
// end of another, over the latter's direct gain.
func (p *paths) relative(network, customer int) float64 {
	from, own, n := p.start[network], p.start[customer], len(p.starts)
	if from == own {
		return 1
	}
	if p.starts[from] > p.starts[own] {
		return p.tails[customer*n+from].gain() / p.direct[customer]
	}
	return p.heads[network*n+own].then(p.tails[customer*n+own]).gain() / p.direct[customer]
}

// couple fills a with scale · weight · path gain / direct gain, and a unit diagonal.
func (p *paths) couple(a, weights, gain []float64, scale float64, d Direction) {
	n := len(gain)
	for i := range n {
		row, w := a[i*n:(i+1)*n], weights[i*n:(i+1)*n]
		floats.ScaleTo(row, scale, w)
		for j := 0; j < n && (d != Downstream || len(p.starts) > 1); j++ {
			switch {
			case w[j] == 0:
			case d == Downstream:
				row[j] *= p.relative(j, i)
			default:
				row[j] = row[j] * p.relative(i, j) * (gain[j] / gain[i])
			}
		}
		row[i] = 1
	}
}
