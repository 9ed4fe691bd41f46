// Package analysis is dslsim's main job as one call: [Run] takes a scenario and
// options, and returns a plain [Result].
//
// Run traces the equilibrium, and finds the margins, the weak bands and the
// remedies. It decides how much searching a binder's size allows, and says in the
// result's notes what it left out. It neither prints nor writes files: package
// reports does that.
//
// The packages beneath this one are the other analyses, each with the same shape.
package analysis
