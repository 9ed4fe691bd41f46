package scenarios

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"dslsim/channel"
	"dslsim/internal/files/config"
	"dslsim/internal/files/input"
	"dslsim/internal/framing"
)

// A Scenario is a model and what the user asks of it.
type Scenario struct {
	Name  string
	Model *channel.Model
	// Binder is what the model was built from; nil if the model was given explicitly.
	Binder *channel.Binder

	// Direction is the Binder's, or what an explicit model states.
	Direction channel.Direction
	// OneOfBoth says that the file asks for both directions; see [Options.Directions].
	OneOfBoth bool

	// From and To are the range of λ as asked for, before it is cut to the model's domain.
	From, To float64
	// At lists the λ at which to report the allocation; nil for the default.
	At []float64
	// Targets holds each user's target in net Mbit/s, or NaN to use TargetShare of its nominal rate.
	Targets     []float64
	TargetShare float64
	// TargetKey is the key of a line that gives its target in this direction.
	TargetKey string
	// MaxMarginDB holds the SNR margin to which each line of the Binder is trained, or +Inf. Model is trained already.
	MaxMarginDB []float64

	// Causes lists the sources of noise that λ brings in, so that a limit can be given in their units.
	Causes []Cause

	// Impulses are the bursts of noise to survive. Framings holds each line's protection, and the impulses that reach it.
	Impulses []framing.Impulse
	Framings []framing.Line

	// Groups names, for each line of the Binder, the [[line]] that made it. The lines of a count share one.
	Groups []string
	// Rows holds, for each line of the Binder, its line number in a table of lines, or 0.
	Rows []int
	// Measured lists the lines that come from captures.
	Measured []MeasuredLine
	// FromCapture says that the file given was a capture, not a scenario, or that a modem's figures were typed in.
	FromCapture bool

	// Settings are the changes that were made to the file's keys.
	Settings []Setting

	Remedy  Remedy
	Study   Study
	Compare Compare

	// Assumptions says, in sentences, how the model was made.
	Assumptions []string
	Warnings    []string
	// Hash is the SHA-256 of the decoded text of all files read.
	Hash string

	preset          preset
	fextOffsetDB    float64
	fextOffsetGiven bool
	borrowsTargets  bool // the upstream is held to targets that may be meant for the downstream
	origin          origin
	inputs          inputs
	attenuations    [][]Attenuation // per line
	yardsticks      []*yardstick    // per line
	framed          []bool          // per line: its framing sets its efficiency
}

// An origin is what a scenario was read from.
type origin struct {
	options    Options
	path, text string
	// elsewhere are the places of the keys that act only in the other of both directions.
	elsewhere []string
}

// With reads the scenario again with further settings, exactly as if they had followed its own.
// It fails for a scenario that was not read by this package.
func (s *Scenario) With(ctx context.Context, more ...Setting) (*Scenario, error) {
	o := s.origin.options
	if s.origin.text == "" {
		return nil, errors.New("the scenario was not read from a text, so its keys cannot be set")
	}
	o.Context, o.Set = ctx, slices.Concat(o.Set, more)
	changed, err := o.Parse(s.origin.path, s.origin.text)
	if err == nil {
		changed.origin.elsewhere = s.origin.elsewhere
		changed.dropWarningsOfOtherDirection()
	}
	return changed, err
}

// Remedy says where to look for the extra power that restores the targets.
type Remedy struct {
	Asked  bool
	Lambda float64 // NaN for the end of the range
	Users  []int   // the lines to raise one at a time; nil for the default
}

// Study says how random binders are drawn.
type Study struct {
	// LengthSpread is the share by which a line's length may differ, either way, from the scenario's.
	LengthSpread float64
}

// Compare says how allocations are compared.
type Compare struct {
	Lambda float64
	// Group lists the lines on the first axis of the rate region; nil for the default.
	Group []int
}

// reader holds what is shared while a scenario and the files it names are read.
type reader struct {
	log    input.Log
	path   string
	digest hash.Hash
	names  names

	// files holds the paths that are not relative to the scenario, by the names that stand for them there.
	files map[string]string
	// lines holds each line of the binder as it was read.
	lines []readLine
	// impulses is the key of the [[impulse]] tables, and protected holds each line's keys of protection.
	impulses  config.Value
	protected []protectedLine
	said      []string // the messages that are given only once
	// figuresByDirection says that the modems' figures come from columns that name their direction.
	figuresByDirection bool
	// texts, if not nil, collects the data files that are read.
	texts []string

	options Options
	failure error // what ended the reading, other than a fault in the input

	Scenario
}

func (o Options) newReader(path string) *reader {
	return &reader{path: path, digest: sha256.New(), options: o}
}

func (r *reader) record(text string) {
	text = strings.TrimRight(text, "\n")
	fmt.Fprintln(r.digest, len(text))
	io.WriteString(r.digest, text)
}

// file reads the data file that a key names, relative to the scenario.
func (r *reader) file(key config.Value) (path, text string, ok bool) {
	return r.fileBy(key, func(f *input.File) (string, []string, error) { return f.Text(nil) })
}

func (r *reader) assume(format string, args ...any) {
	r.Assumptions = append(r.Assumptions, fmt.Sprintf(format, args...))
}

