package study

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"runtime"

	"dslsim/internal/input"
	"dslsim/scenarios"
)

// journalName is the file in which draws gather until the study is whole.
const journalName = "study.journal"

// A Journal holds a plan on its first line, then finished draws in order, each
// followed by a line with its checksum. Whatever a kill leaves half-written is dropped.
type Journal struct {
	Plan
	file *os.File
	// Done is how many draws it holds.
	Done int
}

// OpenJournal starts a journal in the folder, or resumes the one there.
func OpenJournal(folder string, p Plan) (*Journal, error) {
	path := filepath.Join(folder, journalName)
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	j := &Journal{Plan: p, file: f}
	if err := j.resume(path); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return j, nil
}

func (j *Journal) resume(path string) error {
	first, err := bufio.NewReader(j.file).ReadString('\n')
	if err != nil && err != io.EOF {
		return err
	}
	if own := j.line(); len(first) > len(own) || first != own[:len(first)] {
		var other Plan
		about := "is not a journal of this shard"
		if json.Unmarshal([]byte(first), &other) == nil && j.difference(other) != "" {
			about = "holds an unfinished study with another " + j.difference(other)
		}
		return input.Errorf("%s: %s; finish that study, delete the file, or choose another --out", path, about)
	}
	if _, err := j.file.WriteAt([]byte(j.line()), 0); err != nil {
		return err
	}
	size, err := j.each(func([]byte) error {
		j.Done++
		return nil
	})
	if err != nil {
		return err
	}
	if _, err := j.file.Seek(size, io.SeekStart); err != nil {
		return err
	}
	return j.file.Truncate(size)
}

func seal(rows []byte) string { return fmt.Sprintf("%08x\n", crc32.ChecksumIEEE(rows)) }

// each calls f with the rows of each whole draw, and returns where the last one ends.
func (j *Journal) each(f func(rows []byte) error) (size int64, err error) {
	size = int64(len(j.line()))
	r := bufio.NewReader(io.NewSectionReader(j.file, size, 1<<62))
	for {
		var rows, line []byte
		for range len(j.Users) + 1 {
			rows = append(rows, line...)
			if line, err = r.ReadBytes('\n'); err == io.EOF {
				return size, nil
			} else if err != nil {
				return size, err
			}
		}
		if string(line) != seal(rows) {
			return size, nil
		}
		if size += int64(len(rows) + len(line)); err == nil {
			err = f(rows)
		}
		if err != nil {
			return size, err
		}
	}
}

// Run traces the draws that the journal lacks, on all cores.
func (j *Journal) Run(ctx context.Context, s *scenarios.Scenario, progress func(done, total int)) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	first, last := j.Span()
	cores := runtime.GOMAXPROCS(0)
	busy := make(chan struct{}, cores)
	// Results wait in a bounded queue, so that one slow draw does not let memory grow.
	queue := make(chan chan []byte, 16*cores)
	go func(next int) {
		defer close(queue)
		for number := next; number <= last && ctx.Err() == nil; number++ {
			result := make(chan []byte, 1)
			queue <- result
			busy <- struct{}{}
			go func() {
				result <- j.draw(ctx, s, number)
				<-busy
			}()
		}
	}(first + j.Done)
	var failed error
	for result := range queue {
		// After an interruption a draw's failure means nothing, and is not recorded.
		if rows := <-result; failed == nil && ctx.Err() == nil {
			if _, failed = j.file.Write(append(rows, seal(rows)...)); failed != nil {
				cancel()
				continue
			}
			j.Done++
			progress(j.Done, last-first+1)
		}
	}
	if failed != nil {
		return failed
	}
	return ctx.Err()
}

// Copy writes the rows of all draws.
func (j *Journal) Copy(w io.Writer) error {
	_, err := j.each(func(rows []byte) error {
		_, err := w.Write(rows)
		return err
	})
	return err
}

// Close closes the journal, and removes it if its draws are stored elsewhere or there are none.
func (j *Journal) Close(stored bool) error {
	err := j.file.Close()
	if stored || j.Done == 0 {
		return errors.Join(err, os.Remove(j.file.Name()))
	}
	return err
}
