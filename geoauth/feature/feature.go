// Package feature defines the form in which a feature is stored, hashed and served, and reads its geometry.
//
// The form is the JSON Canonicalization Scheme of RFC 8785: no white space, names sorted by UTF-16 code
// units, the fewest escapes, and numbers as ECMAScript prints them. Reformatting an answer does not change
// its canonical form, so it still verifies.
package feature

import (
	"errors"
	"fmt"
	"strings"
)

// A Feature holds the three members of a GeoJSON Feature, each as canonical JSON.
type Feature struct {
	ID         []byte // a string or a number
	Properties []byte // an object or null
	Geometry   []byte // null, or an object with only "type" and "coordinates" or "geometries"
}

// Key returns the id as it stands in a URL. The ids 7 and "7" have the same key, and so are the same id.
func (f Feature) Key() string { return string(Unquote(f.ID)) }

// AppendJSON appends the feature as a canonical GeoJSON object.
func (f Feature) AppendJSON(dst []byte) []byte {
	dst = append(dst, `{"geometry":`...)
	dst = append(dst, f.Geometry...)
	dst = append(dst, `,"id":`...)
	dst = append(dst, f.ID...)
	dst = append(dst, `,"properties":`...)
	dst = append(dst, f.Properties...)
	return append(dst, `,"type":"Feature"}`...)
}

// Validate reports whether each member is canonical JSON of its type, and shallow enough to be read
// inside an answer. The structure of the geometry is left to [ParseShape].
func (f Feature) Validate() error {
	if err := validate(f.ID, `"-0123456789`, "a string or a number"); err != nil {
		return fmt.Errorf("id: %w", err)
	}
	if err := validate(f.Properties, "{n", "an object or null"); err != nil {
		return fmt.Errorf("properties: %w", err)
	}
	if err := validate(f.Geometry, "{n", "an object or null"); err != nil {
		return fmt.Errorf("geometry: %w", err)
	}
	return nil
}

func validate(text []byte, firstBytes, want string) error {
	if len(text) == 0 || strings.IndexByte(firstBytes, text[0]) < 0 {
		return errors.New("not " + want)
	}
	c := newCanonicalizer(nil, text)
	defer c.release()
	end, err := c.value(0, MaxDepth)
	if err != nil {
		return err
	}
	// The text is canonical if the canonicalizer found nothing to replace and nothing to sort.
	if end != len(text) || c.copied > 0 {
		return errors.New("not canonical JSON (RFC 8785)")
	}
	return nil
}
