package main

import (
	"fmt"
	"os"
	"sync"
	"time"
)

const (
	// On a terminal the line is drawn anew this often.
	redrawEvery = 200 * time.Millisecond
	// In a log, work that takes longer than this gets a line each time.
	logEvery = 10 * time.Second
)

// A status shows what long work is at, and for how long it has run, on standard error.
type status struct {
	mu   sync.Mutex
	text string
	stop func() // ends the showing. It may be called again
}

func startStatus(text string) *status {
	s := &status{text: text}
	every := logEvery
	if onTerminal {
		every = redrawEvery
	}
	done := make(chan struct{})
	var showing sync.WaitGroup
	showing.Go(func() { s.show(every, done) })
	s.stop = sync.OnceFunc(func() {
		close(done)
		showing.Wait()
	})
	return s
}

func (s *status) set(text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.text = text
}

func (s *status) show(every time.Duration, done <-chan struct{}) {
	began := time.Now()
	ticker := time.NewTicker(every)
	defer ticker.Stop()
	width := 0 // of the longest line so far, which a shorter one must cover
	for {
		select {
		case <-done:
			if width > 0 {
				fmt.Fprintf(os.Stderr, "\r%*s\r", width, "")
			}
			return
		case <-ticker.C:
		}
		s.mu.Lock()
		line := fmt.Sprintf("%s [%s]", s.text, time.Since(began).Round(time.Second))
		s.mu.Unlock()
		if onTerminal {
			width = max(width, len(line))
			fmt.Fprintf(os.Stderr, "\r%-*s", width, line)
		} else {
			notef("%s", line)
		}
	}
}
