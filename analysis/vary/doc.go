// Package vary runs scenarios over a grid of values of their keys.
//
// Each point of the grid is read as a scenario of its own, and traced and checked
// as a single run would be. The points that differ only in the first key form a
// [Series]. Along it, [Run] finds the values at which each line's nominal rate
// crosses its target. If a key sets the power, it also finds the region of power
// and noise in which the lines hold their targets.
package vary
