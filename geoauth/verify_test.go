package geoauth

import (
	"bytes"
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
	"github.com/geoauth/gisd/geoauth/internal/query"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

func TestVerifySaysWhyItRejects(t *testing.T) {
	square := []byte(`{"coordinates":[[[0,0],[2,0],[2,2],[0,2],[0,0]]],"type":"Polygon"}`)
	features := []feature.Feature{
		{ID: []byte("1"), Properties: []byte(`{"name":"one"}`), Geometry: square},
		{ID: []byte("2"), Properties: []byte(`{"name":"two"}`), Geometry: square},
	}
	var memory hashdag.Memory
	link, _, err := layerbuild.Build(context.Background(), &memory, spool.Of(features), layerbuild.Options{})
	w := hashdag.NewWriter(&memory)
	root := layerbuild.Directory(w, map[string]hashdag.Link{"a": link})
	if err = errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	key, sign := noteKey(t, sampleDigest.Name)
	trust := Trust{Keys: []PublicKey{key}, At: sampleDigest.Issued}
	parse := func(request string) *Query {
		q, err := ParseQuery("/collections/"+request, nil)
		if err != nil {
			t.Fatal(err)
		}
		return q
	}
	// The same data is signed under any version, and proved as if it were another.
	prove := func(q *Query, signedAs, provedAs uint64) []byte {
		d := sampleDigest
		d.Root, d.Version = root.Label, signedAs
		answer, _, err := query.Prove(nil, q.inner(), query.Signed{Space: memory.Space(), Directory: root.Ref, Version: provedAs, Note: sign(d.Text())}, nil)
		if err != nil {
			t.Fatal(err)
		}
		return answer
	}
	swap := func(answer []byte, from, to string) []byte { return bytes.Replace(answer, []byte(from), []byte(to), 1) }

	inside, outside, first := parse("a/locate?point=1,1"), parse("a/locate?point=5,5"), parse("a/items?limit=1")
	honest := prove(inside, 7, 7)
	if a, err := Verify(honest, nil, trust); err != nil || len(a.Features) != 2 || a.Query.String() != inside.String() || bytes.Contains(a.JSON(), []byte("proof")) {
		t.Fatalf("%+v, %v", a, err)
	}
	if a, err := Verify(prove(parse("b/items"), 7, 7), nil, trust); err != nil || a.Missing != "layer" {
		t.Fatalf("a missing layer: %+v, %v", a, err)
	}
	page, err := Verify(prove(first, 7, 7), first, trust)
	if err != nil {
		t.Fatal(err)
	}
	second, err := first.Page(page.Next)
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		answer []byte
		q      *Query
		want   error
	}{
		"respelled":        {honest, parse("a/locate?f=json&point=1.0,1e0"), nil},
		"next page":        {prove(second, 7, 7), second, nil},
		"a changed value":  {swap(honest, "two", "TWO"), inside, ErrAltered},
		"a feature short":  {swap(honest, ","+string(features[1].AppendJSON(nil)), ""), inside, ErrIncomplete},
		"another question": {prove(outside, 7, 7), inside, ErrOtherQuestion},
		"relabelled":       {swap(prove(outside, 7, 7), "5,5", "1,1"), inside, ErrIncomplete},
		"mixed versions":   {prove(second, 8, 7), second, ErrOtherQuestion},
		"a false cursor":   {prove(first, 7, 6), first, ErrAltered},
		"no proof":         {[]byte(`{"type":"FeatureCollection","features":[]}`), inside, ErrAltered},
		"an empty feature": {[]byte(`{"type":"Feature","proof":{}}`), inside, ErrAltered},
		"a long number":    {swap(honest, "[[[0,", "[[[0."+strings.Repeat("0", 100000)+"5e100001,"), inside, ErrAltered},
		"a changed digest": {swap(honest, "version 7", "version 8"), inside, ErrBadSignature},
	} {
		if _, err := Verify(c.answer, c.q, trust); !errors.Is(err, c.want) {
			t.Errorf("%s: %v, want %v", name, err, c.want)
		}
	}
}
