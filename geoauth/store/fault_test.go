package store

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

var errInjected = errors.New("injected failure")

// A faultyDisk fails one call or, like a process that was killed, every call from that one on.
// It also checks that nothing rests on data that a power cut could still take away.
type faultyDisk struct {
	quickDisk
	t             *testing.T
	calls, failAt int
	killed        bool
	flushed       map[string]bool // the files whose content is durable
	dirty         map[string]bool // the folders with a rename that is not
}

func (d *faultyDisk) do(call func() error) error {
	d.calls++
	if d.calls == d.failAt || d.killed && d.calls > d.failAt {
		return errInjected
	}
	return call()
}

func (d *faultyDisk) MkdirAll(path string) error {
	return d.do(func() error { return d.quickDisk.MkdirAll(path) })
}

func (d *faultyDisk) ReadFile(path string) (data []byte, err error) {
	err = d.do(func() error { data, err = d.quickDisk.ReadFile(path); return err })
	return data, err
}

func (d *faultyDisk) Map(path string, size int64) (data []byte, unmap func(), err error) {
	err = d.do(func() error { data, unmap, err = d.quickDisk.Map(path, size); return err })
	return data, unmap, err
}

func (d *faultyDisk) List(dir string) (names []string, err error) {
	err = d.do(func() error { names, err = d.quickDisk.List(dir); return err })
	return names, err
}

func (d *faultyDisk) Lock(ctx context.Context, path string) (unlock func(), err error) {
	err = d.do(func() error { unlock, err = d.quickDisk.Lock(ctx, path); return err })
	return unlock, err
}

func (d *faultyDisk) Create(path string) (f file, err error) {
	err = d.do(func() error { f, err = d.quickDisk.Create(path); return err })
	return faultyFile{f, d, path}, err
}

func (d *faultyDisk) Append(path string) (f file, err error) {
	err = d.do(func() error { f, err = d.quickDisk.Append(path); return err })
	return faultyFile{f, d, path}, err
}

func (d *faultyDisk) Open(path string) (f io.ReadCloser, err error) {
	err = d.do(func() error { f, err = d.quickDisk.Open(path); return err })
	return f, err
}

func (d *faultyDisk) SyncDir(dir string) error {
	return d.do(func() error { delete(d.dirty, dir); return nil })
}

func (d *faultyDisk) Rename(from, to string) error {
	if !d.flushed[from] || filepath.Base(to) == "head" && d.dirty[filepath.Dir(from)] {
		d.t.Errorf("%s is named before what it needs is durable", to)
	}
	return d.do(func() error { d.dirty[filepath.Dir(to)] = true; return d.quickDisk.Rename(from, to) })
}

func (d *faultyDisk) Remove(path string) error {
	if d.dirty[filepath.Dir(filepath.Dir(path))] {
		d.t.Errorf("%s is removed before the head is durable", path)
	}
	return d.do(func() error { return d.quickDisk.Remove(path) })
}

type faultyFile struct {
	file
	disk *faultyDisk
	path string
}

func (f faultyFile) Write(p []byte) (int, error) {
	half, _ := f.file.Write(p[:len(p)/2])
	if err := f.disk.do(func() error { _, err := f.file.Write(p[half:]); return err }); err != nil {
		return half, err
	}
	return len(p), nil
}

func (f faultyFile) Sync() error {
	return f.disk.do(func() error { f.disk.flushed[f.path] = true; return nil })
}

func (f faultyFile) Close() error {
	err := f.file.Close()
	return f.disk.do(func() error { return err })
}

