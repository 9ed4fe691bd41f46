package store

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"dslsim/analysis/study"
	"dslsim/internal/files/input"
	"dslsim/scenarios"
)

// Options are those of a study, and what its folder needs besides.
type Options struct {
	study.Options
	// ScenarioPath, if given, is named in errors, and recorded in a shard for [Merge].
	ScenarioPath string
	// Note and Warn, if not nil, are told what is done with the draws that the folder already holds.
	Note, Warn func(message string)
}

// Run makes the draws of a study that the folder, which must exist, does not hold yet.
// They stay in its journal, whatever goes wrong, until the caller has stored them and calls [Source.Finish].
func Run(ctx context.Context, folder string, s *scenarios.Scenario, opt Options) (*Source, error) {
	plan, err := study.NewPlan(s, opt.Options)
	if err != nil && opt.ScenarioPath != "" {
		return nil, fmt.Errorf("%s: %w", opt.ScenarioPath, err)
	} else if err != nil {
		return nil, err
	}
	r := run{ctx: ctx, folder: folder, scenario: s, plan: plan, note: orDiscard(opt.Note)}
	if plan.Shards > 1 && opt.ScenarioPath != "" {
		r.scenarioPath, _ = filepath.Abs(opt.ScenarioPath) // without it, Merge asks
	}
	finished, warning, err := r.reuse()
	if finished != nil || err != nil {
		return finished, err
	}
	j, err := r.openJournal()
	if err != nil {
		return nil, err
	}
	if warning != "" {
		orDiscard(opt.Warn)(warning)
	}
	first, _ := plan.Span()
	err = j.extend(study.Trace(ctx, s, j.Plan, first+j.count), func() {
		if opt.Progress != nil {
			opt.Progress(j.count, size(plan))
		}
	})
	if err != nil && j.count == 0 {
		return nil, errors.Join(err, os.Remove(j.path))
	} else if err != nil {
		r.note(fmt.Sprintf("%d draws are kept; run the same command to resume", j.count))
		return nil, err
	}
	j.journal = j.path
	return &j.Source, nil
}

// Finish removes the journal in which [Run] gathered the draws, if there is one.
// Call it once the files of [Source.Write] are in place.
func (s *Source) Finish() error {
	if s.journal == "" {
		return nil
	}
	return os.Remove(s.journal)
}

// A run is a study and the folder that it goes to.
type run struct {
	ctx          context.Context
	folder       string
	scenario     *scenarios.Scenario
	scenarioPath string
	plan         study.Plan
	note         func(string)
}

// reuse returns the folder's finished draws if they are this study's. If they are another's, it returns a warning.
func (r run) reuse() (finished *Source, warning string, err error) {
	finished, err = readFinished(r.folder)
	if err != nil {
		return nil, "", nil // there is nothing to reuse
	}
	if difference(r.plan, finished.Plan) != "" || finished.count != size(finished.Plan) {
		return nil, fmt.Sprintf("%s holds another study, of %d draws, which is replaced when this one is done", r.folder, finished.Plan.Draws), nil
	}
	if finished.Plan.Shard != r.plan.Shard {
		return nil, "", input.Errorf("%s holds shard %d/%d of this study; give each shard its own --out", r.folder, finished.Plan.Shard, finished.Plan.Shards)
	}
	var changed *study.ChangeError
	err = study.Confirm(r.ctx, r.scenario, r.plan, finished.Plan, finished.Draws)
	if errors.As(err, &changed) {
		return nil, fmt.Sprintf("%s holds this study as version %s made it, and the model has changed since: %v. It is replaced when this one is done; to keep it, stop now and choose another --out",
			r.folder, finished.Plan.Version, changed), nil
	} else if err != nil {
		return nil, "", err
	}
	r.note("these draws are already traced, and are reused")
	return &Source{Plan: adopt(r.plan, r.note, finished), Draws: finished.Draws, scenario: r.scenarioPath}, "", nil
}

// openJournal starts a journal, or takes up the folder's if its draws are this study's.
func (r run) openJournal() (*drawJournal, error) {
	path := filepath.Join(r.folder, journalName)
	j, err := readJournal(path)
	if err != nil {
		return nil, err
	}
	if j == nil || j.count == 0 {
		return writeJournal(path, r.plan, r.scenarioPath, nil)
	}
	other := difference(r.plan, j.Plan)
	if other == "" && j.Plan.Shard != r.plan.Shard {
		other = fmt.Sprintf("shard (%d against %d)", r.plan.Shard, j.Plan.Shard)
	}
	if other != "" {
		return nil, input.Errorf("%s: holds an unfinished study with another %s; finish that study, delete the file, or choose another --out", path, other)
	}
	var changed *study.ChangeError
	err = study.Confirm(r.ctx, r.scenario, r.plan, j.Plan, j.Draws)
	if errors.As(err, &changed) {
		folder := filepath.Clean(r.folder)
		return nil, input.Errorf(`%s: its %d draws were made by version %s, and the model has changed since: %v.
Draws of two models are never mixed, and the journal is left as it is. To summarise the draws already made, run
  dslsim merge --unfinished %s --out %s
To make the study with the present model, choose another --out.`,
			path, j.count, j.Plan.Version, changed, shellWord(folder), shellWord(folder+"-unfinished"))
	} else if err != nil {
		return nil, err
	}
	if j.Plan.Version == r.plan.Version {
		r.note(fmt.Sprintf("resuming after %d draws", j.count))
	} else {
		r.note(fmt.Sprintf("resuming after %d draws of version %s, whose model is the same", j.count, j.Plan.Version))
	}
	plan := adopt(r.plan, r.note, &j.Source)
	if headLine(plan, r.scenarioPath) == j.file.Head {
		return j, nil
	}
	return writeJournal(path, plan, r.scenarioPath, j.Draws)
}

var plainWord = regexp.MustCompile(`^[\pL\pN_./:+-]+$`)

// shellWord quotes a path, if need be, so that a command that names it can be pasted into a shell.
func shellWord(path string) string {
	if strings.HasPrefix(path, "-") {
		path = "./" + path
	}
	if plainWord.MatchString(path) {
		return path
	}
	return "'" + strings.ReplaceAll(path, "'", `'\''`) + "'"
}
