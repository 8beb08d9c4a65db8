package geojson

import (
	"bytes"
	"errors"
	"hash/maphash"

	"github.com/geoauth/gisd/geoauth/feature"
)

// A member that is given twice with the same value means the same to every reader, so input may have one.
// What is signed never does: the repeat is left out here, and [feature.AppendCanonical] goes on refusing it.

// A container is an array or object that a repairer is inside.
type container struct {
	members map[string][]byte // of an object, by canonical name: the text of each so far
	start   int               // where the current member starts in the repairer's output
}

// punctuate follows the structure of the text. It is called before b is written.
func (r *repairer) punctuate(b byte) {
	if len(r.open) > 0 && (b == ',' || b == '}') {
		r.endMember(&r.open[len(r.open)-1])
	}
	switch {
	case b == '{':
		r.open = append(r.open, container{members: map[string][]byte{}, start: len(r.out) + 1})
	case b == '[':
		r.open = append(r.open, container{})
	case len(r.open) > 0 && (b == '}' || b == ']'):
		r.open = r.open[:len(r.open)-1]
	}
}

// endMember takes back the member that was just written, if it repeats an earlier one.
func (r *repairer) endMember(object *container) {
	if object.members == nil {
		return
	}
	member := r.out[object.start:]
	name, _, err := feature.AppendCanonical(nil, member)
	earlier, repeated := object.members[string(name)]
	switch {
	case err != nil:
	case !repeated:
		object.members[string(name)] = member
	case sameMember(earlier, member):
		lineFeeds := bytes.Count(member, []byte("\n")) // stay, for the line numbers of errors
		r.out = append(r.out[:object.start-len(",")], bytes.Repeat([]byte("\n"), lineFeeds)...)
		r.done |= repeatedMember
	}
	object.start = len(r.out) + 1
}

func sameMember(a, b []byte) bool {
	canonical := func(member []byte) ([]byte, error) {
		out, _, err := feature.AppendCanonical(nil, bytes.Join([][]byte{[]byte("{"), member, []byte("}")}, nil))
		return out, err
	}
	first, errFirst := canonical(a)
	second, errSecond := canonical(b)
	return errFirst == nil && errSecond == nil && bytes.Equal(first, second)
}

var errFeaturesTwice = errors.New(`the name "features" appears twice in one object`)

// features reads the array of that name, which is too large to keep, and so sums it up in a hash.
func (d *decoder) features(sum *maphash.Hash) error {
	return d.list(']', func() error {
		if err := d.item(); err != nil {
			return err
		}
		_, err := sum.Write(d.text)
		return err
	})
}

// repeatedFeatures passes over a second array of that name, which must be the same as the first.
func (d *decoder) repeatedFeatures(first *maphash.Hash) error {
	var second maphash.Hash
	second.SetSeed(first.Seed())
	err := d.list(']', func() (err error) {
		d.text, _, err = d.value(d.text[:0])
		if err == nil {
			_, err = second.Write(d.text)
		}
		return err
	})
	if err == nil && second.Sum64() != first.Sum64() {
		return errFeaturesTwice
	}
	return err
}
