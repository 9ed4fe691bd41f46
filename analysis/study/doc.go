// Package study traces many random binders, and sums them up as percentiles.
//
// [Run] takes a scenario and options, and returns a [Summary], which
// reports.Study writes as tables and plots. docs/reference/studies.md says how binders are drawn.
//
// A draw depends only on the [Plan] and its own number, so shards, resumed runs
// and any number of cores give the same results. A program that keeps draws
// itself uses the steps of Run: [NewPlan], [Trace] and [Summarise], with
// [Confirm] before it adds to draws that were made earlier. The subpackage
// store does that with the files of a folder. This package opens none.
package study
