package mps_test

import (
	"fmt"
	"log"

	"dslsim/qp/mps"
)

func ExampleRead() {
	const text = "ROWS\n N cost\n G demand\nCOLUMNS\n x cost 2 demand 1\nRHS\n rhs demand 3\nENDATA\n"
	p, _, err := mps.Read("small.mps", []byte(text), mps.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(p.Columns, p.C, p.Rows, p.RowLower, p.RowUpper)
	// Output: [x] [2] [demand] [3] [+Inf]
}
