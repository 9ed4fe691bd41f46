package basis

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"dslsim/internal/numeric/vec"
)

// A toneSum is the share of some tones in the reduced system K x = h of n unknowns:
// K by rows, and then each entry of h at the origin with its slope.
type toneSum []float64

func toneSumLen(n int) int { return n*n + 2*n }

// addTone adds a tone's share to a sum. Its constants must be up to date.
func (s *System) addTone(sum toneSum, n, k int) {
	on := s.basic(k)
	level := s.level[k*s.users:][:len(on)]
	add := func(row, v int) {
		scatter(sum[row*n:(row+1)*n], level, s.row(v, len(level)))
		sum[n*n+2*row] -= s.constant[v].Value
		sum[n*n+2*row+1] -= s.constant[v].Slope
	}
	for c, i := range on {
		add(int(i), k*s.users+int(i))
		if level[c] != i {
			add(int(level[c]), k*s.users+int(i))
		}
	}
}

// scatter adds each row[c] to to[at[c]].
func scatter(to []float64, at []uint16, row []float64) {
	for c, unknown := range at[:len(row)] {
		to[unknown] += row[c]
	}
}

// sumAfresh computes the constants of all tones, and returns the sum of their shares.
func (s *System) sumAfresh(n int) toneSum {
	stride := toneSumLen(n)
	s.partial = slices.Grow(s.partial[:0], stride*len(s.scratch))[:stride*len(s.scratch)]
	s.eachPart(func(part, lo, hi int) {
		sum := s.partial[part*stride : (part+1)*stride]
		clear(sum)
		for k := lo; k < hi; k++ {
			s.constants(k, s.scratch[part])
			s.addTone(sum, n, k)
		}
	})
	total := s.partial[:stride]
	for part := 1; part < len(s.scratch); part++ {
		floats.Add(total, s.partial[part*stride:(part+1)*stride])
	}
	return total
}

// blockTones balances the tones that are summed again after a change against the blocks that are then added up.
const blockTones = 16

// blockSums keeps the sums of blocks of tones. A change to a tone is never taken out of a sum, which
// would lose the digits of small terms beside a large one. Its block is summed again instead.
type blockSums struct {
	sums    []float64 // a toneSum of M unknowns per block, without the shifted tones; nil until first needed
	current []bool    // per block, whether its sum still holds
}

// touch notes that a tone's tableau or constants have changed.
func (b *blockSums) touch(k int) { b.current[k/blockTones] = false }

// sumByBlocks is sumAfresh for constants that are up to date. It reads only the blocks that have changed, and the shifted tones.
func (s *System) sumByBlocks(n int) toneSum {
	b, users := &s.blocks, s.users
	stride := toneSumLen(users)
	if b.sums == nil {
		b.sums = make([]float64, stride*len(b.current))
	}
	for block, current := range b.current {
		if current {
			continue
		}
		sum := b.sums[block*stride:][:stride]
		clear(sum)
		for k := block * blockTones; k < min(s.tones, (block+1)*blockTones); k++ {
			if s.shifted[k] == 0 {
				s.addTone(sum, users, k)
			}
		}
		b.current[block] = true
	}
	s.partial = append(s.partial[:0], make([]float64, stride+toneSumLen(n))...)
	plain, total := s.partial[:stride], s.partial[stride:]
	for sum := range slices.Chunk(b.sums, stride) {
		vec.AddScaled(plain, 1, sum)
	}
	for i := range users {
		copy(total[i*n:], plain[i*users:][:users])
	}
	copy(total[n*n:], plain[users*users:])
	for _, k := range s.appendShiftedTones(nil) {
		s.addTone(total, n, k)
	}
	return total
}

// appendShiftedTones appends each tone that has an extra, once.
func (s *System) appendShiftedTones(tones []int) []int {
	last := -1
	for _, v := range s.extras {
		if k, _ := s.Split(v); k != last {
			tones, last = append(tones, k), k
		}
	}
	return tones
}

// equations completes the sum of all tones to the reduced system at the current λ: a row for each budget, then one for each extra.
func (s *System) equations(total toneSum, n int) (k []float64, h []Affine) {
	k, h = total[:n*n], make([]Affine, n)
	for i := range h {
		value, slope := total[n*n+2*i], total[n*n+2*i+1]
		h[i] = Affine{value + s.t*slope, slope}
		switch {
		case i >= s.users:
			v := s.extras[i-s.users]
			_, owner := s.Split(v)
			k[i*n+i] -= 1 / s.shift[v]
			k[i*n+owner] += 1 / s.shift[v]
		case s.user[i].basic == 0:
			k[i*n+i] = 1 // its level touches nobody
		default:
			spare := s.Spare(i)
			h[i].Value += spare.Value
			h[i].Slope += spare.Slope
		}
	}
	return k, h
}
