package walk

import (
	"errors"
	"math"

	"dslsim/parametric/dsl/internal/basis"
	"dslsim/parametric/dsl/internal/kkt"
	"dslsim/parametric/dsl/internal/num"
)

const (
	// jumpTol is the change in a power, relative to its water level, that counts as a jump.
	// It is a hundred times kkt.Tolerance, so that no accepted error passes for one.
	jumpTol = 1e-7
	// With asymmetric crosstalk users can chase each other for ever. These generous limits
	// on the drives in one jump end that, and the walk returns to its last checkpoint.
	maxDrives        = 200
	maxDrivesPerUser = 20
)

var errRestless = errors.New("the users do not settle after the fold")

// jump leaves a fold. Variable v is about to pass its bound, and the basis that
// holds it leads back in λ. So λ stays, and its user moves power as it wants to
// while all basic variables respond. Then the same is done for every variable
// whose F has the wrong sign, until there is none.
//
// With symmetric crosstalk each such move lowers the objective, as a round of
// water-filling would, so this ends.
func (t *walker) jump(v int) error {
	first, moved := v, 0.0
	for drives := 0; v >= 0; drives++ {
		if drives > maxDrives+maxDrivesPerUser*t.s.Users()+len(t.ties) {
			return errRestless
		}
		_, i := t.s.Split(v)
		level := math.Abs(t.s.WaterLevel(i).Value)
		distance, err := t.drive(v)
		if err != nil {
			return err
		}
		moved = max(moved, distance/level)
		v = t.mostViolated()
	}
	if moved > jumpTol {
		t.rec.JumpAt(first)
	}
	t.stale = t.stale || t.qp
	return nil
}

// mostViolated returns the variable whose F is furthest on the wrong side, or -1.
func (t *walker) mostViolated() int {
	s, w := t.s, t.watch
	if len(w.lists) > 1 && w.innermost() == 0 {
		w.fill(1, 0, math.Inf(1))
	}
	t.chosen = t.chosen[:0]
	for _, v := range w.lists[w.innermost()].vars {
		if s.State(int(v)) != kkt.On && !s.BudgetDetermined(int(v)) {
			t.chosen = append(t.chosen, v)
		}
	}
	best, worst := -1, clearTol
	for n, e := range t.evalChosen(s.Unknowns()) {
		v := int(t.chosen[n])
		if gap, _ := s.Approach(v, e.Value, s.State(v) == kkt.Mask); -gap > worst*e.Size {
			best, worst = v, -gap/e.Size
		}
	}
	return best
}

// evalChosen evaluates the chosen variables at the current λ, for the given unknowns.
func (t *walker) evalChosen(x []basis.Sized) []basis.Sized {
	t.values = t.s.Given(t.values, t.chosen, x)
	return t.values
}

// drive moves the power of v off its bound until its F is zero or it reaches the
// other bound. Basic variables that reach a bound on the way leave the basis.
// It returns how far the power moved.
func (t *walker) drive(v int) (float64, error) {
	s, p := t.s, &t.pivot
	k, user := s.Split(v)
	sign, other := 1.0, kkt.Mask
	if s.State(v) == kkt.Mask {
		sign, other = -1, kkt.Off
	}
	start := s.FixedPower(v)
	s.StartDrive(v)
	for {
		s.Prepare(p, v)
		step, to := s.Model().Mask[v]-math.Abs(s.DrivingPower()-start), other
		if p.Convex() {
			if settle := max(0, -sign*s.Now(v).Value/p.Curvature()); settle < step {
				step, to = settle, kkt.On
			}
		}
		step, blocker := t.block(sign, step)
		if math.IsInf(step, 1) {
			return 0, basis.ErrSingular
		}
		s.Slide(p, sign*step)
		distance := math.Abs(s.DrivingPower() - start)
		_, i := s.Split(max(0, blocker.Variable))
		switch {
		case blocker.Variable < 0 && to == kkt.On:
			return distance, t.apply(kkt.On)
		case blocker.Variable < 0:
			t.rec.Touch(v)
			s.Park(other)
			t.watch.admit(k)
			return distance, nil
		case i == user && s.BasicTones(i) == 1:
			return distance, t.replace(blocker, basis.Move{Variable: v, To: kkt.On})
		}
		s.Prepare(p, blocker.Variable)
		if err := t.apply(blocker.To); err != nil {
			return 0, err
		}
	}
}

// block shortens a step of the prepared variable to where a basic variable
// reaches a bound. The move it returns has v = -1 if none does.
func (t *walker) block(sign, limit float64) (float64, basis.Move) {
	s, w, p := t.s, t.watch, &t.pivot
	tone, user := s.Split(p.Variable())
	line, push := append(t.line[:0], s.Unknowns()...), t.push[:0]
	for i, x := range p.Push() {
		line[i].Slope, line[i].SlopeSize = sign*x, math.Abs(x)
		push = append(push, sign*x)
	}
	t.line, t.push = line, push
	for {
		t.chooseBlockers(tone, user)
		step, blocker := limit, basis.Move{Variable: -1}
		for n, e := range t.evalChosen(line) {
			v := int(t.chosen[n])
			rate := e.Slope - s.DirectSlope(v) // λ stands still
			if k, i := s.Split(v); k == tone {
				rate += sign * p.Column(i)
			}
			gap, to := s.Approach(v, e.Value, rate > 0)
			rate = math.Abs(rate)
			if rate > num.TieTol*e.SlopeSize && gap < rate*step {
				step, blocker = max(0, gap/rate), basis.Move{Variable: v, To: to}
			}
		}
		broken := w.broken(step, push)
		if broken == 0 {
			return step, blocker
		}
		w.invalidate(broken)
	}
}

// chooseBlockers chooses the basic variables that could block a user's drive on a tone: those of the tone, and the watched ones.
// Another user's only basic variable cannot, since its budget holds it.
func (t *walker) chooseBlockers(tone, user int) {
	s := t.s
	t.chosen = t.chosen[:0]
	choose := func(v int) {
		if _, i := s.Split(v); s.State(v) == kkt.On && (i == user || s.BasicTones(i) != 1) {
			t.chosen = append(t.chosen, int32(v))
		}
	}
	for i := range s.Users() {
		choose(tone*s.Users() + i)
	}
	for _, v := range t.watch.lists[t.watch.innermost()].vars {
		choose(int(v))
	}
}
