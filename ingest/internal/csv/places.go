package csv

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"github.com/geoauth/gisd/ingest/internal/format"
)

// A place is where a row has its geometry: in the columns x and y, or, if they are the same, as WKT.
type place struct {
	x, y      int
	qualified bool // the names say more, as "depot_lon" does, so this may be the place of something else
}

func (p place) isWKT() bool { return p.x == p.y }

// maxPlaces bounds the pairs that a header can make.
const maxPlaces = 8

// The words of a column's name. Those for a grid are too common to count beside other words: "size_x".
var (
	longitudes = strings.Fields("lon long lng longitude longitud longitudine längengrad laengengrad lengtegraad долгота 经度 經度 経度 경도 londd longdd")
	latitudes  = strings.Fields("lat latitude latitud latitudine breitengrad breedtegraad широта 纬度 緯度 위도 latdd") //nolint:misspell // Italian
	eastings   = strings.Fields("x easting eastings rechtswert xcoord")
	northings  = strings.Fields("y northing northings hochwert ycoord")
	fillers    = strings.Fields("deg degree degrees dd dec decimal wgs wgs84 84 4326 coord coords coordinate point geo gps m")
	pieces     = strings.Fields("min minutes sec seconds dir direction hem hemi hemisphere ref ns ew")
	wktNames   = strings.Fields("wkt geometry geom the_geom wkt_geom")
)

// findPlaces returns the places that a row names, if it is the header of body.
func findPlaces(names []string, body []row, options format.Table) (places []place) {
	if options.Geometry != "" {
		for _, i := range columnsNamed(names, options.Geometry) {
			places = append(places, place{x: i, y: i})
		}
		return places
	}
	if options.X != "" {
		for _, x := range columnsNamed(names, options.X) {
			for _, y := range columnsNamed(names, options.Y) {
				if x != y && len(places) < maxPlaces {
					places = append(places, place{x: x, y: y})
				}
			}
		}
		return places
	}
	places = slices.Concat(findPairs(names, longitudes, latitudes), findPairs(names, eastings, northings))
	for i, name := range names {
		if holdsWKT(name, i, body) {
			places = append(places, place{x: i, y: i})
		}
	}
	return places
}

// columnsNamed returns the columns with exactly a name, or else with that name in any letter case.
func columnsNamed(names []string, wanted string) []int {
	var exact, folded []int
	for i, name := range names {
		if name == wanted {
			exact = append(exact, i)
		} else if strings.EqualFold(name, wanted) {
			folded = append(folded, i)
		}
	}
	if exact != nil {
		return exact
	}
	return folded
}

// findPairs pairs the columns whose names differ only in the word for the axis.
func findPairs(names, xWords, yWords []string) (places []place) {
	xs := map[string][]int{}
	for i, name := range names {
		if rest, ok := besides(name, xWords); ok {
			xs[rest] = append(xs[rest], i)
		}
	}
	if len(xs) == 0 {
		return nil
	}
	for y, name := range names {
		rest, ok := besides(name, yWords)
		if !ok || rest != "" && slices.Equal(xWords, eastings) {
			continue
		}
		for _, x := range xs[rest] {
			if len(places) < maxPlaces {
				places = append(places, place{x: x, y: y, qualified: rest != ""})
			}
		}
	}
	return places
}

var (
	unit      = regexp.MustCompile(`[(\[][^WwSs)\]]?[)\]]$`) // "(°)" and "(E)", but not "(W)", which turns the axis round
	wordBreak = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
)

// besides reports whether a name has one of the words for an axis, and returns what else it says.
func besides(name string, axis []string) (rest string, ok bool) {
	const longest = 80
	lower := strings.ToLower(name)
	if len(name) > longest || !slices.ContainsFunc(axis, func(word string) bool { return strings.Contains(lower, word) }) {
		return "", false
	}
	name = wordBreak.ReplaceAllString(unit.ReplaceAllString(name, ""), "$1 $2")
	for word := range strings.FieldsFuncSeq(strings.ToLower(name), func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }) {
		switch {
		case slices.Contains(axis, word):
			ok = true
		case !slices.Contains(fillers, word):
			rest += word + " "
		}
	}
	return rest, ok
}

// holdsWKT goes by a column's first value, or by its name if the sample has none.
func holdsWKT(name string, column int, body []row) bool {
	if isMissing([]byte(name)) || looksLikeWKT(name) {
		return false
	}
	for _, r := range body {
		if column < len(r.cells) && !isMissing([]byte(r.cells[column])) {
			return looksLikeWKT(r.cells[column])
		}
	}
	return slices.Contains(wktNames, strings.ToLower(name))
}

// choosePlace returns the one place, or the one whose names say nothing more.
func choosePlace(l *layout, options format.Table) (place, error) {
	places := preferWithout(l.places, func(p place) bool { return p.qualified })
	if len(places) == 1 {
		if i := findPiece(l); i >= 0 && options.X == "" && !places[0].isWKT() {
			return place{}, fmt.Errorf("the column %.100q may hold a part of a coordinate; join the parts in one column, as in 52 31 12 N, "+
				"or if the coordinates are whole use %s", l.header.cells[i], places[0].flags(l.header.cells))
		}
		return places[0], nil
	}
	var choices []string
	for _, p := range places[:min(len(places), maxPlaces)] {
		choices = append(choices, p.flags(l.header.cells))
	}
	if choices[0] == choices[1] {
		return place{}, fmt.Errorf("line %d: two columns of coordinates have the same name (%s); rename one", l.header.line, choices[0])
	}
	return place{}, fmt.Errorf("several columns could hold the geometry; choose with %s", strings.Join(choices, ", or with "))
}

// hemisphereName matches the names of a hemisphere that do not say of which coordinate: "NS", "E/W".
var hemisphereName = regexp.MustCompile(`(?i)^(n[/_ -]?s|e[/_ -]?w|w/e|north[/_ -]?south|east[/_ -]?west)([_ ](indicator|ind|hemisphere))?$`)

// findPiece returns the column that may hold a part of a coordinate, or -1.
func findPiece(l *layout) int {
	for i, name := range l.header.cells {
		isHemisphere := func(r row) bool { return i < len(r.cells) && hemisphereValue.MatchString(r.cells[i]) }
		if isPiece(name) || hemisphereName.MatchString(name) && slices.ContainsFunc(l.body, isHemisphere) {
			return i
		}
	}
	return -1
}

var hemisphereValue = regexp.MustCompile(`(?i)^([nsew]|north|south|east|west)$`)

// isPiece reports whether a name is that of the minutes, the seconds or the hemisphere of a coordinate.
func isPiece(name string) bool {
	rest, ok := besides(name, slices.Concat(longitudes, latitudes))
	return ok && slices.Contains(pieces, strings.TrimSpace(rest))
}

// flags returns the flags that choose p.
func (p place) flags(names []string) string {
	if p.isWKT() {
		return fmt.Sprintf("--geometry-property %.100q", names[p.x])
	}
	return fmt.Sprintf("--x-property %.100q --y-property %.100q", names[p.x], names[p.y])
}

// openOptions make GDAL find p: by itself it knows only a column named WKT. They leave every value text,
// because GDAL's own detection of types makes 1067 of 01067.
func (p place) openOptions(names []string) []string {
	if p.isWKT() {
		return []string{"GEOM_POSSIBLE_NAMES=" + names[p.x], "KEEP_GEOM_COLUMNS=NO"}
	}
	return []string{"X_POSSIBLE_NAMES=" + names[p.x], "Y_POSSIBLE_NAMES=" + names[p.y]}
}
