package vectors_test

import (
	"encoding/json"
	"fmt"
	"net/url"
	"time"

	"github.com/geoauth/gisd/geoauth"
	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/source"
)

func asOf(at time.Time) string { return "asOf=" + url.QueryEscape(at.Format(time.RFC3339Nano)) }

func (s *suite) history() {
	x, top := s.newSite(), 1
	l := lattice{s, point{10, 50}, point{0.01, 0.01}, 4}
	x.publish("plain", l.features(2), source.Options{})
	options := withProfiles(`{"name": "van", "rules": [{"where": "TRUE", "kmh": 30}]}`)
	options.MaxZoom = &top
	options.KeepHistory = source.Forever
	roads := l.roads(8)
	x.publish("past", roads, options)
	for i := range 6 {
		x.edit("past", []feature.Feature{l.road(i)})
		if i%2 == 0 {
			must(0, x.CatchUp(s.t.Context()))
		}
	}
	x.publish("past", roads, options)
	x.publish("past", roads[1:], options)
	x.publish("young", l.features(2), source.Options{KeepHistory: source.Retention(time.Hour)})
	var listed struct{ Result geoauth.VersionsResult }
	must(0, json.Unmarshal(x.answer(ask("past", "/versions")).Reply, &listed))
	marks := listed.Result.Versions
	first := marks[len(marks)-1]

	questions := []question{
		ask("past", "/versions?limit=3"), ask("past", "/versions?limit=2&version=%d", marks[3].Version),
		ask("young", "/versions"), ask("plain", "/versions"), ask("plain", "/items?version=1"), ask("none", "/items?version=1"),
		ask("young", "/items?version=1"), ask("past", "/items?version=1"), ask("past", "/tiles/0/0/0.mvt?version=1"),
		ask("past", "/items?%s", asOf(first.Time.Add(-time.Microsecond))), ask("past", "/items?asOf=0000-01-01T00:00:00Z"),
	}
	for i, m := range marks {
		when := []string{fmt.Sprint("version=", m.Version), asOf(m.Time.In(time.FixedZone("", 5400)))}[i%2]
		for _, below := range []string{
			"?", "/metadata?", "/items?limit=5&", "/items/0?", "/items/none?", "/tiles.json?", "/tiles/0/0/0.mvt?", "/items?filter=oneway%3D'yes'&",
			"/network/route?from=10,50&to=10.03,50.03&", "/network/biconnected?from=10,50&to=10.03,50.03&",
			"/network/route?from=10.01,50.01&to=10.02,50.02&profile=van&",
		} {
			questions = append(questions, ask("past", "%s%s", below, when))
		}
	}
	s.liedAbout = map[string]bool{} // these answers have members that the others lack
	x.cover("the past", questions)
	x.offerNeighbours(marks)
	x.offerTheFuture()
}

// offerNeighbours answers about each end of each state from the state on the other side, with that one's true proof.
func (x *site) offerNeighbours(marks []geoauth.Mark) {
	for _, m := range marks {
		for _, pair := range [][2]string{
			{fmt.Sprint("version=", m.Version), fmt.Sprint("version=", m.Version-1)},
			{asOf(m.Time), asOf(m.Time.Add(-time.Microsecond))},
		} {
			after, before := x.answer(ask("past", "/items/0?%s", pair[0])), x.answer(ask("past", "/items/0?%s", pair[1]))
			for _, lie := range [][2]truth{{after, before}, {before, after}} {
				asked, given := lie[0], lie[1].with("request", lie[0].Request)
				x.expect("", "each end of a state", asked.vector, asked.Reply)
				x.expect(forged, "a neighbouring state", asked.vector, given.bytes())
				given.json["state"] = asked.json["state"]
				x.expect(forged, "a neighbouring state under the true one's name", asked.vector, given.bytes())
			}
		}
	}
	then, now := x.answer(ask("past", "/items/0?version=%d", marks[1].Version)), x.answer(ask("past", "/items/0"))
	x.expect(forged, "the present for the past", then.vector, now.with("request", then.Request).bytes())
	x.expect(forged, "the past for the present", now.vector, then.with("request", now.Request).bytes())
}

// offerTheFuture answers from the current state about what its digest cannot know. Only the digest gives that away.
func (x *site) offerTheFuture() {
	d := must(x.Renew(x.t.Context())).Digest
	for known, unknown := range map[string]string{
		fmt.Sprint("version=", d.Version): fmt.Sprint("version=", d.Version+1),
		asOf(d.Issued):                    asOf(d.Issued.Add(time.Millisecond)),
	} {
		t := x.answer(ask("past", "/items/0?%s", known))
		x.expect("", "the digest's own moment", t.vector, t.Reply)
		t.Request = ask("past", "/items/0?%s", unknown).request
		x.expect("too-old", "after the digest", t.vector, t.with("request", t.Request).bytes())
	}
}
