// Package kkt states the equilibrium conditions and checks an allocation against them.
// The check reads only the model and the powers, so it shares no shortcut with the solvers.
package kkt