func TestEveryFailureLeavesAWholeStore(t *testing.T) {
	big := strings.Repeat("x", smallObject)
	old := content{"a": {"0": big}, "b": numbered(20, "b")}
	for name, c := range map[string]struct {
		before, after content
		change        func(*Tx) error
	}{
		"first publish": {nil, content{"a": old["a"]}, put("a", old["a"])},
		"publish":       {old, content{"a": numbered(5, big), "b": old["b"]}, put("a", numbered(5, big))},
		"edit":          {old, content{"a": {"0": big, "1": "y"}, "b": old["b"]}, edit("a", map[string]string{"1": "y"})},
		"compaction":    {old, content{"a": numbered(2, big+"y"), "b": old["b"]}, edit("a", numbered(2, big+"y"))},
		"delete":        {old, content{"b": old["b"]}, func(tx *Tx) error { return tx.Delete("a") }},
		"renewal":       {old, old, renew},
	} {
		t.Run(name, func(t *testing.T) {
			for _, killed := range []bool{false, true} {
				failures := 0
				for failAt, reached := 1, true; reached; failAt++ {
					dir := t.TempDir()
					for name, values := range c.before {
						mustCommit(t, openQuick(t, dir), put(name, values))
					}
					d := &faultyDisk{t: t, failAt: failAt, killed: killed, flushed: map[string]bool{}, dirty: map[string]bool{}}
					s, err := open(d, dir, true)
					if err == nil {
						err = commit(s, c.change)
						s.Close()
					}
					reached = d.calls >= failAt
					if err != nil {
						failures++
					}
					got, unused := inspect(t, dir)
					switch {
					case err != nil && !errors.Is(err, errInjected):
						t.Fatalf("call %d: the cause is lost: %v", failAt, err)
					case err == nil && (!got.equal(c.after) || len(d.dirty) > 0):
						t.Fatalf("call %d: success, but the new version is not on disk", failAt)
					case err != nil && !got.equal(c.before) && (!got.equal(c.after) || !strings.Contains(err.Error(), "was written")):
						t.Fatalf("call %d: the store changed, despite: %v", failAt, err)
					case err != nil && !killed && len(unused) > 0:
						t.Fatalf("call %d: left behind: %v", failAt, unused)
					}
					mustCommit(t, openQuick(t, dir), renew)
					expect(t, dir, got)
					os.RemoveAll(dir)
				}
				if failures < 8 {
					t.Errorf("only %d calls made it fail", failures)
				}
			}
		})
	}
}

func TestEveryFailureLeavesAWholeMirror(t *testing.T) {
	big := strings.Repeat("x", smallObject)
	for name, change := range map[string]func(*Tx) error{
		"first copy": nil, "publish": put("a", numbered(1, big+"y")), "edit": edit("a", map[string]string{"1": "y"}), "renewal": renew,
	} {
		t.Run(name, func(t *testing.T) {
			o, template := newOrigin(t), t.TempDir()
			o.commit(put("a", numbered(1, big)), put("b", numbered(20, "b")))
			if change != nil {
				mustSync(t, o.mirror(template))
				o.commit(change)
			}
			before, _ := inspect(t, template)
			after, _ := inspect(t, o.dir)
			for _, killed := range []bool{false, true} {
				failures := 0
				for failAt, reached := 1, true; reached; failAt++ {
					dir := t.TempDir()
					must(0, os.CopyFS(dir, os.DirFS(template)))
					d := &faultyDisk{t: t, failAt: failAt, killed: killed, flushed: map[string]bool{}, dirty: map[string]bool{}}
					f, err := follow(d, dir, o, o.keys)
					if err == nil {
						err = f.Sync(background)
					}
					reached = d.calls >= failAt
					if err != nil {
						failures++
					}
					switch got, _ := inspect(t, dir); {
					case err != nil && !errors.Is(err, errInjected):
						t.Fatalf("call %d: the cause is lost: %v", failAt, err)
					case err == nil && (!o.sameHead(dir) || len(d.dirty) > 0):
						t.Fatalf("call %d: success, but the new version is not on disk", failAt)
					case !got.equal(before) && !got.equal(after):
						t.Fatalf("call %d: the store holds neither version", failAt)
					}
					next := f
					if f == nil || killed {
						next = o.mirror(dir)
					}
					d.failAt, d.killed = 0, false
					mustSync(t, next)
					if got, _ := inspect(t, dir); !got.equal(after) || !o.sameHead(dir) {
						t.Fatalf("call %d: the mirror did not recover", failAt)
					}
					if f != nil {
						f.store.Close()
					}
					os.RemoveAll(dir)
				}
				if failures < 8 {
					t.Errorf("only %d calls made it fail", failures)
				}
			}
		})
	}
}

// A racingDisk lets a writer commit just before a reader opens its first segment.
type racingDisk struct {
	quickDisk
	race *func()
}

func (d racingDisk) Map(path string, size int64) ([]byte, func(), error) {
	if race := *d.race; race != nil {
		*d.race = nil
		race()
	}
	return d.quickDisk.Map(path, size)
}

func TestReaderFollowsAHeadThatIsReplacedUnderIt(t *testing.T) {
	writer := openQuick(t, t.TempDir())
	mustCommit(t, writer, put("a", numbered(1, "old")))
	race := func() { mustCommit(t, writer, put("a", numbered(1, "new"))) }
	reader := must(open(racingDisk{race: &race}, writer.dir, false))
	defer reader.Close()
	if got := contentOf(t, reader.current.Load()); got["a"]["0"] != "new" {
		t.Errorf("got %v", got)
	}
}
