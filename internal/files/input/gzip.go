package input

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
)

// members reads the gzip members of a file one after another. Zeros may follow each, as tapes and some copiers pad a file.
type members struct {
	packed []byte
	rest   *bytes.Reader
	z      gzip.Reader
	open   bool // z is inside a member
}

func newMembers(packed []byte) *members {
	return &members{packed: packed, rest: bytes.NewReader(packed)}
}

func (m *members) Read(p []byte) (n int, err error) {
	if !m.open {
		m.rest.Reset(bytes.TrimLeft(m.packed[len(m.packed)-m.rest.Len():], "\x00"))
		if m.rest.Len() == 0 {
			return 0, io.EOF
		}
		if err := m.z.Reset(m.rest); err != nil {
			return 0, err
		}
		m.z.Multistream(false)
	}
	n, err = m.z.Read(p)
	if m.open = err != io.EOF; !m.open {
		err = nil
	}
	return n, err
}

// gunzip expands the data twice: first only to measure them, so that too large a file costs no memory.
func gunzip(packed []byte, limit int64) ([]byte, error) {
	damaged := func(err error) error {
		return fmt.Errorf("the gzipped file is damaged or cut short (%v); copy or compress it again", err)
	}
	z := newMembers(packed)
	head, err := io.ReadAll(io.LimitReader(z, headBytes))
	if err != nil {
		return nil, damaged(err)
	}
	if err := checkHead(head); err != nil {
		return nil, fmt.Errorf("once expanded, %w", err)
	}
	size, full, err := copyWithin(io.Discard, z, int64(len(head)), 0, limit)
	if err != nil {
		return nil, damaged(err)
	}
	if size > limit {
		return nil, expandsPast(limit)
	}
	if full != nil {
		return nil, fmt.Errorf("once expanded, %w", full)
	}
	data := make([]byte, size)
	if _, err := io.ReadFull(newMembers(packed), data); err != nil {
		return nil, damaged(err)
	}
	return data, nil
}
