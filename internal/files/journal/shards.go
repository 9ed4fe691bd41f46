package journal

import "dslsim/internal/files/input"

// Span returns the first and last of so many items that fall to one shard. Items and shards count from 1.
func Span(shard, shards, items int) (first, last int) {
	return (shard-1)*items/shards + 1, shard * items / shards
}

// A Roll checks that some folders are the shards of one job, each once. Its zero value is empty.
type Roll struct {
	input.Log
	where  map[int]string
	first  string
	shards int
}

// Add enters a folder, and reports whether it belongs. Mismatch names what sets it apart from the first that did, or is empty.
func (r *Roll) Add(folder string, shard, shards int, mismatch string) bool {
	if r.where == nil {
		r.where, r.first, r.shards = map[int]string{}, folder, shards
	}
	switch other, repeated := r.where[shard]; {
	case mismatch != "":
		r.Errorf(folder, 0, "mismatched shard: it differs from %s in its %s", r.first, mismatch)
	case repeated:
		r.Errorf(folder, 0, "repeated shard: %s is shard %d/%d too", other, shard, shards)
	default:
		r.where[shard] = folder
		return true
	}
	return false
}

// NeedAll logs an error for each shard that is missing.
func (r *Roll) NeedAll() {
	for shard := 1; shard <= r.shards; shard++ {
		if _, found := r.where[shard]; !found {
			r.Errorf("merge", 0, "missing shard %d/%d; run it, and name its folder", shard, r.shards)
		}
	}
}
