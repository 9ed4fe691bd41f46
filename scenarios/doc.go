// Package scenarios reads scenario files into models, and holds the examples.
//
// A scenario is a TOML file that describes a binder by its geometry or by
// measurements, or gives a model's matrices explicitly. [Load] reads one, and
// [LoadProblem] a general quadratic or linear program. docs/reference/scenarios.md lists the keys.
//
// Errors name the file, the line and the key, and come all at once, a line each.
package scenarios
