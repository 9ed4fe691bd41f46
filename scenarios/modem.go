package scenarios

import (
	"context"
	"fmt"
	"math"
	"slices"

	"dslsim/channel"
	"dslsim/internal/files/config"
	"dslsim/parametric/training"
)

// modemKeys are the keys that say how a line's modem behaves. They stand in [system] or in a [[line]].
type modemKeys struct {
	efficiency  float64
	maxMarginDB float64 // +Inf for none
	flat        bool
	shaping     setting[shaping]

	efficiencyGiven, loadingGiven bool
}

// A shaping is downstream power back-off as a scenario gives it, before the line's cable is known.
type shaping struct {
	on           bool
	feederLength float64 // NaN if the loss is given by ESEL
	backoff      channel.DownstreamBackoff
}

// readModemKeys returns the inherited keys with the table's own in their place.
func readModemKeys(t *config.Table, k modemKeys, p channel.Profile) modemKeys {
	k.efficiency = efficiency(t.Get("efficiency"), k.efficiency)
	k.efficiencyGiven = k.efficiencyGiven || t.Get("efficiency").Given()
	most := t.Get("max_margin_db")
	if most.IsText() {
		most.Choice("none", []string{"none"})
		k.maxMarginDB = math.Inf(1)
	} else {
		k.maxMarginDB = most.Number(k.maxMarginDB, -maxDB, math.Inf(1))
	}
	if most.Given() && k.maxMarginDB < p.MarginDB {
		most.Errorf("is %g, below the margin_db of %g that every line keeps; raise it, or lower margin_db", k.maxMarginDB, p.MarginDB)
	}
	if loading := t.Get("loading"); loading.Given() {
		k.loadingGiven = true
		k.flat = loading.Choice("waterfill", []string{"waterfill", "flat"}, spellings("waterfilling", "waterfill")...) == "flat"
	}
	k.shaping = readShaping(t.Get("dpbo"), p).or(k.shaping)
	return k
}

// efficiency reads a net rate's share of the line rate.
func efficiency(key config.Value, fallback float64) float64 {
	const least = 1e-6
	share := key.Number(fallback, 0, huge)
	switch {
	case share > 1 && share <= 100:
		key.Errorf("is %g, but a net rate cannot pass the line rate; for %g%% write %g", share, share, share/100)
	case share > 1 || share < least:
		key.Errorf("is %g; give the net rate over the line rate, above 0 and at most 1, such as 0.8", share)
	default:
		return share
	}
	return fallback
}

// The defaults and ranges of downstream power back-off.
const (
	shapedTopKHz, leastUsableDBmHz = 2208, -101.5
	mostESEL                       = 255.5
	leastCableTerm, mostCableTerm  = -1, 1.5
)

func readShaping(key config.Value, p channel.Profile) setting[shaping] {
	s := setting[shaping]{key: key}
	if !key.Given() || key.IsText() {
		key.Choice("none", []string{"none"})
		return s
	}
	if p.Direction != channel.Downstream {
		key.Errorf(`applies downstream; remove the key, or use backoff upstream`)
	}
	t := key.Table()
	defer t.Done()
	length, esel, top := lengthKey(t, "length"), t.Get("esel_db"), t.Get("top_khz")
	s.value = shaping{on: true, feederLength: length.metres(math.NaN()), backoff: channel.DownstreamBackoff{
		ESEL:        esel.Number(0, 0, mostESEL),
		TopHz:       1e3 * top.Number(shapedTopKHz, 0, maxKHz),
		UsableDBmHz: level(t.Get("mus_dbm_hz"), leastUsableDBmHz, -40),
	}}
	warnOfMHz(top, s.value.backoff.TopHz)
	if length.Given() == esel.Given() {
		key.Errorf("needs either length_m, the cable from the exchange, or esel_db with a, b and c")
	}
	if s.value.feederLength > 0 && s.value.feederLength < shortestLoop {
		length.Warnf("%g m is very short; if it is in km, write %g", s.value.feederLength, 1e3*s.value.feederLength)
	}
	term := func(name string) float64 {
		key := t.Get(name)
		if key.Given() && !esel.Given() {
			key.Errorf("belongs with esel_db; beside length_m the loss comes from the line's cable")
		} else if !key.Given() && esel.Given() && !length.Given() {
			key.Errorf("missing; the loss is esel_db·(a + b·√f + c·f), with f in MHz")
		}
		return key.Number(0, leastCableTerm, mostCableTerm)
	}
	s.value.backoff.A, s.value.backoff.B, s.value.backoff.C = term("a"), term("b"), term("c")
	return s
}

