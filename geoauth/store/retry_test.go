package store

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// A windowsDisk refuses what Windows does: to rename, replace or remove a mapped file, and for a while to
// replace or read a head that another process is using.
type windowsDisk struct {
	quickDisk
	mapped  map[string]int
	busyFor int // how many calls on the head fail before one succeeds
	refused int
	slept   time.Duration
}

func newWindowsDisk(busyFor int) (*windowsDisk, disk) {
	d := &windowsDisk{mapped: map[string]int{}, busyFor: busyFor}
	return d, retryingDisk{d, func(pause time.Duration) { d.slept += pause }}
}

func (d *windowsDisk) busy(path string) bool {
	if filepath.Base(path) != "head" {
		return false
	}
	d.refused = (d.refused + 1) % (d.busyFor + 1)
	return d.refused != 0
}

func (d *windowsDisk) Map(path string, size int64) ([]byte, func(), error) {
	data, unmap, err := d.quickDisk.Map(path, size)
	if unmap == nil {
		return data, nil, err
	}
	d.mapped[path]++
	return data, func() { d.mapped[path]--; unmap() }, nil
}

func (d *windowsDisk) Rename(from, to string) error {
	if d.mapped[from]+d.mapped[to] > 0 || d.busy(to) {
		return &os.LinkError{Op: "rename", Old: from, New: to, Err: errnoAccessDenied}
	}
	return d.quickDisk.Rename(from, to)
}

func (d *windowsDisk) ReadFile(path string) ([]byte, error) {
	if d.busy(path) {
		return nil, &fs.PathError{Op: "open", Path: path, Err: errnoSharingViolation}
	}
	return d.quickDisk.ReadFile(path)
}

func (d *windowsDisk) Remove(path string) error {
	if d.mapped[path] > 0 {
		return &fs.PathError{Op: "remove", Path: path, Err: errnoAccessDenied}
	}
	return d.quickDisk.Remove(path)
}

func TestWritingByTheRulesOfWindows(t *testing.T) {
	dir, big := t.TempDir(), strings.Repeat("x", smallObject)
	windows, d := newWindowsDisk(3)
	s := must(open(d, dir, true))
	defer s.Close()
	// The twin and the second a have the content, and so the name, of a file that is mapped.
	want := content{"a": numbered(2, big+"y"), "twin": {"0": big}}
	for _, change := range []func(*Tx) error{
		put("a", want["twin"]), put("twin", want["twin"]), put("a", want["twin"]), edit("a", want["a"]), renew,
	} {
		mustCommit(t, s, change)
	}
	if got, unused := inspect(t, dir); !got.equal(want) || len(unused) > 0 || windows.slept == 0 || len(windows.mapped) < 2 {
		t.Errorf("unused files: %v; slept for %v; mapped %v", unused, windows.slept, windows.mapped)
	}
}

func TestFollowingByTheRulesOfWindows(t *testing.T) {
	o, dir := newOrigin(t), t.TempDir()
	_, d := newWindowsDisk(3)
	f := must(follow(d, dir, o, o.keys))
	defer f.store.Close()
	for _, layer := range []string{"a", "twin"} {
		o.commit(put(layer, numbered(2, strings.Repeat("x", smallObject))))
		mustSync(t, f)
	}
	if !o.sameHead(dir) {
		t.Error("the mirror is behind")
	}
}

func TestRetriesEnd(t *testing.T) {
	dir := t.TempDir()
	windows, d := newWindowsDisk(0)
	if _, err := d.ReadFile(filepath.Join(dir, "head")); !errors.Is(err, fs.ErrNotExist) || windows.slept != 0 {
		t.Errorf("a missing file: %v after %v", err, windows.slept)
	}
	windows.busyFor = 1 << 30
	err := d.Rename(filepath.Join(dir, "new"), filepath.Join(dir, "head"))
	if !errors.Is(err, errnoAccessDenied) || windows.slept < retryFor || windows.slept > 2*retryFor {
		t.Errorf("a file that stays open: %v after %v", err, windows.slept)
	}
}
