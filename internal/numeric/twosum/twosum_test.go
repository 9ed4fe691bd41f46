package twosum

import "testing"

func TestAddLosesNothing(t *testing.T) {
	for _, c := range []struct{ a, b, sum, err float64 }{
		{1, 2, 3, 0},
		{1, 0x1p-60, 1, 0x1p-60},
		{0x1p-60, -1, -1, 0x1p-60},
		{0x1p53, 3, 0x1p53 + 4, -1},
	} {
		if sum, err := Add(c.a, c.b); sum != c.sum || err != c.err {
			t.Errorf("Add(%g, %g) = %g, %g, want %g, %g", c.a, c.b, sum, err, c.sum, c.err)
		}
	}
}