// of returns the back-off of a line with the given cable, or nil.
func (s shaping) of(cable string) *channel.DownstreamBackoff {
	if !s.on {
		return nil
	}
	if !math.IsNaN(s.feederLength) {
		c, _ := channel.CableByName(cable)
		s.backoff.Feeder = channel.Loop{{Cable: c, Length: s.feederLength}}
	}
	return &s.backoff
}

// assumeModems says how the lines of a binder behave, and warns of keys that cannot do what they seem to.
func (r *reader) assumeModems(b *channel.Binder, system *config.Table) {
	var flat, shaped, trained, flatAndStepped, idle int
	for i, l := range b.Lines {
		trains := !math.IsInf(r.MaxMarginDB[i], 1)
		flat += one(l.Flat)
		shaped += one(l.Shaping != nil)
		trained += one(trains)
		flatAndStepped += one(l.Flat && l.PowerStepDB != 0)
		idle += one(trains && b.Profile.BitCap == 0 && !(r.Targets[i] > 0))
	}
	say := func(lines int, what string) {
		if lines > 0 {
			r.assume("On %d of %d lines, %s.", lines, len(b.Lines), what)
		}
	}
	say(flat, "loading is flat: the line sends its mask under the one level that spends its budget, and does not adapt to noise")
	say(shaped, "downstream power back-off holds the spectrum down to what an exchange line's signal has left at the cabinet")
	say(trained, "training at λ = 0 cuts the power back to the maximum SNR margin. The trained masks and budgets then hold at every λ, and a step in power counts from them")
	if flatAndStepped > 0 {
		system.Get("loading").Warnf("a flat line's level is set at λ = 0, so a power_db above 0 adds nothing to it, and under one below 0 it water-fills beneath that level; to keep it flat, change power_dbm instead")
	}
	if idle > 0 && idle == trained {
		system.Get("max_margin_db").Warnf("changes nothing, since there is no bit cap and its lines have no target_mbps")
	}
}

func one(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// Build returns the model of a binder with the scenario's lines, such as a copy of its own Binder
// with other lengths. The lines are trained to the scenario's maximum margins and targets,
// and a line whose protection sets its efficiency gets the one that suits its bits in this binder.
func (s *Scenario) Build(ctx context.Context, b *channel.Binder) (*channel.Model, training.Outcome, error) {
	m, err := b.Model()
	framed := err == nil && slices.Contains(s.framed, true)
	if framed {
		s.frame(m.Modems, m)
	}
	if err != nil || !slices.ContainsFunc(s.MaxMarginDB, func(db float64) bool { return !math.IsInf(db, 1) }) {
		return m, training.Outcome{Settled: true}, err
	}
	// Training changes the bits, and so the trellis code's share, on which a net target depends in turn.
	const rehearsals = 2
	for n := 0; framed && n < rehearsals; n++ {
		trial := *m
		trial.Mask, trial.UntrainedMask, trial.Modems = slices.Clone(m.Mask), slices.Clone(m.UntrainedMask), slices.Clone(m.Modems)
		trial.Budget, trial.DeltaBudget = slices.Clone(m.Budget), slices.Clone(m.DeltaBudget)
		if _, err := training.Train(ctx, &trial, s.MaxMarginDB, s.Targets); err != nil {
			return nil, training.Outcome{}, &trainingError{err}
		}
		s.frame(m.Modems, &trial)
	}
	outcome, err := training.Train(ctx, m, s.MaxMarginDB, s.Targets)
	if err != nil {
		return nil, outcome, &trainingError{err}
	}
	return m, outcome, nil
}

// A trainingError is a failure of the calculation, not a fault in the scenario.
type trainingError struct{ cause error }

func (e *trainingError) Error() string { return fmt.Sprintf("training failed: %v", e.cause) }
func (e *trainingError) Unwrap() error { return e.cause }