func (r *reader) scenario(text string) (*Scenario, error) {
	r.record(text)
	path, root := r.path, config.Parse(r.path, text, &r.log)
	if root == nil {
		return nil, r.log.Err()
	}
	if r.FromCapture {
		root.ForgetLines()
	}
	lineTables := r.applySettings(root)
	r.Name = root.Get("name").Text(strings.TrimSuffix(filepath.Base(path), filepath.Ext(path)))
	model := root.Get("model")
	r.impulses = root.Get("impulse")
	system, lines, perturbation, vectoring := root.Get("system"), root.Get("line"), root.Get("perturbation"), root.Get("vectoring")
	switch {
	case model.Given():
		for _, other := range []config.Value{system, lines, root.Get("lines_file"), perturbation, vectoring} {
			if other.Given() {
				other.Errorf("belongs to a scenario from geometry, and cannot stand beside [model]; remove one of them")
			}
		}
		if r.options.AddLines != nil || r.options.network != nil {
			model.Errorf("gives its lines as matrices, so none can be added; use a scenario from geometry")
		}
		r.explicit(model.Table())
	case system.Given() || lines.Given() || lineTables != nil:
		if !lines.Given() && !root.Get("lines_file").Given() && r.options.AddLines == nil && r.options.network == nil {
			lines.Errorf("missing; add a [[line]] with a length_m, or a lines_file above [system]")
		}
		r.geometry(system.Table(), lineTables, perturbation.Table(), vectoring)
	default:
		root.Errorf("the scenario needs [system] and [[line]], or [model]; `dslsim init` writes an example")
	}
	if r.Model != nil {
		r.finishFraming()
	}
	r.sweep(root.Get("sweep").Table())
	r.remedy(root.Get("remedy").Table())
	study, compare := root.Get("study").Table(), root.Get("compare").Table()
	r.Study.LengthSpread = study.Get("length_spread").Number(0, 0, 0.99)
	r.Compare = Compare{r.lambda(compare.Get("lambda"), 0, -huge, huge), r.names.list(compare.Get("group"))}
	readAxes(root.Get("vary"))
	for _, t := range []*config.Table{study, compare, root} {
		t.Done()
	}
	if err := r.log.Err(); err != nil {
		return nil, err
	}
	if r.failure != nil {
		return nil, fmt.Errorf("%s: %w", path, r.failure)
	}
	r.Warnings, r.Hash = r.log.Warnings, fmt.Sprintf("%x", r.digest.Sum(nil))
	r.inputs.root, r.inputs.lines = root, r.lines
	return &r.Scenario, nil
}

// huge is the largest magnitude of any number in a scenario.
const huge = 1e150

const defaultTargetShare = 0.9

func (r *reader) sweep(t *config.Table) {
	defer t.Done()
	r.From, r.To = 0, 1
	span := t.Get("lambda")
	ok := r.span(span)
	share := t.Get("target_share")
	r.TargetShare = share.Number(defaultTargetShare, 1e-6, 1)
	if r.TargetShare != defaultTargetShare && !slices.ContainsFunc(r.Targets, math.IsNaN) { // an export always states the default
		warnIdle(share, "every line has a target of its own")
	}
	at := t.Get("at")
	for _, item := range at.Items() {
		lambda := r.lambda(item, 0, -huge, huge)
		if ok && (lambda < r.From || lambda > r.To) {
			at.Errorf("%s is outside the range [%g, %g] of λ; widen sweep.lambda, or leave it out", item.Source(), r.From, r.To)
		}
		r.At = append(r.At, lambda)
	}
	if r.Model == nil {
		return
	}
	if low, high := r.Model.Domain(); r.From > high || r.To < low || math.IsInf(r.From, 1) || math.IsInf(r.To, -1) {
		span.Errorf("has no λ in [%g, %g], where all budgets and noises are nonnegative", low, high)
	}
}

// span reads the range of λ, and reports whether it is sound.
func (r *reader) span(key config.Value) bool {
	if !key.Given() {
		return true
	}
	if !key.IsList() || len(key.List()) != 2 {
		key.Errorf("needs two numbers, as [from, to]")
		return false
	}
	from, to := r.lambda(key.List()[0], 0, math.Inf(-1), math.Inf(1)), r.lambda(key.List()[1], 0, math.Inf(-1), math.Inf(1))
	if from > to {
		key.Errorf("the range is reversed; write [%g, %g]", to, from)
	}
	if from <= to {
		r.From, r.To = from, to
	}
	return from <= to
}

func (r *reader) remedy(t *config.Table) {
	defer t.Done()
	lambda, rise := t.Get("lambda"), t.Get("noise_db")
	r.Remedy = Remedy{t.Given(), r.lambda(lambda, math.NaN(), -huge, huge), r.names.list(t.Get("lines"))}
	db := rise.Number(0, -200, 200)
	switch {
	case r.Model == nil:
		return
	case rise.Given() && lambda.Given():
		rise.Errorf("give noise_db or lambda, not both")
	case rise.Given() && r.Model.CommonNoiseRise() == 0:
		rise.Errorf("λ does not raise all lines' noise alike; set perturbation.noise_db, or give remedy.lambda")
	case rise.Given():
		r.Remedy.Lambda, lambda = (channel.FromDB(db)-1)/r.Model.CommonNoiseRise(), rise
	}
	for v, noise := range r.Model.Noise {
		if t.Given() && math.FMA(r.Remedy.Lambda, r.Model.DeltaNoise[v], noise) < 0 {
			lambda.Errorf("makes the noise on some tone negative")
			break
		}
	}
}
