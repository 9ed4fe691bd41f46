package analysis

// An ImpulseCheck says whether one line survives one of the scenario's impulses.
type ImpulseCheck struct{}

func (j *job) checkImpulses() error { return nil }
