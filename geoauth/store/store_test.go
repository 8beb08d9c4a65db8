package store

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/internal/common/dict"
	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// The layers of these tests are plain dictionaries. A content is what a version should hold.
type content map[string]map[string]string

var background = context.Background()

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// unsigned makes a note that the store, which checks no signature, accepts.
func unsigned(d geoauth.Digest) ([]byte, error) {
	d.Name, d.Issued = "test", time.Now()
	return fmt.Appendf(nil, "%s\n— test %d\n", d.Text(), rand.Int64()), nil
}

// quickDisk skips the flushes, which are slow and which no test can observe.
type quickDisk struct{ osDisk }
type quickFile struct{ file }

func (quickDisk) SyncDir(string) error { return nil }
func (quickFile) Sync() error          { return nil }

func (d quickDisk) Create(path string) (file, error) {
	f, err := d.osDisk.Create(path)
	return quickFile{f}, err
}

func (d quickDisk) Append(path string) (file, error) {
	f, err := d.osDisk.Append(path)
	return quickFile{f}, err
}

func openQuick(t testing.TB, dir string) *Store {
	s := must(open(quickDisk{}, dir, true))
	t.Cleanup(s.Close)
	return s
}

func numbered(n int, value string) map[string]string {
	values := map[string]string{}
	for i := range n {
		values[strconv.Itoa(i)] = value
	}
	return values
}

func entries(w *hashdag.Writer, values map[string]string) (list []dictbuild.Entry) {
	for _, key := range slices.Sorted(maps.Keys(values)) {
		list = append(list, dictbuild.Entry{Key: []byte(key), Link: w.Add(200, []byte(values[key]))})
	}
	slices.SortFunc(list, func(a, b dictbuild.Entry) int { return dict.Compare(a.Key, b.Key) })
	return list
}

func commit(s *Store, change func(*Tx) error) error {
	tx, err := s.Begin(background)
	if err != nil {
		return err
	}
	defer tx.Close()
	if err := change(tx); err != nil {
		return err
	}
	_, err = tx.Commit(unsigned)
	return err
}

func put(name string, values map[string]string) func(*Tx) error {
	return func(tx *Tx) error {
		w := hashdag.NewWriter(tx.Sink(name))
		root := dictbuild.Build(w, entries(w, values))
		if err := w.Close(); err != nil {
			return err
		}
		return tx.Put(name, root)
	}
}

func edit(name string, values map[string]string) func(*Tx) error {
	return func(tx *Tx) error {
		root, err := tx.Layer(name)
		if err != nil {
			return err
		}
		w := hashdag.NewWriter(tx.Sink(name))
		err = tx.Space().Read(func(r *hashdag.Reader) { root = dictbuild.Update(r, w, root.Ref, entries(w, values), nil) })
		if err := errors.Join(err, w.Close()); err != nil {
			return err
		}
		return tx.Update(name, root)
	}
}

func renew(*Tx) error { return nil }

func mustCommit(t testing.TB, s *Store, change func(*Tx) error) {
	t.Helper()
	if err := commit(s, change); err != nil {
		t.Fatal(err)
	}
}

func contentOf(t testing.TB, snap *Snapshot) content {
	t.Helper()
	got := content{}
	for _, l := range snap.manifest.Layers {
		got[l.Name] = map[string]string{}
		if err := snap.space.Read(func(r *hashdag.Reader) {
			dict.Scan(r, l.Root, nil, func(key, _ []byte, link hashdag.Ref) bool {
				got[l.Name][string(key)] = string(r.OpenAny(link).Payload)
				return true
			})
		}); err != nil {
			t.Error(err)
		}
	}
	return got
}

func (c content) equal(d content) bool { return maps.EqualFunc(c, d, maps.Equal) }

// inspect opens dir afresh and checks every hash. It returns the content, and the files that it does not use.
func inspect(t testing.TB, dir string) (got content, unused []string) {
	t.Helper()
	s, err := open(quickDisk{}, dir, true)
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	unused, _ = s.disk.List(s.objects())
	snap, err := s.Current()
	if errors.Is(err, ErrEmpty) {
		return nil, unused
	}
	defer snap.Release()
	used := []string{sum(snap.digest.Files).String()}
	for name, f := range snap.manifest.segments {
		if sha256.Sum256(must(os.ReadFile(s.object(f.Sum)))) != f.Sum || snap.space.Check(f.ID) != nil {
			t.Fatalf("layer %s: segment %d is damaged", name, f.ID)
		}
		used = append(used, f.Sum.String())
	}
	return contentOf(t, snap), slices.DeleteFunc(unused, func(name string) bool { return slices.Contains(used, name) })
}

