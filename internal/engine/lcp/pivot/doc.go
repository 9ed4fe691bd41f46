// Package pivot does exact work on a complementarity problem by principal pivots. A [Basis] proves
// infeasibility, finds the optimal partition, and solves the derivative subproblem at a transition.
// [Solve] and [Start] begin at the interior point, and pivot only from there.
package pivot
