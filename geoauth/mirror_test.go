package geoauth_test

import (
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/source"
	"github.com/geoauth/gisd/geoauth/store"
	"github.com/geoauth/gisd/ingest"
	"github.com/geoauth/gisd/tiles"
)

const town = `{"type": "FeatureCollection", "features": [
{"type": "Feature", "id": "park", "properties": {"name": "Old Park"}, "geometry": {"type": "Polygon", "coordinates": [[[0,0],[2,0],[2,2],[0,2],[0,0]]]}},
{"type": "Feature", "id": "well", "properties": {"name": "Well"}, "geometry": {"type": "Point", "coordinates": [1,1]}},
{"type": "Feature", "id": "a/{layer}?+ é", "properties": {"name": "Mill"}, "geometry": {"type": "Point", "coordinates": [3,1]}}]}`

// The high street may be driven only eastwards. The track meets no other road.
const roads = `{"type": "FeatureCollection", "features": [
{"type": "Feature", "id": "high", "properties": {"highway": "primary", "oneway": "yes"}, "geometry": {"type": "LineString", "coordinates": [[0,0],[0.01,0]]}},
{"type": "Feature", "id": "lane", "properties": {"highway": "service"}, "geometry": {"type": "LineString", "coordinates": [[0.01,0],[0.01,0.01]]}},
{"type": "Feature", "id": "track", "properties": {}, "geometry": {"type": "LineString", "coordinates": [[1,1],[1.01,1]]}}]}`

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// startMirror serves the layers "town" and "roads", and returns its address and the text of their public key.
func startMirror() (address, publicKey string, stop func()) {
	dir := must(os.MkdirTemp("", "gisd-example"))
	s := &source.Source{Store: must(store.Create(dir)), Key: must(source.GenerateKey("maps.example.org")), Tiler: tiles.Render}
	publish := func(name, text string, o source.Options) {
		layer := must(ingest.Read(strings.NewReader(text), ingest.Options{}))
		must(s.Publish(context.Background(), name, layer.Features, o))
	}
	publish("town", town, source.Options{MaxZoom: new(2)})
	publish("roads", roads, source.Options{Network: true, NoTiles: true})
	snapshot := must(s.Store.Current())
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		q := must(geoauth.ParseQuery(r.URL.RequestURI(), must(io.ReadAll(r.Body))))
		reply := must(snapshot.Answer(nil, q, nil))
		w.WriteHeader(reply.Status)
		must(w.Write(reply.Body))
	}))
	return server.URL, s.Key.Public().String(), func() {
		server.Close()
		snapshot.Release()
		s.Store.Close()
		_ = os.RemoveAll(dir)
	}
}

// newClient returns a client of a new mirror.
func newClient() (client *geoauth.Client, stop func()) {
	address, publicKey, stop := startMirror()
	trust := geoauth.Trust{Keys: []geoauth.PublicKey{must(geoauth.ParsePublicKey(publicKey))}}
	return &geoauth.Client{Mirrors: []string{address}, Trust: trust}, stop
}