func expect(t testing.TB, dir string, want content) {
	t.Helper()
	if got, unused := inspect(t, dir); !got.equal(want) || len(unused) > 0 {
		t.Fatalf("content as expected: %v; unused files: %v", got.equal(want), unused)
	}
}

func versionOf(s *Store) uint64 {
	snap := must(s.Current())
	defer snap.Release()
	return snap.Digest().Version
}

func TestRandomCommitsMatchAModel(t *testing.T) {
	rng, dir, want := rand.New(rand.NewPCG(1, 2)), t.TempDir(), content{}
	s, version := openQuick(t, dir), uint64(0)
	for step := range 400 {
		name, value := string(rune('a'+rng.IntN(3))), strconv.Itoa(step)
		switch choice := rng.IntN(40); {
		case want[name] == nil || choice == 0:
			want[name] = numbered([]int{0, 1, 300, 3000}[rng.IntN(4)], "same in every layer")
			mustCommit(t, s, put(name, want[name]))
		case choice == 1:
			delete(want, name)
			mustCommit(t, s, func(tx *Tx) error { return tx.Delete(name) })
		case choice == 2:
			s.Close()
			s, version = openQuick(t, dir), version-1
			mustCommit(t, s, renew)
		default:
			first, second := map[string]string{strconv.Itoa(rng.IntN(4000)): value}, numbered(rng.IntN(3), value)
			mustCommit(t, s, func(tx *Tx) error { return errors.Join(edit(name, first)(tx), edit(name, second)(tx)) })
			maps.Copy(want[name], first)
			maps.Copy(want[name], second)
		}
		version++
		if versionOf(s) != version {
			t.Fatalf("step %d: version %d, want %d", step, versionOf(s), version)
		}
		if step%7 == 0 {
			expect(t, dir, want)
		}
	}
}

func TestSnapshotOutlivesItsFiles(t *testing.T) {
	s, old := openQuick(t, t.TempDir()), content{"a": numbered(5000, "old"), "b": numbered(5000, "stays")}
	mustCommit(t, s, func(tx *Tx) error { return errors.Join(put("a", old["a"])(tx), put("b", old["b"])(tx)) })
	first := must(s.Current())
	mustCommit(t, s, put("a", numbered(5000, "new")))
	second := must(s.Current())
	s.Close()
	if !contentOf(t, first).equal(old) {
		t.Error("the old version changed")
	}
	first.Release()
	for name, f := range first.manifest.segments {
		m := first.mappings[f]
		if shared := second.mappings[f] == m; shared != (name == "b") || (m.refs.Load() == 1) != shared || m.unmap == nil {
			t.Errorf("layer %s: shared %v, %d references", name, shared, m.refs.Load())
		}
	}
	second.Release()
}

func TestKeptVersions(t *testing.T) {
	s := openQuick(t, t.TempDir())
	noteAt := func(version uint64) []byte {
		snap, err := s.At(version)
		if errors.Is(err, ErrGone) {
			return nil
		}
		defer snap.Release()
		return snap.Note()
	}
	mustCommit(t, s, put("a", nil))
	first := must(s.Current())
	first.Keep()
	first.Release()
	mustCommit(t, s, renew)
	renewed := noteAt(1)
	mustCommit(t, s, put("b", nil))
	mustCommit(t, s, put("c", nil))
	third := must(s.Current())
	mustCommit(t, s, put("d", nil))
	third.Keep() // after it was replaced, as by a query that ran meanwhile
	third.Release()
	if !bytes.Equal(noteAt(1), renewed) || bytes.Equal(renewed, first.Note()) {
		t.Error("version 1 is not kept with its latest note")
	}
	if noteAt(2) != nil || noteAt(3) == nil || noteAt(4) == nil || noteAt(5) != nil {
		t.Error("want versions 3 and 4, and neither 2 nor 5")
	}
	s.expire(time.Now().Add(KeepFor - time.Minute))
	if noteAt(1) == nil {
		t.Error("a version went early")
	}
	s.expire(time.Now().Add(KeepFor + time.Second))
	if noteAt(1) != nil || third.refs.Load() != 0 {
		t.Error("a version is held past its time")
	}
	for range maxKept + 1 {
		mustCommit(t, s, put("a", nil))
		snap := must(s.Current())
		snap.Keep()
		snap.Release()
	}
	if noteAt(5) != nil || noteAt(6) == nil {
		t.Error("past the bound, only the oldest version should go")
	}
}

