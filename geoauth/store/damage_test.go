package store

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// filesOf maps the path of each file of a store, below its folder, to its layer if it has one.
func filesOf(s *Store) map[string]string {
	snap := s.current.Load()
	files := map[string]string{"head": "", "objects/" + sum(snap.digest.Files).String(): ""}
	for name, f := range snap.manifest.segments {
		files["objects/"+f.Sum.String()] = name
	}
	return files
}

// flip changes a byte in place, as a failing disk would, so that mappings of the file see it.
func flip(path string, at int64, bits byte) error {
	f, b := must(os.OpenFile(path, os.O_RDWR, 0)), []byte{0}
	must(f.ReadAt(b, at))
	must(f.WriteAt([]byte{b[0] ^ bits}, at))
	return f.Close()
}

var damages = map[string]func(path string) error{
	"flipped":   func(path string) error { return flip(path, must(os.Stat(path)).Size()-9, 1) },
	"cut short": func(path string) error { return os.Truncate(path, 9) },
	"removed":   os.Remove,
}

// blamed returns the layers in which an audit finds faults.
func blamed(o *origin, dir string) (layers string, err error) {
	report, err := Audit(background, dir, o.keys)
	for _, l := range report.Layers {
		if l.Faults != nil {
			layers += l.Name
		}
	}
	return layers, err
}

func TestAuditFindsEveryDamagedByte(t *testing.T) {
	o := newOrigin(t)
	o.commit(put("a", numbered(6, "x")), put("b", numbered(1, "y")), edit("a", nil))
	for file, layer := range filesOf(o.Store) {
		path := filepath.Join(o.dir, file)
		for at := range must(os.Stat(path)).Size() {
			must(0, flip(path, at, 1))
			if layers, err := blamed(o, o.dir); layers != layer || (err != nil) != (layer == "") {
				t.Fatalf("%s, byte %d: blamed %q, %v", file, at, layers, err)
			}
			must(0, flip(path, at, 1))
		}
	}
	if layers, err := blamed(o, o.dir); layers != "" || err != nil {
		t.Errorf("a sound store: blamed %q, %v", layers, err)
	}
	if _, err := blamed(newOrigin(t), o.dir); !errors.Is(err, geoauth.ErrOtherKey) {
		t.Errorf("under another key: %v", err)
	}
}

func TestAuditChecksLabelsUnderSoundHashes(t *testing.T) {
	o := newOrigin(t)
	wrong := func(name string, atRoot bool) func(*Tx) error {
		return func(tx *Tx) error {
			w := hashdag.NewWriter(tx.Sink(name))
			root := w.Add(200, []byte(name))
			root.Label[0]++
			if !atRoot {
				root = w.Add(200, nil, root)
			}
			return errors.Join(w.Close(), tx.Put(name, root))
		}
	}
	o.commit(wrong("a", true), put("b", nil), wrong("c", false))
	if layers, err := blamed(o, o.dir); layers != "ac" || err != nil {
		t.Errorf("blamed %q, %v", layers, err)
	}
}

func TestMirrorRepairsItself(t *testing.T) {
	o, want := newOrigin(t), content{"large": numbered(3000, "large"), "small": numbered(3, "x")}
	o.commit(put("large", want["large"]), put("small", want["small"]))
	for file, layer := range filesOf(o.Store) {
		for how, damage := range damages {
			for _, running := range []bool{true, false} {
				dir := o.backup().dir
				f := o.mirror(dir)
				must(0, damage(filepath.Join(dir, file)))
				if layers, err := blamed(o, dir); layers != layer || (err != nil) != (layer == "") {
					t.Errorf("%s %s: the audit blames %q, %v", file, how, layers, err)
				}
				if !running {
					f = o.mirror(dir)
				}
				if err := f.Scrub(background); layer != "" && (err == nil || !strings.Contains(err.Error(), layer)) {
					t.Errorf("%s %s: the scrub found %v", layer, how, err)
				}
				head := must(os.Stat(o.head())).Size()
				if got, most := mustSync(t, f), head+must(os.Stat(filepath.Join(o.dir, file))).Size(); got > most {
					t.Errorf("%s %s: the repair took %d bytes", file, how, got)
				}
				if err := f.Scrub(background); err != nil || f.Status().Damaged > 0 || !o.sameHead(dir) || !contentOf(t, f.store.current.Load()).equal(want) {
					t.Errorf("%s %s: not repaired: %v", file, how, err)
				}
				expect(t, dir, want)
			}
		}
	}
}

func TestDamagedHeadAllowsNoRollback(t *testing.T) {
	o := newOrigin(t)
	o.commit(put("a", nil))
	older := o.backup()
	o.commit(put("b", nil))
	f := older.mirror(o.backup().dir)
	must(0, os.Remove(f.store.head()))
	if err := f.Sync(background); !errors.Is(err, geoauth.ErrRolledBack) {
		t.Errorf("got %v", err)
	}
}

func TestPublishingAgainMendsASource(t *testing.T) {
	for how, damage := range damages {
		o, want := newOrigin(t), content{"a": numbered(3, "x"), "b": numbered(3000, "large"), "c": numbered(1, "")}
		o.commit(put("a", want["a"]), put("b", want["b"]))
		before := o.current.Load()
		object := before.manifest.Layers[1].Commits[0][0].Sum
		must(0, damage(o.object(object)))
		if _, err := io.ReadAll(before.Object(object.String())); how == "cut short" && !errors.Is(err, ErrDamaged) {
			t.Errorf("reading past the file's end: %v", err)
		}
		o.Store = openQuick(t, o.dir)
		if err := o.Refresh(); how != "flipped" && (err == nil || !strings.Contains(err.Error(), `layer "b"`)) {
			t.Errorf("%s: the store reports %v", how, err)
		}
		// This edit is large enough to have the whole layer rewritten.
		if err := commit(o.Store, edit("b", numbered(2, strings.Repeat("y", 1<<20)))); !errors.Is(err, ErrDamaged) {
			t.Errorf("%s: an edit gives %v", how, err)
		}
		o.commit(put("c", want["c"]), put("b", want["b"]))
		expect(t, o.dir, want)
	}
}
