// Package walk follows the optimal basis as the costs and bounds move along a direction:
// one transition at a time ([Walk.Turn], [Walk.Advance]), or many simple ones in a [Walk.Run].
package walk
