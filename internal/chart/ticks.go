package chart

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// ticks marks an axis at multiples of 1, 2 or 5, with labels as short as tell them apart.
type ticks struct{}

func (ticks) Ticks(low, high float64) []plot.Tick {
	rough := (high - low) / 6
	unit := math.Pow(10, math.Floor(math.Log10(rough)))
	step := unit
	for _, factor := range []float64{2, 5, 10} {
		if step < rough*0.9 {
			step = factor * unit
		}
	}
	size := max(math.Abs(low), math.Abs(high))
	if !(step > 1e-14*size) || math.IsInf(step, 0) {
		return []plot.Tick{{Value: low, Label: strconv.FormatFloat(low, 'g', 6, 64)}}
	}
	digits := max(5, int(math.Log10(size/unit))+2)
	var marks []plot.Tick
	for n := math.Ceil(low/step - 1e-9); n <= high/step+1e-9; n++ {
		x := n*step + 0
		marks = append(marks, plot.Tick{Value: max(low, min(high, x)), Label: strconv.FormatFloat(x, 'g', digits, 64)})
	}
	return marks
}
