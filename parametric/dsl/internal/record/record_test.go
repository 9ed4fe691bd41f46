package record

import (
	"slices"
	"testing"

	"dslsim/channel"
	"dslsim/internal/testkit"
	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/kkt"
)

func TestRestoreForgetsAndReplayRemembers(t *testing.T) {
	s := basis.New(testkit.Must(channel.NewModel(1, 2)))
	leg := NewLeg(s)
	commit := func(end float64, states ...kkt.State) {
		s.Factor(states)
		leg.Touch(0)
		leg.Touch(1)
		leg.Commit(s, end, false, basis.Objective{}, nil)
	}
	var saved Leg
	commit(1, kkt.Off, kkt.Off)
	leg.Save(&saved)
	commit(2, kkt.Mask, kkt.Off)
	leg.Restore(&saved)
	commit(3, kkt.Off, kkt.Mask)
	p := Join(nil, leg, 0, 3)
	if len(p.Pieces) != 2 || !slices.Equal(p.BasisOn(0), []kkt.State{kkt.Off, kkt.Off}) ||
		!slices.Equal(p.BasisOn(1), []kkt.State{kkt.Off, kkt.Mask}) {
		t.Errorf("pieces %+v", p.Pieces)
	}
}
