package vec

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomTableaux returns tableaux whose unused columns are NaN.
func randomTableaux(r *rand.Rand, tables, size, unknowns int) *Tableaux {
	a := &Tableaux{Size: size}
	for range tables {
		columns := r.IntN(size + 1)
		a.Columns = append(a.Columns, uint16(columns))
		for range size {
			a.Unknown = append(a.Unknown, uint16(r.IntN(unknowns)))
			a.Weights = slices.Concat(a.Weights, whole(r, columns), slices.Repeat([]float64{math.NaN()}, size-columns))
			a.Constants = append(a.Constants, [2]float64(whole(r, 2)))
			a.Kinds = append(a.Kinds, uint8(r.IntN(3)))
		}
	}
	return a
}

// definedValue is what Evaluate must give for one row, lane by lane.
func definedValue(a *Tableaux, table, i int, x []Quad, t, direct float64) Quad {
	v := table*a.Size + i
	value, slope := a.Constants[v][0], a.Constants[v][1]
	want := Quad{value + t*slope, slope, math.Abs(value) + math.Abs(t*slope), direct * math.Abs(slope)}
	for lane, sign := range []float64{-1, -1, 1, 1} {
		if a.Kinds[v] != Basic {
			want[lane] += sign * x[i][lane]
		}
		for c := range int(a.Columns[table]) {
			weight := a.Weights[v*a.Size+c]
			if sign > 0 {
				weight = math.Abs(weight)
			}
			want[lane] += weight * x[a.Unknown[table*a.Size+c]][lane]
		}
	}
	return want
}

func TestEvaluateMatchesItsDefinition(t *testing.T) {
	t.Run("exported", func(t *testing.T) { checkEvaluate(t, (*Tableaux).Evaluate) })
	t.Run("plain", func(t *testing.T) { checkEvaluate(t, plainEvaluate) })
}

func checkEvaluate(t *testing.T, kernel func(a *Tableaux, values []Quad, rows []int32, x []Quad, t, direct float64)) {
	const tables, extras, at, direct = 7, 3, -3, 0.5
	r := rand.New(rand.NewPCG(1, 2))
	for size := 1; size <= 37; size++ {
		a, x := randomTableaux(r, tables, size, size+extras), make([]Quad, size+extras)
		for i := range x {
			x[i] = Quad(whole(r, 4))
		}
		for _, count := range []int{0, 1, min(13, tables*size), tables * size} {
			var rows []int32
			var want []Quad
			for _, v := range r.Perm(tables * size)[:count] {
				rows, want = append(rows, int32(v)), append(want, definedValue(a, v/size, v%size, x, at, direct))
			}
			got := make([]Quad, count+1) // the last must stay untouched
			kernel(a, got, rows, x, at, direct)
			if !slices.Equal(got, append(want, Quad{})) {
				t.Fatalf("rows %v of size %d:\n got %v\nwant %v", rows, size, got, want)
			}
		}
	}
}
