package profilebuild

import (
	"math"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/internal/roads/shortest"
)

func TestFaultsNameTheirPlace(t *testing.T) {
	second := func(rule string) string { return `{"name":"a","rules":[{"where":"TRUE","kmh":5},` + rule + `]}` }
	for text, want := range map[string]string{
		`{"name":`:                            "not JSON",
		`{} {}`:                               "more text follows",
		`[]`:                                  "give a JSON object",
		`{"rules":[]}`:                        `"name" is missing`,
		`{"name":"a b","rules":[]}`:           `"name" is "a b"`,
		`{"name":"a","rules":[]}`:             `"rules" is empty`,
		`{"name":"a","OneWay":true}`:          `"OneWay" is unknown`,
		`{"name":"a","oneway":"no"}`:          `"oneway" is "no": give true or false`,
		second(`null`):                        "rule 2: it is null",
		second(`{"where":"TRUE"}`):            `rule 2: "kmh" is missing`,
		second(`{"where":"TRUE","kmh":null}`): `rule 2: "kmh" is null`,
		second(`{"where":"TRUE","kmh":-1}`):   `rule 2: "kmh" is -1`,
		second(`{"where":"TRUE","mph":1}`):    `rule 2: "mph" is unknown`,
		second(`{"where":"a = = 1","kmh":1}`): `rule 2: "where" is "a = = 1": at character 5`,
		second(`{"where":"a = 1 OR S_INTERSECTS(geometry, POINT(0 0))","kmh":1}`): "rule 2: \"where\" tests the geometry",
	} {
		if _, err := Parse([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %s", text, err, want)
		}
	}
}

func paceOf(t *testing.T, text []byte, properties string) pace {
	t.Helper()
	rules, err := Parse(text)
	if err != nil {
		t.Fatal(err)
	}
	var road subject
	road.read([]byte(properties))
	return rules.paceOn(&road)
}

func TestBuiltins(t *testing.T) {
	for properties, want := range map[string][3]float64{ // car, bike, foot
		`null`:                              {0, 0, 0},
		`{"highway":"motorway"}`:            {110, 0, 0},
		`{"FCLASS":"primary","maxspeed":0}`: {65, 16, 5},
		`{"fclass":"track_grade2"}`:         {0, 11, 5},
		`{"highway":"primary","other_tags":"\"maxspeed\"=>\"30\""}`:          {30, 16, 5},
		`{"highway":"trunk","motorroad":"yes"}`:                              {85, 0, 0},
		`{"access":"private","highway":"residential"}`:                       {0, 0, 0},
		`{"access":"no","foot":"yes","highway":"residential"}`:               {0, 0, 5},
		`{"access":"no","highway":"residential","motor_vehicle":"yes"}`:      {25, 0, 0},
		`{"bicycle":"yes","highway":"residential","vehicle":"no"}`:           {0, 16, 5},
		`{"highway":"service","service":"parking_aisle"}`:                    {8, 13, 5},
		`{"bicycle":"yes","foot":"yes","highway":"construction"}`:            {0, 0, 0},
		`{"foot":"private","highway":"footway"}`:                             {0, 0, 0},
		`{"bicycle":"dismount","foot":"no","highway":"path"}`:                {0, 0, 0},
		`{"bicycle":"yes","foot":"no","highway":"footway"}`:                  {0, 12, 0},
		`{"highway":"pedestrian","oneway:bicycle":"no"}`:                     {0, 4, 5},
		`{"highway":"service","motor_vehicle":"agricultural;forestry"}`:      {0, 13, 5},
		`{"highway":"footway"}`:                                              {0, 4, 5},
		`{"bicycle":"designated","highway":"footway","motor_vehicle":"yes"}`: {0, 12, 5},
	} {
		for i, name := range []string{"car", "bike", "foot"} {
			if got := paceOf(t, Builtin(name), properties); got.speed != want[i] {
				t.Errorf("%s on %s: %v km/h, want %v", name, properties, got.speed, want[i])
			}
		}
	}
}

func TestDirectionsOfBuiltins(t *testing.T) {
	const roads, drawn, against, both = 0, shortest.Forward, shortest.Backward, shortest.Both
	for tags, want := range map[string][3]shortest.Directions{ // car, bike, foot
		`"oneway":"yes"`:                               {roads, roads, both},
		`"oneway:bicycle":"no"`:                        {roads, both, both},
		`"oneway:bicycle":"yes"`:                       {roads, drawn, both},
		`"oneway:bicycle":"-1"`:                        {roads, against, both},
		`"oneway:bicycle":"sometimes"`:                 {roads, roads, both},
		`"oneway:foot":"yes"`:                          {roads, roads, drawn},
		`"oneway:motor_vehicle":"yes"`:                 {drawn, roads, both},
		`"oneway:bicycle":"no","oneway:vehicle":"yes"`: {drawn, both, both},
		`"bicycle":"dismount","oneway:bicycle":"yes"`:  {roads, both, both},
		`"cycleway":"opposite_lane"`:                   {roads, both, both},
		`"cycleway:left:oneway":"-1"`:                  {roads, both, both},
		`"cycleway:right:oneway":"yes"`:                {roads, roads, both},
		`"cycleway":"opposite","oneway:bicycle":"-1"`:  {roads, against, both},
	} {
		for i, name := range []string{"car", "bike", "foot"} {
			if got := paceOf(t, Builtin(name), `{"highway":"residential",`+tags+`}`); got.stated != want[i] {
				t.Errorf("%s on %s: directions %v, want %v", name, tags, got.stated, want[i])
			}
		}
	}
}

func TestTextComparesWithNumbers(t *testing.T) {
	wide := []byte(`{"name":"a","rules":[{"where":"lanes >= 2 AND lanes <> '4'","kmh":9}]}`)
	for lanes, want := range map[string]float64{`"3"`: 9, `"10"`: 9, `"1"`: 0, `"4"`: 0, `"Inf"`: 0, `null`: 0} {
		if got := paceOf(t, wide, `{"lanes":`+lanes+`}`); got.speed != want {
			t.Errorf("%s lanes: %v km/h", lanes, got.speed)
		}
	}
}

func TestLimits(t *testing.T) {
	for text, want := range map[string]float64{
		"50": 50, "7.5": 7.5, "30 mph": 48.28032, "30MPH": 48.28032, "50 km/h": 50, "60; 40": 40, "walk": walkingPace,
		"": maxSpeed, "none": maxSpeed, "0": maxSpeed, "DE:urban": 0, "-5": 0, "50 furlongs": 0, "1e3": 0,
	} {
		if got, ok := readLimit(text); math.Abs(got-want) > 1e-9 || ok != (want > 0) {
			t.Errorf("%q: %v, %v", text, got, ok)
		}
	}
}
