package table

import (
	"fmt"
	"strings"
	"testing"

	"dslsim/internal/files/input"
)

func BenchmarkRead(b *testing.B) {
	var text strings.Builder
	text.WriteString("user,tone,level_db,street\n")
	for n := range 100_000 {
		fmt.Fprintf(&text, "pair %d,%d,-120.5,Mill Lane\n", n, n%4096)
	}
	named := layout
	named.Text = []int{1}
	for b.Loop() {
		for r := Open("t.csv", text.String(), named, &input.Log{}); r.Next(); {
			r.Number(2)
		}
	}
}
