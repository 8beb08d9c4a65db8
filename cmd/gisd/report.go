package main

import (
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

var onTerminal = term.IsTerminal(int(os.Stderr.Fd()))

// A progress is a bar of bytes on standard error, if that is a terminal.
type progress struct {
	label string
	mu    sync.Mutex
	bar   *progressbar.ProgressBar
}

func newBar(label string, total int64, more ...progressbar.Option) *progressbar.ProgressBar {
	return progressbar.NewOptions64(total, append(more, progressbar.OptionSetDescription(label), progressbar.OptionSetWriter(os.Stderr),
		progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())...)
}

// set shows that done bytes of total, which is -1 if unknown, have passed.
func (p *progress) set(done, total int64) {
	if !onTerminal || total == 0 {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar == nil {
		p.bar = newBar(p.label, total, progressbar.OptionShowBytes(true))
	}
	_ = p.bar.Set64(done)
}

func (p *progress) clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar != nil {
		_ = p.bar.Finish()
	}
}

// spin shows that work goes on, until stop is called.
func spin(label string) (stop func()) { return startStatus(label).stop }

func reportReading(features int, format, crs, encoding string, notices []string) {
	notef("read %s (%s; %s; %s)", plural(features, "feature"), format, crs, encoding)
	reportNotices(notices)
}

func reportTiles(top *int, meters float64) {
	if top != nil {
		notef("drew tiles up to zoom %d, where vertices are within %g m", *top, meters)
	}
}

func reportNotices(notices []string) {
	for _, notice := range notices {
		notef("notice: %s", notice)
	}
}

func reportPublished(layer string, created bool, version uint64, expires time.Time) {
	verb := "replaced"
	if created {
		verb = "added"
	}
	notef("%s layer %s: version %d, valid until %s", verb, layer, version, expires.Format(time.RFC3339))
}
