package store

import (
	"context"
	"errors"
	"maps"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/internal/common/dict/dictbuild"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// stageValues writes each value as a node, all in one segment.
func stageValues(s *Store, values map[string]string) (*Stage, []dictbuild.Entry, error) {
	stage, err := s.Stage(background)
	if err != nil {
		return nil, nil, err
	}
	w := hashdag.NewWriter(stage)
	list := entries(w, values)
	if err := w.Close(); err != nil {
		stage.Close()
		return nil, nil, err
	}
	return stage, list, nil
}

func adopt(name string, stage *Stage, list []dictbuild.Entry) func(*Tx) error {
	return func(tx *Tx) error {
		moved, err := tx.Adopt(name, stage)
		if err != nil {
			return err
		}
		for i := range list {
			list[i].Link.Ref = moved(list[i].Link.Ref)
		}
		root, w := must(tx.Layer(name)), hashdag.NewWriter(tx.Sink(name))
		err = tx.Space().Read(func(r *hashdag.Reader) { root = dictbuild.Update(r, w, root.Ref, list, nil) })
		if err := errors.Join(err, w.Close()); err != nil {
			return err
		}
		return tx.Update(name, root)
	}
}

func editStaged(s *Store, name string, values map[string]string) error {
	stage, list, err := stageValues(s, values)
	if err != nil {
		return err
	}
	defer stage.Close()
	return commit(s, adopt(name, stage, list))
}

func finish(s *Store, rw *Rewrite) error {
	defer rw.Close()
	return commit(s, func(tx *Tx) error { return tx.FinishRewrite(rw) })
}

func sealedFiles(s *Store) (files []segmentFile) {
	l := s.current.Load().manifest.Layers[0]
	for _, commit := range l.Commits {
		if l.isSealed(commit) {
			files = append(files, commit...)
		}
	}
	return files
}

// Blocks of values stand for runs. Each is sealed, and later replaced as a whole.
func TestRewritesBesideWritesKeepSealedCommitsUntilTheyDie(t *testing.T) {
	const blocks, blockSize = 6, 40
	for seed := range uint64(3) {
		rng, s, want := rand.New(rand.NewPCG(seed, 8)), openQuick(t, t.TempDir()), numbered(300, "x")
		s.limits = limits{sealed: 20_000, quick: 6_000}
		mustCommit(t, s, put("a", want))
		s.current.Load().RewriteMemory("a", 0, false)
		live := map[int]segmentFile{}
		var rw *Rewrite
		finished := 0
		for step := range 250 {
			switch choice := rng.IntN(12); {
			case choice == 0:
				block, values := rng.IntN(blocks), map[string]string{}
				for i := range blockSize {
					values[strconv.Itoa(1000+block*blockSize+i)] = strings.Repeat("z", 1000) + strconv.Itoa(step)
				}
				must(0, editStaged(s, "a", values))
				maps.Copy(want, values)
				sealed := sealedFiles(s)
				live[block] = sealed[len(sealed)-1]
			case choice == 1 && rw == nil:
				rw = must(s.PrepareRewrite(background, "a", 0, rng.IntN(4) == 0))
			case choice == 1:
				must(0, finish(s, rw))
				rw = nil
				finished++
			default:
				values := randomEdit(rng, 300, 1+rng.IntN(3))
				mustCommit(t, s, edit("a", values))
				maps.Copy(want, values)
			}
			for block, f := range live {
				if !slices.Contains(sealedFiles(s), f) {
					t.Fatalf("seed %d, step %d: block %d was copied or lost", seed, step, block)
				}
			}
			if step%4 > 0 {
				continue
			}
			ids := slices.Concat(s.current.Load().manifest.Layers[0].Commits...)
			if !slices.IsSortedFunc(ids, func(a, b segmentFile) int { return int(a.ID) - int(b.ID) }) {
				t.Fatalf("seed %d, step %d: ids do not rise, as the first release needs", seed, step)
			}
			if got, _ := inspect(t, s.dir); !got.equal(content{"a": want}) {
				t.Fatalf("seed %d, step %d: the content is wrong", seed, step)
			}
		}
		if rw != nil {
			rw.Close()
		}
		must(0, finish(s, must(s.PrepareRewrite(background, "a", 0, true))))
		expect(t, s.dir, content{"a": want})
		total, used, err := s.current.Load().Usage("a")
		if err != nil || finished < 3 || len(sealedFiles(s)) != len(live) || used < total*9/10 {
			t.Errorf("seed %d: after %d rewrites, %d sealed files for %d blocks, and %d of %d bytes live: %v", seed, finished, len(sealedFiles(s)), len(live), used, total, err)
		}
	}
}

func TestWritesLeaveLargeRewritesToWhoeverAsks(t *testing.T) {
	for name, c := range map[string]struct {
		attended, rewritten bool
		memory              int64
	}{"alone": {rewritten: true}, "attended": {attended: true}, "short of memory": {memory: 1000}} {
		s := openQuick(t, t.TempDir())
		s.limits.quick = 10_000
		mustCommit(t, s, put("a", numbered(500, "x")))
		if c.attended && s.current.Load().RewriteMemory("a", 0, false) != 0 {
			t.Error("a fresh layer is due")
		}
		mustCommit(t, s, func(tx *Tx) error {
			tx.SetMemory(c.memory)
			return edit("a", numbered(500, "longer"))(tx)
		})
		snap := s.current.Load()
		if segments, _ := footprint(s); (segments == 1) != c.rewritten || (snap.RewriteMemory("a", 0, false) == 0) != c.rewritten || snap.RewriteMemory("a", 1000, false) != 0 {
			t.Errorf("%s: %d segments", name, segments)
		}
	}
}

// A hookDisk calls a function when a staged file is created.
type hookDisk struct {
	quickDisk
	hook *func()
}

func (d hookDisk) Create(path string) (file, error) {
	if strings.Contains(path, stagedPrefix) {
		(*d.hook)()
	}
	return d.quickDisk.Create(path)
}

func TestARewriteGoesBackForWhatWasWrittenMeanwhile(t *testing.T) {
	var hook func()
	s, want := must(open(hookDisk{hook: &hook}, t.TempDir(), true)), numbered(3, strings.Repeat("x", 1<<20))
	defer s.Close()
	s.limits.quick = 10_000
	mustCommit(t, s, put("a", want))
	more := map[string]string{"9": strings.Repeat("y", 1<<20)}
	maps.Copy(want, more)
	hook = func() { mustCommit(t, s, edit("a", more)) }
	rw := must(s.PrepareRewrite(background, "a", 0, true))
	if rw.Size() < 4<<20 {
		t.Errorf("only %d bytes are staged", rw.Size())
	}
	must(0, finish(s, rw))
	expect(t, s.dir, content{"a": want})
}

func TestAnExtensionLinksToNodesThatEditsWouldHaveMoved(t *testing.T) {
	rng, s, want := rand.New(rand.NewPCG(1, 8)), openQuick(t, t.TempDir()), numbered(100, "x")
	mustCommit(t, s, put("a", want))
	for range 20 {
		values := randomEdit(rng, 100, 5)
		var root hashdag.Link
		x := must(s.Extend(background, "a", func(space *hashdag.Space, old hashdag.Link, sink hashdag.Sink) error {
			w := hashdag.NewWriter(sink)
			err := space.Read(func(r *hashdag.Reader) { root = dictbuild.Update(r, w, old.Ref, entries(w, values), nil) })
			return errors.Join(err, w.Close())
		}))
		if _, err := s.PrepareRewrite(background, "a", 0, true); !errors.Is(err, ErrBusy) {
			t.Fatalf("a rewrite beside it: %v", err)
		}
		for range rng.IntN(6) { // these are undone by the extension's root
			mustCommit(t, s, edit("a", randomEdit(rng, 100, 60)))
		}
		mustCommit(t, s, func(tx *Tx) error {
			must(0, tx.Include(x))
			w := hashdag.NewWriter(tx.Sink("a"))
			err := tx.Space().Read(func(r *hashdag.Reader) { root = dictbuild.Update(r, w, root.Ref, entries(w, numbered(1, "x")), nil) })
			return errors.Join(err, w.Close(), tx.Update("a", root))
		})
		x.Close()
		maps.Copy(want, values)
		want["0"] = "x"
		expect(t, s.dir, content{"a": want})
	}
}

func TestARewriteYieldsToPublishingAgain(t *testing.T) {
	s := openQuick(t, t.TempDir())
	mustCommit(t, s, put("a", numbered(5000, "old")))
	rw := must(s.PrepareRewrite(background, "a", 0, true))
	mustCommit(t, s, put("a", numbered(5000, "new")))
	if err := finish(s, rw); !errors.Is(err, ErrOvertaken) {
		t.Errorf("got %v", err)
	}
	expect(t, s.dir, content{"a": numbered(5000, "new")})
}

// The copy links into sealed commits, which would go with the loose ones once the first release has dropped their mark.
func TestARewriteYieldsToAWriteThatUnsealsCommits(t *testing.T) {
	s, want := openQuick(t, t.TempDir()), numbered(2000, "x")
	s.limits.sealed = 20_000
	mustCommit(t, s, put("a", want))
	block := numbered(40, strings.Repeat("z", 1000))
	must(0, editStaged(s, "a", block))
	maps.Copy(want, block)
	if len(sealedFiles(s)) != 1 {
		t.Fatal("the block is not sealed")
	}
	rw := must(s.PrepareRewrite(background, "a", 0, true))
	mustCommit(t, openQuick(t, s.dir), func(tx *Tx) error {
		l := tx.layers["a"]
		l.Sealed = nil
		tx.set(l, l.link())
		return nil
	})
	if err := finish(s, rw); !errors.Is(err, ErrOvertaken) {
		t.Errorf("got %v", err)
	}
	expect(t, s.dir, content{"a": want})
}

func TestARewriteYieldsToAProcessThatTakesItsIDs(t *testing.T) {
	for _, writes := range []int{1, spareIDs} {
		s, want := openQuick(t, t.TempDir()), content{"a": numbered(50, "x"), "b": {}}
		mustCommit(t, s, put("a", want["a"]))
		rw, other := must(s.PrepareRewrite(background, "a", 0, true)), openQuick(t, s.dir)
		for range writes {
			mustCommit(t, other, put("b", nil))
		}
		if err := finish(s, rw); errors.Is(err, ErrOvertaken) != (writes == spareIDs) {
			t.Errorf("after %d writes: %v", writes, err)
		}
		expect(t, s.dir, want)
	}
}

func TestStagedSegmentsThatNameEachOtherKeepTheirIDs(t *testing.T) {
	for _, overtaken := range []bool{false, true} {
		s := openQuick(t, t.TempDir())
		mustCommit(t, s, put("a", nil))
		stage := must(s.Stage(background))
		w := hashdag.NewWriter(stage)
		list := entries(w, numbered(20, "staged"))
		must(0, w.Close())
		root := dictbuild.Build(w, list)
		must(0, w.Close())
		mustCommit(t, s, edit("a", numbered(1, "meanwhile")))
		err := commit(s, func(tx *Tx) error {
			if overtaken {
				tx.lastID = stage.first
			}
			moved, err := tx.Adopt("a", stage)
			if err != nil {
				return err
			}
			return tx.Put("a", hashdag.Link{Ref: moved(root.Ref), Label: root.Label})
		})
		stage.Close()
		if errors.Is(err, ErrOvertaken) != overtaken {
			t.Fatalf("overtaken %t: %v", overtaken, err)
		}
		expect(t, s.dir, map[bool]content{false: {"a": numbered(20, "staged")}, true: {"a": numbered(1, "meanwhile")}}[overtaken])
	}
}

func TestOtherProcessesSpareStagedFilesUntilTheirOwnerDies(t *testing.T) {
	s, want := openQuick(t, t.TempDir()), numbered(2, strings.Repeat("x", smallObject))
	mustCommit(t, s, put("a", nil))
	stage, list, err := stageValues(s, want)
	must(0, err)
	other := openQuick(t, s.dir)
	mustCommit(t, other, renew)
	if _, err := other.Stage(background); !errors.Is(err, ErrBusy) {
		t.Errorf("a second process stages: %v", err)
	}
	mustCommit(t, s, adopt("a", stage, list))
	stage.Close()

	_, _, err = stageValues(s, numbered(3, want["0"]))
	must(0, err)
	s.staging.unlock() // as the system does
	mustCommit(t, openQuick(t, s.dir), renew)
	expect(t, s.dir, content{"a": want})
}

func TestAStageStopsWithItsContext(t *testing.T) {
	s := openQuick(t, t.TempDir())
	mustCommit(t, s, put("a", nil))
	ctx, cancel := context.WithCancel(background)
	stage := must(s.Stage(ctx))
	w := hashdag.NewWriter(stage)
	list := entries(w, numbered(3, strings.Repeat("x", 1<<20)))
	cancel()
	if err := w.Close(); !errors.Is(err, context.Canceled) || commit(s, adopt("a", stage, list)) == nil {
		t.Errorf("the stage ends with %v, or was adopted", err)
	}
	stage.Close()
	expect(t, s.dir, content{"a": {}})
}

func TestEveryFailureInTheBackgroundLeavesAWholeStore(t *testing.T) {
	big := strings.Repeat("x", smallObject)
	before := content{"a": {"0": big}}
	for name, c := range map[string]struct {
		after content
		work  func(*Store) error
	}{
		"adoption": {content{"a": numbered(2, big+"y")}, func(s *Store) error { return editStaged(s, "a", numbered(2, big+"y")) }},
		"rewrite": {before, func(s *Store) error {
			rw, err := s.PrepareRewrite(background, "a", 0, true)
			if err != nil {
				return err
			}
			return finish(s, rw)
		}},
	} {
		for _, killed := range []bool{false, true} {
			failures := 0
			for failAt, reached := 1, true; reached; failAt++ {
				dir := t.TempDir()
				mustCommit(t, openQuick(t, dir), func(tx *Tx) error {
					return errors.Join(put("a", numbered(1, big+"z"))(tx), edit("a", before["a"])(tx))
				})
				d := &faultyDisk{t: t, failAt: failAt, killed: killed, flushed: map[string]bool{}, dirty: map[string]bool{}}
				s, err := open(d, dir, true)
				if err == nil {
					s.limits.sealed = smallObject
					err = c.work(s)
					s.Close()
				}
				reached = d.calls >= failAt
				if err != nil {
					failures++
				}
				got, unused := inspect(t, dir)
				switch {
				case err != nil && !errors.Is(err, errInjected):
					t.Fatalf("%s, call %d: the cause is lost: %v", name, failAt, err)
				case err == nil && (!got.equal(c.after) || len(d.dirty) > 0):
					t.Fatalf("%s, call %d: success, but the new version is not on disk", name, failAt)
				case err != nil && !got.equal(before) && (!got.equal(c.after) || !strings.Contains(err.Error(), "was written")):
					t.Fatalf("%s, call %d: the store changed, despite: %v", name, failAt, err)
				case err != nil && !killed && len(unused) > 0:
					t.Fatalf("%s, call %d: left behind: %v", name, failAt, unused)
				}
				mustCommit(t, openQuick(t, dir), renew)
				expect(t, dir, got)
				os.RemoveAll(dir)
			}
			if failures < 8 {
				t.Errorf("%s: only %d calls made it fail", name, failures)
			}
		}
	}
}
