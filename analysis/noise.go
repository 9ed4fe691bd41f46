package analysis

import (
	"errors"

	"dslsim/parametric/dsl"
	"dslsim/parametric/robust"
)

// anyNoise finds each line's guarantee against noise of any shape.
func (j *job) anyNoise() (err error) {
	j.AnyNoise, err = robust.AnyNoises(j.Path.Model, j.Nominal, j.Margins)
	return err
}

// hurts finds where noise hurts each line. It comes just before the samples, which then find the path's basis at λ = 0.
func (j *job) hurts() (err error) {
	if j.opt.DataOnly && !j.opt.Hurt {
		return nil
	}
	j.opt.Progress("where noise hurts", samplesShare)
	j.Hurts, err = robust.Hurts(j.Path, j.Nominal)
	if errors.Is(err, dsl.ErrNoDerivative) && !j.opt.Hurt { // a singular equilibrium still has the rest of its report
		j.note("where noise hurts is left out, because %v", err)
		return nil
	}
	return err
}
