package networkbuild

import (
	"errors"
	"regexp"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/roads/network"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

func TestDirections(t *testing.T) {
	for _, c := range []struct {
		properties   string
		today, first direction
	}{
		{`null`, bothWays, bothWays},
		{`{"a":{"oneway":"yes"}}`, bothWays, bothWays},
		{`{"a":"\",}","oneway":"Yes","z":1}`, asDrawn, asDrawn},
		{`{"oneway":true}`, asDrawn, asDrawn},
		{`{"oneway":1}`, asDrawn, asDrawn},
		{`{"oneway":-1}`, against, against},
		{`{"junction":"roundabout","oneway":"reverse"}`, against, against},
		{`{"junction":"roundabout","oneway":"no"}`, bothWays, bothWays},
		{`{"junction":"roundabout","oneway":""}`, asDrawn, asDrawn},
		{`{"junction":"roundabout","oneway":false}`, bothWays, asDrawn},
		{`{"JUNCTION":"Circular"}`, asDrawn, bothWays},
		{`{"highway":"motorway","oneway":"reversible"}`, asDrawn, bothWays},
		{`{"highway":"motorway","oneway":0}`, bothWays, bothWays},
		{`{"highway":"motorway","oneway":"B"}`, bothWays, bothWays},
		{`{"highway":"motorway_link"}`, bothWays, bothWays},
		{`{"ONE_WAY":"y"}`, asDrawn, bothWays},
		{`{"oneway":"F"}`, asDrawn, bothWays},
		{`{"oneway":"ft"}`, asDrawn, bothWays},
		{`{"oneway":"T"}`, against, bothWays},
		{`{"tags":{"oneway":"TF"}}`, against, bothWays},
		{`{"other_tags":"\"junction\"=>\"roundabout\""}`, asDrawn, bothWays},
	} {
		for version, want := range map[int]direction{anySpelling: c.today, exactSpelling: c.first} {
			if got := (reading{Version: version}).directionOf([]byte(c.properties)); got != want {
				t.Errorf("%s, version %d: %+v", c.properties, version, got)
			}
		}
	}
}

func TestKinds(t *testing.T) {
	for _, c := range []struct {
		reading          reading
		properties, want string
	}{
		{reading{`a"b`, "", exactSpelling}, `{"a\"b":[1],"c":2}`, "[1]"},
		{reading{`a"b`, "", exactSpelling}, `{"a\"b":null}`, ""},
		{reading{"highway", "", exactSpelling}, `{"HIGHWAY":"path"}`, ""},
		{reading{`a"b`, "", anySpelling}, `{"A\"B":[1],"highway":2}`, "[1]"},
		{reading{"", "", anySpelling}, `{"FCLASS":"Path","highway":""}`, `"Path"`},
		{reading{"", "", anySpelling}, `{"fclass":1,"tags":{"highway":2}}`, "2"},
	} {
		stored, err := parseReading(c.reading.text())
		if got := stored.kindOf([]byte(c.properties)); err != nil || string(got) != c.want {
			t.Errorf("%s: got %s, %v", c.properties, got, err)
		}
	}
	if _, err := parseReading(`{"version":3}`); err == nil {
		t.Error("rules of an unknown version were accepted")
	}
}

func TestEditsKeepTheReading(t *testing.T) {
	first := []feature.Feature{newRoad(1, `{"dir":null}`, "[0,0],[1,0]")}
	for _, c := range []struct {
		network            *stored
		properties, notice string
		want               direction
	}{
		{build(t, first, Options{OneWayProperty: "DIR"}), `{"dir":"TF","oneway":"yes"}`, "", against},
		{build(t, first, Options{OneWayProperty: "DIR"}), `{"dir":"odd","oneway":"yes"}`, `dir="odd" on 1`, bothWays},
		{build(t, first, Options{}), `{"oneway":"F"}`, "", asDrawn},
		{buildBy(t, exactly, first, Options{}), `{"oneway":"F"}`, "publish the layer again", bothWays},
		{buildBy(t, exactly, first, Options{}), `{"oneway":"yes"}`, "", asDrawn},
	} {
		s := c.network
		s.edit(nil, []feature.Feature{newRoad(2, "null", "[5,0],[6,0]")})
		s.edit(nil, []feature.Feature{newRoad(3, c.properties, "[2,0],[3,0]")})
		s.read(func(_ *hashdag.Reader, n *network.Network) {
			start, _ := n.Snap(feature.Point{X: 2})
			if arc := n.Junction(start.Junction).Arcs[0]; (direction{arc.Out, arc.In}) != c.want {
				t.Errorf("%s: got %+v", c.properties, arc)
			}
		})
		if got := strings.Join(s.notices, "\n"); !strings.Contains(got, c.notice) || (got == "") != (c.notice == "") {
			t.Errorf("%s: notices %q", c.properties, got)
		}
	}
}

func TestAOneWayPropertyThatNoRoadHasIsRefused(t *testing.T) {
	if _, _, err := Build(hashdag.NewWriter(new(hashdag.Memory)), village, Options{OneWayProperty: "dir"}); !errors.Is(err, ErrNoOneWayProperty) {
		t.Errorf("got %v", err)
	}
}

func TestNotices(t *testing.T) {
	const east, north, fromMiddle = "[0,0],[1,0],[2,0]", "[1,-1],[1,0],[1,1]", "[1,0],[1,1]"
	for _, c := range []struct{ a, aLine, b, bLine, want string }{
		{`{"ONEWAY":"F"}`, east, `{"ONEWAY":"B"}`, north, `1 of 2 roads one-way: 1 by "ONEWAY"`},
		{`{"junction":"circular"}`, east, `{"tags":{"oneway":1}}`, north, `1 by "junction", 1 by "tags.oneway"`},
		{`{"oneway":"F"}`, east, `{"oneway":"T"}`, north, `\n.*T or F on 2 roads.*`},
		{`{"oneway":"N"}`, east, `{"oneway":"often"}`, north, `--oneway-property\n.*oneway="N" on 1, oneway="often" on 1.*`},
		{`{"other_tags":"\"a\"=>\"b"}`, east, `null`, north, `\n.*break off on 1 road.*`},
		{`null`, east, `null`, "[2,0],[1,0],[0,0]", `\n.* 2 segments drawn twice.*`},
		{`null`, "[0,0],[2,0]", `null`, east, `property`},
		{`null`, "[0,0,5],[1,0,5]", `null`, "[1,0,-2],[1,1,-2]", `\n.*1 junction where roads meet at heights.*: 1,0`},
		{`null`, "[0,0,5],[1,0,5]", `null`, "[1,0,5.5],[1,1,20]", `property`},
		{`null`, "[0,0,5],[1,0,5]", `null`, fromMiddle, `property`},
		{`{"bridge":"T","layer":0}`, east, `{"bridge":"F"}`, north, `\n.*1 junction where roads cross at different heights.*: 1,0`},
		{`{"bridge":"yes"}`, east, `{"layer":"1"}`, north, `property`},
		{`null`, east, `{"tunnel":"yes"}`, fromMiddle, `property`},
	} {
		roads := []feature.Feature{newRoad(1, c.a, c.aLine), newRoad(2, c.b, c.bLine)}
		got := strings.Join(build(t, roads, Options{}).report.Notices()[1:], "\n")
		if !regexp.MustCompile("^.*" + c.want + "$").MatchString(got) {
			t.Errorf("%v: got %s", c, got)
		}
	}
}
