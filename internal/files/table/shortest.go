package table

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"
)

// Between these magnitudes, which hold nearly every number of a report, the digits
// take one exact 64-bit multiplication, and a large number needs no exponent.
const quickFrom, quickTo = 1e-11, 1e6

// powersOfFive holds all that fit in 63 bits.
var powersOfFive = func() (p [28]uint64) {
	p[0] = 1
	for k := 1; k < len(p); k++ {
		p[k] = 5 * p[k-1]
	}
	return p
}()

// appendShortest is strconv.AppendFloat(buf, x, 'g', -1, 64), byte for byte, in less than half the time.
func appendShortest(buf []byte, x float64) []byte {
	n, decimals, ok := shortestDecimal(math.Abs(x))
	if !ok {
		return strconv.AppendFloat(buf, x, 'g', -1, 64)
	}
	if x < 0 {
		buf = append(buf, '-')
	}
	var room [17]byte
	room[0] = byte('0' + n/1e16)
	binary.LittleEndian.PutUint64(room[1:], eightDigits(n/1e8%1e8))
	binary.LittleEndian.PutUint64(room[9:], eightDigits(n%1e8))
	digits := room[:]
	if n < 1e16 {
		digits = room[1:]
	}
	whole := len(digits) - decimals // digits before the point
	for len(digits) > whole && digits[len(digits)-1] == '0' {
		digits = digits[:len(digits)-1]
	}
	switch {
	case whole >= len(digits):
		return append(buf, digits...)
	case whole > 0:
		return append(append(append(buf, digits[:whole]...), '.'), digits[whole:]...)
	case whole > -4:
		return append(append(buf, "0.000"[:2-whole]...), digits...)
	}
	buf = append(buf, digits[0])
	if len(digits) > 1 {
		buf = append(append(buf, '.'), digits[1:]...)
	}
	return append(buf, 'e', '-', byte('0'+(1-whole)/10), byte('0'+(1-whole)%10))
}

// shortestDecimal returns the n of 16 or 17 digits for which n/10^decimals reads back as x, has
// the most trailing zeros, and among those is nearest to x. It declines what it cannot do quickly.
func shortestDecimal(x float64) (n uint64, decimals int, ok bool) {
	const hidden, bias = 1 << 52, 1075
	fraction := math.Float64bits(x) % hidden
	if !(quickFrom < x && x < quickTo) || fraction == 0 { // a power of two has a nearer neighbour below
		return 0, 0, false
	}
	// x is (hidden + fraction)·2^exponent. In units of 10^-decimals, its neighbours are from 1 to 10 away.
	exponent := int(math.Float64bits(x)/hidden) - bias
	decimals = -(exponent * 78913 >> 18) // 78913/2^18 is log10(2)
	// In those units x is (hi, lo)/2^shift, and what lies within five/2^shift reads back as x.
	five, shift := powersOfFive[decimals], uint(1-exponent-decimals)
	hi, lo := bits.Mul64(2*(hidden+fraction), five)
	unit := uint64(1) << shift
	n, rest := hi<<(64-shift)|lo>>shift, lo&(unit-1)
	// The ends of that interval are odd multiples of 2^-shift, so never whole. It holds at most one multiple of ten.
	highest, below := n+(rest+five)>>shift, n-(five+unit-1-rest)>>shift
	switch round := highest / 10 * 10; {
	case round > below:
		n = round
	case 2*rest > unit || 2*rest == unit && n%2 == 1:
		n++
	}
	return n, decimals, true
}

// eightDigits returns the digits of n < 10^8 as text, with the first in the lowest byte.
// It halves groups of digits side by side, and divides by multiplying.
func eightDigits(n uint64) uint64 {
	fours := n/1e4 | n%1e4<<32
	hundreds := fours * 10486 >> 20 & 0x7f_0000007f
	twos := hundreds | (fours-100*hundreds)<<16
	tens := twos * 103 >> 10 & 0x000f_000f_000f_000f
	return tens | (twos-10*tens)<<8 | 0x30303030_30303030
}
