package store

import (
	"cmp"
	"context"
	"errors"
	"os"
	"path/filepath"
	"slices"

	"dslsim/analysis/study"
	"dslsim/internal/files/input"
	"dslsim/internal/files/journal"
	"dslsim/scenarios"
)

// MergeOptions say what [Merge] accepts.
type MergeOptions struct {
	// Unfinished allows shards to be missing, and takes a folder's journal if it has one.
	Unfinished bool
	// ScenarioPath names the scenario, which is read only if the shards are of different versions.
	// If it is empty, the paths that the shards recorded are tried.
	ScenarioPath string
	// Set are the settings with which the study read its scenario.
	Set []scenarios.Setting
	// Version is the calling program's. It is recorded if the shards had to be confirmed.
	Version string
	// Note, if not nil, is told if some columns are left out.
	Note func(message string)
}

// Merge joins the shards of one study, given in any order. It changes none of them.
// Shards of different versions are joined only if this version makes the same draws as each.
func Merge(ctx context.Context, folders []string, opt MergeOptions) (*Source, error) {
	shards, err := readShards(folders, opt.Unfinished)
	if err != nil {
		return nil, err
	}
	whole := shards[0].Plan
	if slices.ContainsFunc(shards, func(s *Source) bool { return !alike(s.Plan, whole) }) {
		whole, err = confirmShards(ctx, shards, opt)
		if err != nil {
			return nil, err
		}
	}
	whole = adopt(whole, orDiscard(opt.Note), shards...)
	whole.Shard, whole.Shards = 1, 1
	return &Source{Plan: whole, Draws: func(yield func(study.Draw, error) bool) {
		for _, s := range shards {
			for d, err := range s.Draws {
				if !yield(d, err) || err != nil {
					return
				}
			}
		}
	}}, nil
}

// readShard opens the draws of one folder.
func readShard(folder string, unfinished bool) (*Source, error) {
	journalPath := filepath.Join(folder, journalName)
	if unfinished {
		j, err := readJournal(journalPath)
		if err != nil {
			return nil, err
		}
		if j != nil {
			return &j.Source, nil
		}
	}
	s, err := readFinished(folder)
	if err != nil {
		_, noJournal := os.Stat(journalPath)
		if noJournal == nil && !unfinished {
			return nil, input.Errorf("%s: this shard has not finished; run it again to resume, or add --unfinished to summarise the draws made so far", folder)
		}
		return nil, err
	}
	if s.count != size(s.Plan) {
		return nil, input.Errorf("%s: holds the summary of an unfinished study; name the folders that it was made from", folder)
	}
	return s, nil
}

// readShards opens the shards of one study and puts them in order. It reports all their faults at once.
func readShards(folders []string, unfinished bool) ([]*Source, error) {
	var roll journal.Roll
	var unread []error
	var shards []*Source
	draws := 0
	for _, folder := range folders {
		s, err := readShard(folder, unfinished)
		if err != nil {
			unread = append(unread, err)
			continue
		}
		first := s.Plan
		if len(shards) > 0 {
			first = shards[0].Plan
		}
		if roll.Add(folder, s.Plan.Shard, s.Plan.Shards, difference(s.Plan, first)) {
			shards, draws = append(shards, s), draws+s.count
		}
	}
	if !unfinished {
		roll.NeedAll()
	}
	if err := errors.Join(append(unread, roll.Err())...); err != nil {
		return nil, err
	}
	if draws == 0 {
		return nil, input.Errorf("merge: no draw has been made yet")
	}
	slices.SortFunc(shards, func(a, b *Source) int { return cmp.Compare(a.Plan.Shard, b.Plan.Shard) })
	return shards, nil
}

// alike reports whether two shards of one study come from the same version and model, so that neither needs confirming.
func alike(p, q study.Plan) bool {
	sameModel := len(p.Fingerprint) == len(q.Fingerprint) && len(p.Fingerprint.Differences(q.Fingerprint)) == 0
	sameAxis := slices.Equal(p.Lambdas, q.Lambdas) && slices.Equal(p.NoiseRise, q.NoiseRise) && p.AxisRise == q.AxisRise && p.AxisPeak == q.AxisPeak
	return p.Version == q.Version && sameModel && sameAxis && slices.Equal(p.Users, q.Users)
}

// confirmShards checks one shard of each version against this one, and returns this version's plan for the study.
func confirmShards(ctx context.Context, shards []*Source, opt MergeOptions) (study.Plan, error) {
	s, err := findScenario(shards, opt.ScenarioPath, scenarios.Options{Set: opt.Set})
	if err != nil {
		return study.Plan{}, err
	}
	first := shards[0].Plan
	now, err := study.NewPlan(s, study.Options{Seed: first.Seed, Draws: first.Draws, Version: opt.Version})
	if err != nil {
		return study.Plan{}, err
	}
	now.Name, now.Architecture = first.Name, first.Architecture
	// Of each version, the shard with the most draws is the one to check.
	largestFirst := slices.SortedStableFunc(slices.Values(shards), func(a, b *Source) int { return cmp.Compare(b.count, a.count) })
	var confirmed []study.Plan
	var log input.Log
	for _, shard := range largestFirst {
		if slices.ContainsFunc(confirmed, func(p study.Plan) bool { return alike(p, shard.Plan) }) {
			continue
		}
		var changed *study.ChangeError
		err := study.Confirm(ctx, s, now, shard.Plan, shard.Draws)
		switch {
		case errors.As(err, &changed):
			folder := filepath.Dir(shard.path)
			log.Errorf(folder, 0, "mismatched shard: version %s made it, and the model has changed since: %v. Draws of two models are never mixed. "+
				"Run the shard again, or summarise the shards of one version with `dslsim merge --unfinished`", shard.Plan.Version, changed)
		case err != nil:
			return study.Plan{}, err
		default:
			confirmed = append(confirmed, shard.Plan)
		}
	}
	return now, log.Err()
}

// findScenario reads the shards' scenario from the given path, or else from one that a shard recorded.
func findScenario(shards []*Source, path string, reading scenarios.Options) (*scenarios.Scenario, error) {
	hash := shards[0].Plan.InputHash
	if path != "" {
		s, err := reading.Load(path)
		if err == nil && s.Hash != hash {
			return nil, input.Errorf("%s: is not the scenario of these shards, or has been edited since they were made", path)
		}
		return s, err
	}
	var recorded []string
	for _, shard := range shards {
		recorded = append(recorded, shard.scenario)
	}
	for _, path := range distinct(recorded, "") {
		s, err := reading.Load(path)
		if err == nil && s.Hash == hash {
			return s, nil
		}
	}
	return nil, input.Errorf("merge: the shards were made by different versions; name their scenario with --scenario, and repeat any --set, so that it can be checked that their model is the same")
}
