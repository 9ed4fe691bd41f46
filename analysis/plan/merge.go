package plan

import (
	"errors"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"dslsim/internal/files/input"
	"dslsim/internal/files/journal"
)

// IsFolder reports whether a folder holds a plan, finished or not.
func IsFolder(folder string) bool {
	return slices.ContainsFunc([]string{shardName, journalName, "plan.csv"}, func(name string) bool {
		_, err := os.Stat(filepath.Join(folder, name))
		return err == nil
	})
}

// Merge joins the shards of one plan, given in any order, into what one run would give. It changes none of them.
func Merge(folders []string) (*Result, error) {
	var roll journal.Roll
	var unread []error
	var first Head
	r, shards := &Result{}, map[int]*journal.File{}
	for _, folder := range folders {
		head, j, err := readJournal(filepath.Join(folder, shardName))
		if from, to := head.span(); err == nil && j == nil {
			err = input.Errorf("%s: holds no finished shard of a plan; run `dslsim plan` with --shard, or run it again to resume", folder)
		} else if err == nil && j.Count < to-from {
			err = input.Errorf("%s: has changed since it was written; run the shard again", j.Path)
		}
		if err != nil {
			unread = append(unread, err)
			continue
		}
		if len(shards) == 0 {
			first = head
		}
		if roll.Add(folder, head.Shard, head.Shards, head.difference(first)) {
			if shards[head.Shard] = j; head.Shard == 1 {
				r.Head = head
			}
		}
	}
	roll.NeedAll()
	if err := errors.Join(append(unread, roll.Err())...); err != nil {
		return nil, err
	}
	r.Shard, r.Shards = 0, 0
	for _, shard := range slices.Sorted(maps.Keys(shards)) {
		if err := r.add(shards[shard]); err != nil {
			return nil, err
		}
	}
	return r, nil
}
