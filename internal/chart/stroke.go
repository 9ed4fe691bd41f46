package chart

import (
	"math"

	"gonum.org/v1/plot/vg"
)

// Stroke draws a path with round joins and square ends. A pixel is painted once, however often the path passes it.
func (b *bitmap) Stroke(path vg.Path) {
	if b.lineWidth <= 0 {
		return
	}
	scale := b.right.length()
	width, period := float64(b.lineWidth)*scale, vg.Length(0)
	for _, dash := range b.dashes {
		period += dash
	}
	for _, run := range b.flatten(path) {
		if period > 0 {
			b.coverDashed(run, width, scale)
		} else {
			b.coverRun(run, width)
		}
	}
	for _, p := range b.touched {
		share := &b.coverage[int(p.y)*b.width+int(p.x)]
		b.blend(int(p.x), int(p.y), *share)
		*share = 0
	}
	b.touched = b.touched[:0]
}

// coverDashed covers the dashes of a run. Scale is in pixels per point.
func (b *bitmap) coverDashed(run []spot, width, scale float64) {
	// Even entries of the pattern are drawn. Left is what remains of the present one.
	entry, left := 0, float64(b.dashes[0]-b.dashOffset)*scale
	next := func() {
		entry++
		left += float64(b.dashes[entry%len(b.dashes)]) * scale
	}
	for left <= 0 {
		next()
	}
	piece := []spot{run[0]}
	for _, to := range run[1:] {
		from := piece[len(piece)-1]
		step := to.plus(-1, from)
		length := step.length()
		if !(length < farPixels) {
			return
		}
		for ; left < length; next() {
			cut := from.plus(left/length, step)
			if entry%2 == 0 {
				b.coverRun(append(piece, cut), width)
			}
			piece = append(piece[:0], cut)
		}
		piece, left = append(piece, to), left-length
	}
	if entry%2 == 0 {
		b.coverRun(piece, width)
	}
}

func (b *bitmap) coverRun(run []spot, width float64) {
	for n := 1; n < len(run); n++ {
		b.coverSegment(run[n-1], run[n], width, n == 1, n == len(run)-1)
	}
}

// coverSegment raises the coverage of the pixels near a segment, by their centres' distance from it.
// Its first or last end is cut square if the run ends there.
func (b *bitmap) coverSegment(from, to spot, width float64, first, last bool) {
	step := to.plus(-1, from)
	length := step.length()
	if !(length > 0 && length < farPixels && from.length() < farPixels) {
		return
	}
	unit, reach, fullest := spot{step.x / length, step.y / length}, width/2+0.5, min(1, width)
	// between returns the pixels whose centres lie between two coordinates.
	between := func(low, high float64, size int) (int, int) {
		return max(0, int(math.Ceil(low-0.5))), min(size-1, int(math.Floor(high-0.5)))
	}
	top, bottom := between(min(from.y, to.y)-reach, max(from.y, to.y)+reach, b.height)
	left, right := between(min(from.x, to.x)-reach, max(from.x, to.x)+reach, b.width)
	slanted := math.Abs(step.y) > 1 && math.Abs(step.x) > 2
	for y := top; y <= bottom; y++ {
		dy, start, end := float64(y)+0.5-from.y, left, right
		if slanted { // only a stretch of the row is near
			middle, half := from.x+dy*unit.x/unit.y, reach/math.Abs(unit.y)
			start, end = between(middle-half, middle+half, right+1)
			start = max(start, left)
		}
		coverage := b.coverage[y*b.width:][:b.width]
		for x := start; x <= end; x++ {
			dx := float64(x) + 0.5 - from.x
			along, distance := dx*unit.x+dy*unit.y, math.Abs(dx*unit.y-dy*unit.x)
			if distance >= reach {
				continue
			}
			if along < 0 && !first {
				distance = spot{along, distance}.length()
			} else if along > length && !last {
				distance = spot{along - length, distance}.length()
			}
			share := reach - distance
			if share > fullest {
				share = fullest
			}
			if first && along < 0.5 {
				share *= max(0, along+0.5)
			}
			if last && along > length-0.5 {
				share *= max(0, length-along+0.5)
			}
			if level := int(255*share + 0.5); level > int(coverage[x]) {
				if coverage[x] == 0 {
					b.touched = append(b.touched, pixel{int32(x), int32(y)})
				}
				coverage[x] = uint8(level)
			}
		}
	}
}
