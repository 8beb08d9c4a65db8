package tiles_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"slices"
	"testing"

	"github.com/paulmach/orb"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/source"
)

const layerHead = "\x78\x02\x0a\x02it\x28\x80\x20"

// wrap and unwrap follow docs/proof-tiles.md.
func wrap(head string, content, answer []byte) []byte {
	body := slices.Concat([]byte(head), content, binary.AppendUvarint([]byte{0x82, 1}, uint64(len(answer))), answer)
	return append(binary.AppendUvarint([]byte{0x1a}, uint64(len(body))), body...)
}

func (s *site) unwrap(a address) (content, answer []byte) {
	reply := s.reply(a.String())
	_, content, _ = bytes.Cut(s.ask(a.String()).Tile, []byte(layerHead))
	answer = reply[bytes.LastIndex(reply, []byte(`{"result"`)):]
	if !bytes.Equal(wrap(layerHead, content, answer), reply) {
		s.Fatalf("%s does not have the documented form", a)
	}
	return content, answer
}

func liarSite(t testing.TB) *site {
	return newSite(t, upTo(2), newFeature(1, `{"name":"Here"}`, orb.Point{100, 30}),
		newFeature(2, "null", orb.Bound{Min: orb.Point{-180, -90}, Max: orb.Point{10, 10}}.ToPolygon()))
}

// A mirror may pair any tile's content with any tile's true proof, under the name of any question.
func TestNoTilePassesForAnother(t *testing.T) {
	s, all := liarSite(t), allTiles(2)
	contents, answers := map[address][]byte{}, map[address][]byte{}
	for _, a := range all {
		contents[a], answers[a] = s.unwrap(a)
	}
	for _, asked := range all {
		for _, given := range all {
			renamed := bytes.Replace(answers[given], []byte(given.String()), []byte(asked.String()), 1)
			for _, answer := range [][]byte{renamed, answers[given], answers[asked]} {
				if _, err := s.verify(wrap(layerHead, contents[given], answer), asked.String()); err == nil && !bytes.Equal(contents[given], contents[asked]) {
					t.Fatalf("%s passes for %s", given, asked)
				}
			}
		}
	}
}

func TestNothingRidesAlong(t *testing.T) {
	s := liarSite(t)
	for _, a := range []address{{1, 1, 0}, {2, 3, 0}} { // the second is empty
		content, answer := s.unwrap(a)
		reply, other := s.reply(a.String()), s.ask("tiles/0/0/0.mvt").Tile
		for name, forged := range map[string][]byte{
			"a second layer":  append(slices.Clone(reply), other...),
			"a layer before":  append(slices.Clone(other), reply...),
			"another name":    wrap("\x78\x02\x0a\x02me\x28\x80\x20", content, answer),
			"another extent":  wrap("\x78\x02\x0a\x02it\x28\x80\x10", content, answer),
			"no extent":       wrap("\x78\x02\x0a\x02it", content, answer),
			"one more key":    wrap(layerHead, append(slices.Clone(content), 0x1a, 1, 'k'), answer),
			"another version": wrap(layerHead, content, bytes.Replace(answer, []byte(`"version":1`), []byte(`"version":2`), 1)),
			"no tile":         answer,
			"no proof":        s.ask(a.String()).Tile,
			"a cut":           reply[:len(reply)-1],
		} {
			if _, err := s.verify(forged, a.String()); err == nil {
				t.Errorf("%s verifies with %s", a, name)
			}
		}
	}
	for _, path := range []string{"tiles.json", "count?bbox=0,0,1,1", "tiles/3/0/0.mvt"} {
		if _, err := s.verify(wrap(layerHead, nil, s.reply(path)), path); err == nil {
			t.Errorf("%s verifies as a tile", path)
		}
	}
	if _, err := s.verify(bytes.Replace(s.reply("tiles.json"), []byte(`"maxzoom":2`), []byte(`"maxzoom":1`), 1), "tiles.json"); err == nil {
		t.Error("TileJSON verifies with another top zoom")
	}
}

func TestMissingTilesAreProved(t *testing.T) {
	if a := liarSite(t).ask("tiles/3/0/0.mvt"); a.Missing != "tile" || a.Tile != nil {
		t.Errorf("beyond the top zoom: %s", a.JSON())
	}
	if a := newSite(t, source.Options{NoTiles: true}).ask("tiles/0/0/0.mvt"); a.Missing != "tileset" {
		t.Errorf("without tiles: %s", a.JSON())
	}
	if drawn := newSite(t, source.Options{}).read(address{14, 5, 5}); len(drawn) != 0 {
		t.Errorf("an empty layer draws %v", drawn)
	}
	for _, path := range []string{"0/0/0", "0/0.mvt", "0/0/0/0.mvt", "01/0/0.mvt", "1/-1/0.mvt", "1//0.mvt", "1/0/99999999999.mvt"} {
		if _, err := geoauth.ParseQuery("/collections/it/tiles/"+path, nil); !errors.Is(err, geoauth.ErrNoRoute) {
			t.Errorf("%s: %v", path, err)
		}
	}
	for _, path := range []string{"23/0/0.mvt", "1/2/0.mvt", "0/0/1.mvt"} {
		if _, err := geoauth.ParseQuery("/collections/it/tiles/"+path, nil); !errors.As(err, new(*geoauth.ParamError)) {
			t.Errorf("%s: %v", path, err)
		}
	}
}

func FuzzVerifyTile(f *testing.F) {
	const path = "tiles/1/1/0.mvt"
	s := liarSite(f)
	want := s.ask(path).Tile
	f.Add(s.reply(path))
	f.Add(s.reply("tiles/2/3/0.mvt"))
	f.Fuzz(func(t *testing.T, reply []byte) {
		if a, err := s.verify(reply, path); err == nil && !bytes.Equal(a.Tile, want) {
			t.Errorf("%q verifies", reply)
		}
	})
}
