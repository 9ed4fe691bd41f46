// Package journal keeps the finished parts of a long job, so that it can resume after a kill, and cuts a job into shards.
package journal

import (
	"bufio"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"iter"
	"os"
	"strings"
)

// A File holds its head on the first line, then records in order, each followed
// by a line with its checksum. Whatever a kill leaves half-written is dropped.
type File struct {
	Path, Head string
	Count      int
	lines      int   // of each record
	end        int64 // where the last whole record ends
}

// Records yields records, each of whole lines. An error ends it.
type Records = iter.Seq2[[]byte, error]

// headStart is how the head of every journal begins.
const headStart = `{"format":`

// Seal returns the line that follows a record.
func Seal(record []byte) string { return fmt.Sprintf("%08x\n", crc32.ChecksumIEEE(record)) }

// ReadHead returns a file's first line. It is empty if there is no file, or one that was killed before its head was whole.
func ReadHead(path string) (string, error) {
	f, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return "", nil
	} else if err != nil {
		return "", err
	}
	defer f.Close()
	line, err := bufio.NewReader(f).ReadString('\n')
	if err != io.EOF {
		return line, err
	}
	if strings.HasPrefix(line, headStart) || strings.HasPrefix(headStart, line) {
		return "", nil
	}
	return line, nil
}

// Open counts the whole records, up to the most that there can be, of a journal whose head has been read. It changes nothing.
func Open(path, head string, linesPerRecord, most int) (*File, error) {
	j := &File{Path: path, Head: head, lines: linesPerRecord, end: int64(len(head))}
	for record, err := range j.read(most) {
		if err != nil {
			return nil, err
		}
		j.Count++
		j.end += int64(len(record) + len(Seal(nil)))
	}
	return j, nil
}

var errReplaced = errors.New("another run replaced it while it was being read")

// Records yields the records that were counted, even if a running job has added more since.
func (j *File) Records(yield func([]byte, error) bool) {
	left := j.Count
	for record, err := range j.read(j.Count) {
		if left--; !yield(record, err) || err != nil {
			return
		}
	}
	if left > 0 {
		yield(nil, errReplaced)
	}
}

// read yields up to so many records, and ends at the first that is not whole.
func (j *File) read(most int) Records {
	return func(yield func([]byte, error) bool) {
		f, err := os.Open(j.Path)
		if err != nil {
			yield(nil, err)
			return
		}
		defer f.Close()
		r := bufio.NewReader(f)
		if head, _ := r.ReadString('\n'); head != j.Head {
			yield(nil, errReplaced)
			return
		}
		for range most {
			var record, line []byte
			for n := 0; n <= j.lines && err == nil; n++ {
				record = append(record, line...)
				line, err = r.ReadBytes('\n')
			}
			if err == io.EOF || err == nil && string(line) != Seal(record) || !yield(record, err) || err != nil {
				return
			}
		}
	}
}

// Create puts a journal with the given records, which may be nil, in place of the one at path.
// That stays whole until the new one is on the disk.
func Create(path, head string, linesPerRecord int, records Records) (*File, error) {
	j := &File{Path: path, Head: head, lines: linesPerRecord, end: int64(len(head))}
	if records == nil {
		return j, os.WriteFile(path, []byte(head), 0o666)
	}
	f, err := os.Create(path + ".new")
	if err != nil {
		return nil, err
	}
	defer os.Remove(f.Name())
	_, err = f.WriteString(head)
	if err == nil {
		err = j.add(f, records, func() {})
	}
	if err := errors.Join(err, f.Sync(), f.Close()); err != nil {
		return nil, err
	}
	return j, os.Rename(f.Name(), path)
}

// Extend adds records after the last whole one, and calls added after each.
func (j *File) Extend(records Records, added func()) error {
	f, err := os.OpenFile(j.Path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	err = f.Truncate(j.end)
	if err == nil {
		err = j.add(f, records, added)
	}
	return errors.Join(err, f.Close())
}

func (j *File) add(f *os.File, records Records, added func()) error {
	for record, err := range records {
		if err != nil {
			return err
		}
		n, err := f.WriteAt(append(record, Seal(record)...), j.end)
		if err != nil {
			return err
		}
		j.Count++
		j.end += int64(n)
		added()
	}
	return nil
}
