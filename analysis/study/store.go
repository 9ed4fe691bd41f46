package study

import (
	"bufio"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"dslsim/internal/input"
)

// A Source is the draws of a plan, which it can write as often as asked: the rows of draws.csv, without the header.
type Source struct {
	Plan
	Copy func(io.Writer) error
}

// manifest is study.json.
type manifest struct {
	Plan
	Failed int    `json:"failed"`
	SHA256 string `json:"draws_sha256"`
}

// Store writes draws.csv, and study.json with its checksum and the number of failed draws.
func (s Source) Store(create func(name string, write func(io.Writer) error) error, failed int) error {
	digest := sha256.New()
	err := create("draws.csv", func(w io.Writer) error {
		buffered := bufio.NewWriter(io.MultiWriter(w, digest))
		buffered.WriteString(s.header())
		if err := s.Copy(buffered); err != nil {
			return err
		}
		return buffered.Flush()
	})
	if err != nil {
		return err
	}
	return create("study.json", func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(manifest{s.Plan, failed, fmt.Sprintf("%x", digest.Sum(nil))})
	})
}

func copyFile(w io.Writer, path string, skip int) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	_, err = io.Copy(w, io.NewSectionReader(f, int64(skip), 1<<62))
	return err
}

// Load opens the finished study or shard in a folder, and checks that its draws are as they were written.
func Load(folder string) (Source, error) {
	path, draws := filepath.Join(folder, "study.json"), filepath.Join(folder, "draws.csv")
	text, err := input.ReadFile(path, input.MaxTOML)
	if err != nil {
		return Source{}, input.Errorf("%s: %v; has this shard finished?", path, err)
	}
	var m manifest
	if err := json.Unmarshal([]byte(text), &m); err != nil || !m.valid() {
		return Source{}, input.Errorf("%s: not a study of format %d; run the shard again", path, format)
	}
	digest := sha256.New()
	if err := copyFile(digest, draws, 0); err != nil || fmt.Sprintf("%x", digest.Sum(nil)) != m.SHA256 {
		return Source{}, input.Errorf("%s: is missing or has changed since it was written; run the shard again", draws)
	}
	return Source{m.Plan, func(w io.Writer) error { return copyFile(w, draws, len(m.header())) }}, nil
}

// Is reports whether the source holds the draws of a plan.
func (s Source) Is(p Plan) bool { return s.line() == p.line() }

// Sibling reports whether the source is another shard of the same study as a plan.
func (s Source) Sibling(p Plan) bool { return s.Shard != p.Shard && s.difference(p) == "" }

// Merge joins all the shards of one study, in any order.
func Merge(folders []string) (Source, error) {
	var log input.Log
	var first Source
	var firstFolder string
	var unread []error
	shards, where := map[int]Source{}, map[int]string{}
	for _, folder := range folders {
		s, err := Load(folder)
		if err != nil {
			unread = append(unread, err)
			continue
		}
		if len(shards) == 0 {
			first, firstFolder = s, folder
		}
		if difference := s.difference(first.Plan); difference != "" {
			log.Errorf(folder, 0, "mismatched shard: it differs from %s in its %s", firstFolder, difference)
		} else if other, repeated := where[s.Shard]; repeated {
			log.Errorf(folder, 0, "repeated shard: %s is shard %d/%d too", other, s.Shard, s.Shards)
		} else {
			shards[s.Shard], where[s.Shard] = s, folder
		}
	}
	var order []Source
	for shard := 1; shard <= first.Shards; shard++ {
		if order = append(order, shards[shard]); where[shard] == "" {
			log.Errorf("merge", 0, "missing shard %d/%d; run it, and name its folder", shard, first.Shards)
		}
	}
	whole := shards[1].Plan
	whole.Shard, whole.Shards = 1, 1
	return Source{whole, func(w io.Writer) error {
		for _, s := range order {
			if err := s.Copy(w); err != nil {
				return err
			}
		}
		return nil
	}}, errors.Join(append(unread, log.Err())...)
}
