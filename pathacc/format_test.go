package pathacc

import (
	"testing"

	"github.com/geoauth/gisd/pathacc/hashdag"
)

// Stores and other verifiers rely on these bytes, which follow the package comment.
func TestFormat(t *testing.T) {
	var store hashdag.Memory
	a, b, c := letter{"a", 1}, letter{"b", 1}, letter{"c", 5}
	built := buildText(t, &store, []letter{a, b, c})
	backwards := write(t, &store, func(r *hashdag.Reader, w *hashdag.Writer) hashdag.Link {
		return text.Open(r, built.Ref).Reverse().Save(r, w)
	})
	w := hashdag.NewWriter(&store)
	ab := w.Add(1, []byte("\x00\x01\x01a"+"\x00\x01b"), a.Save(nil, w), b.Save(nil, w))
	abc := w.Add(1, []byte("\x01\x02\x02ab"+"\x82\x01c"), ab, c.Save(nil, w))
	if w.Add(2, []byte("\x83\x03\x07\x03abc"), abc).Label != built.Label {
		t.Error("a built path is not as specified")
	}
	if w.Add(2, []byte("\xc3\x03\x07\x03cba"), abc).Label != backwards.Label {
		t.Error("a reversed path is not as specified")
	}
	if w.Add(2, nil).Label != buildText(t, &store, nil).Label {
		t.Error("the empty path is not as specified")
	}
}