// Separate Stores on one folder stand for separate processes: they share only the files and the lock.
func TestWritersTakeTurnsWhileReadersLoad(t *testing.T) {
	dir, want := t.TempDir(), content{"a": {}}
	mustCommit(t, openQuick(t, dir), put("a", nil))
	var writers, readers sync.WaitGroup
	var done atomic.Bool
	stores := []*Store{openQuick(t, dir), openQuick(t, dir), openQuick(t, dir)}
	for i := range 3 {
		for n := range 40 {
			want["a"][fmt.Sprint(i, "-", n)] = "x"
		}
		writers.Go(func() {
			for n := range 40 {
				if err := commit(stores[i%2], edit("a", map[string]string{fmt.Sprint(i, "-", n): "x"})); err != nil {
					t.Error(err)
				}
			}
		})
		readers.Go(func() {
			for ; !done.Load(); time.Sleep(100 * time.Microsecond) {
				if err := stores[i].Refresh(); err != nil {
					t.Error(err)
				}
				snap := must(stores[i].Current())
				if n := len(contentOf(t, snap)["a"]); uint64(n)+1 != snap.digest.Version {
					t.Errorf("version %d has %d entries", snap.digest.Version, n)
				}
				snap.Release()
			}
		})
	}
	writers.Wait()
	done.Store(true)
	readers.Wait()
	expect(t, dir, want)
}

func TestRefusedTransactionsChangeNothing(t *testing.T) {
	dir, want := t.TempDir(), content{"a": numbered(3, "x")}
	s := openQuick(t, dir)
	mustCommit(t, s, put("a", want["a"]))
	for cause, change := range map[string]func(*Tx) error{
		"another version": func(tx *Tx) error { return errors.Join(put("b", numbered(5000, "y"))(tx), tx.Require(2)) },
		"no such layer":   func(tx *Tx) error { return tx.Delete("b") },
		"own segments":    func(tx *Tx) error { return tx.Put("b", must(tx.Layer("a"))) },
		"to its end": func(tx *Tx) error {
			return tx.Put("b", hashdag.NewWriter(tx.Sink("b")).Add(200, make([]byte, 1<<20)))
		},
		"not that of the transaction": func(tx *Tx) error {
			_, err := tx.Commit(func(d geoauth.Digest) ([]byte, error) { d.Version++; return unsigned(d) })
			return err
		},
	} {
		if err := commit(s, change); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
		expect(t, dir, want)
	}
}

func TestOpenNamesDamage(t *testing.T) {
	rewrite := func(path, from, to string) error {
		return os.WriteFile(path, bytes.Replace(must(os.ReadFile(path)), []byte(from), []byte(to), 1), 0o644)
	}
	for cause, damage := range map[string]func(head, manifest, segment string, root sum) error{
		"newer gisd":         func(head, _, _ string, _ sum) error { return rewrite(head, "store 1", "store 2") },
		"does not begin":     func(head, _, _ string, _ sum) error { return os.Truncate(head, 0) },
		"signed root":        func(head, _, _ string, root sum) error { return rewrite(head, root.String(), sum{}.String()) },
		"signed hash":        func(_, manifest, _ string, _ sum) error { return rewrite(manifest, `"a"`, `"b"`) },
		"the manifest: open": func(_, manifest, _ string, _ sum) error { return os.Remove(manifest) },
		`layer "a": open`:    func(_, _, segment string, _ sum) error { return os.Remove(segment) },
		"has 9 bytes":        func(_, _, segment string, _ sum) error { return os.Truncate(segment, 9) },
	} {
		s := openQuick(t, t.TempDir())
		mustCommit(t, s, put("a", nil))
		snap := s.current.Load()
		if err := damage(s.head(), s.object(snap.digest.Files), s.object(snap.manifest.Layers[0].Commits[0][0].Sum), snap.digest.Root); err != nil {
			t.Fatal(err)
		}
		if _, err := Open(s.dir); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("got %v, want %q", err, cause)
		}
		_ = s.Refresh()
		if versionOf(s) != 1 {
			t.Errorf("%s: an open store lost its version", cause)
		}
	}
}

func TestSweepSparesOtherFiles(t *testing.T) {
	s := openQuick(t, t.TempDir())
	mustCommit(t, s, put("a", nil))
	if err := os.WriteFile(filepath.Join(s.objects(), "notes.txt"), nil, 0o644); err != nil {
		t.Fatal(err)
	}
	mustCommit(t, s, put("a", numbered(1, "")))
	if _, unused := inspect(t, s.dir); !slices.Equal(unused, []string{"notes.txt"}) {
		t.Errorf("unused files: %v", unused)
	}
}
