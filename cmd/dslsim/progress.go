package main

import (
	"fmt"
	"io"
	"os"
	"strings"
	"sync"
	"time"
)

// A progress bar shows on a terminal once the work has taken a moment. Its methods are safe for concurrent use.
type progress struct {
	w     io.Writer // nil if it never shows
	mu    sync.Mutex
	due   time.Time
	shown bool
}

const barWidth, labelWidth = 30, 24

func newProgress(stderr io.Writer) *progress {
	p := &progress{due: time.Now().Add(400 * time.Millisecond)}
	if f, ok := stderr.(*os.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode()&os.ModeCharDevice != 0 {
			p.w = f
		}
	}
	return p
}

// set shows what is being done, and the share of the whole work that is finished.
func (p *progress) set(label string, share float64) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.w == nil || time.Now().Before(p.due) {
		return
	}
	if !(share >= 0) {
		share = 0
	}
	filled := int(min(1, share) * barWidth)
	fmt.Fprintf(p.w, "\r[%-*s] %3.0f%% %-*s", barWidth, strings.Repeat("#", filled), 100*min(1, share), labelWidth, label)
	p.due, p.shown = time.Now().Add(50*time.Millisecond), true
}

// clear removes the bar.
func (p *progress) clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.shown {
		fmt.Fprintf(p.w, "\r%*s\r", barWidth+labelWidth+8, "")
	}
	p.shown = false
}
