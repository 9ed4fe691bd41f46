// Package mps reads and writes linear and quadratic programs in the MPS and QPS formats.
//
// Readers of these formats disagree on many points. docs/reference/qp.md lists the choices made here.
package mps
