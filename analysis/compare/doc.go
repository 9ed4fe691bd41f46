// Package compare sets the selfish water-filling equilibrium beside a flat
// spectrum, and beside spectra that are coordinated to maximise a weighted sum of rates.
//
// [Run] takes a scenario and returns a [Comparison], which holds each method's
// rates and its rate region. reports.Comparison writes one as tables and plots.
// docs/reference/compare.md describes the methods and their limits.
package compare
