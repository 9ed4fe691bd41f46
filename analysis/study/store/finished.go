package store

import (
	"bufio"
	"crypto/sha256"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"dslsim/analysis/study"
	"dslsim/internal/files/input"
)

const manifestName, drawsName = "study.json", "draws.csv"

// manifest is study.json.
type manifest struct {
	record
	Failed    int    `json:"failed"`
	Unsettled int    `json:"unsettled_draws,omitempty"`
	Missing   int    `json:"missing_draws,omitempty"`
	SHA256    string `json:"draws_sha256"`
}

// Write writes draws.csv, and study.json with its checksum. It calls create once for each.
func (s *Source) Write(create func(name string, write func(io.Writer) error) error) error {
	m, digest := manifest{record: record{s.Plan, s.scenario}, Missing: size(s.Plan)}, sha256.New()
	err := create(drawsName, func(w io.Writer) error {
		buffered := bufio.NewWriter(io.MultiWriter(w, digest))
		buffered.WriteString(strings.Join(columns(s.Plan), ",") + "\n")
		for d, err := range s.Draws {
			if err != nil {
				return err
			}
			if _, err := buffered.Write(encode(s.Plan, d)); err != nil {
				return err
			}
			m.Missing--
			if d.Cause != "" {
				m.Failed++
			} else if d.Unsettled() {
				m.Unsettled++
			}
		}
		return buffered.Flush()
	})
	if err != nil {
		return err
	}
	m.SHA256 = fmt.Sprintf("%x", digest.Sum(nil))
	return create(manifestName, func(w io.Writer) error {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(m)
	})
}

// readFinished opens the draws.csv of a folder, and checks that it is as it was written.
// The draws of a summary of an unfinished study may have gaps, and are only counted.
func readFinished(folder string) (*Source, error) {
	path, draws := filepath.Join(folder, manifestName), filepath.Join(folder, drawsName)
	text, err := input.ReadFile(path, input.MaxTOML)
	if err != nil {
		return nil, input.Errorf("%s: %v; has this shard finished?", path, err)
	}
	var m manifest
	if json.Unmarshal([]byte(text), &m) != nil {
		return nil, input.Errorf("%s: not a study of format %d; run the shard again", path, study.Format)
	}
	if err := m.check(); err != nil {
		return nil, input.Errorf("%s: %v", path, err)
	}
	var header []string
	err = readChecked(draws, m.SHA256, func(r io.Reader) (err error) {
		header, err = csv.NewReader(r).Read()
		return err
	})
	if err != nil {
		return nil, input.Errorf("%s: is missing or has changed since it was written; run the shard again", draws)
	}
	l, err := newLayout(m.Plan, header)
	if err != nil {
		return nil, input.Errorf("%s: %v; run the shard again", draws, err)
	}
	m.Measures = l.measures
	s := &Source{Plan: m.Plan, path: path, count: size(m.Plan) - m.Missing, scenario: m.Scenario, unknown: l.unknown}
	s.Draws = func(yield func(study.Draw, error) bool) {
		wanted := true
		err := readChecked(draws, m.SHA256, func(r io.Reader) error {
			rows := l.reader(r)
			if _, err := rows.Read(); err != nil { // the header
				return err
			}
			first, last := m.Span()
			for number := first; number <= last && wanted; number++ {
				d, err := l.decode(rows, number)
				if err != nil {
					return err
				}
				wanted = yield(d, nil)
			}
			return nil
		})
		if err != nil && wanted {
			yield(study.Draw{}, input.Errorf("%s: %v", draws, err))
		}
	}
	return s, nil
}

// readChecked calls read on a file, and fails unless the whole file has the given SHA-256.
// Every pass checks it, since another run may replace a shard while it is being merged.
func readChecked(path, sum string, read func(io.Reader) error) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	digest := sha256.New()
	if err := read(io.TeeReader(f, digest)); err != nil {
		return err
	}
	if _, err := io.Copy(digest, f); err != nil {
		return err
	}
	if fmt.Sprintf("%x", digest.Sum(nil)) != sum {
		return fmt.Errorf("it has changed since %s was written", manifestName)
	}
	return nil
}
