// Package sparse holds the type that qp.Entry names. It was released under this path, so it stays here.
package sparse

// An Entry is one coefficient of a matrix. Rows and columns count from 0.
type Entry struct {
	Row, Col int
	Value    float64
}
