package crs

import (
	_ "embed"
	"fmt"
	"maps"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

var codePattern = regexp.MustCompile(`^(?:` +
	`(?:epsg|esri)\s*:*\s*|` +
	`urn:(?:x-)?ogc:def:crs:(?:epsg|esri):(?:[\d.]*:)?|` +
	`https?://(?:www\.)?opengis\.net/(?:def/crs/epsg/[\d.]+/|gml/srs/epsg\.xml#)` +
	`)?(\d{4,6})$`)

var ogcPattern = regexp.MustCompile(`^(?:ogc:|urn:(?:x-)?ogc:def:crs:ogc:(?:[\d.]*:)?|https?://(?:www\.)?opengis\.net/def/crs/ogc/[\d.]+/)?` +
	`(?:crs|wgs)[: ]?84h?$`)

// synonyms maps retired and unofficial codes, and those that only add a height, to the code in the table.
var synonyms = map[int]int{
	3785: 3857, 900913: 3857, 102100: 3857, 102113: 3857, 102067: 5514,
	4979: 4326, 4937: 4258, 7415: 28992, 7405: 27700, 5498: 4269,
}

// plainWGS84 matches the folded names of WGS 84 in degrees, with or without its code.
var plainWGS84 = regexp.MustCompile(`^(epsg4326)?(gcs)?(wgs|worldgeodeticsystem)(19)?84(epsg(id)?[46]326)?$`)

// Parse returns the system named by "EPSG:N" or "ESRI:N", by an OGC URN or URL, or by a name of WGS 84.
func Parse(spec string) (*System, error) {
	lower := strings.ToLower(strings.TrimSpace(spec))
	if ogcPattern.MatchString(lower) || plainWGS84.MatchString(fold(lower)) {
		return fromCode(4326)
	}
	match := codePattern.FindStringSubmatch(lower)
	if match == nil {
		return nil, fmt.Errorf("%.80q names no coordinate system: give --crs an EPSG code such as EPSG:27700, or a .prj file", spec)
	}
	code, err := strconv.Atoi(match[1])
	if err != nil {
		return nil, err
	}
	return fromCode(code)
}

// codeName puts a code after its authority. Files often confuse the two, but their ranges are apart.
func codeName(code int) string {
	const firstEsri, lastEsri = 32768, 199999
	if firstEsri <= code && code <= lastEsri {
		return fmt.Sprintf("ESRI:%d", code)
	}
	return fmt.Sprintf("EPSG:%d", code)
}

func fromCode(code int) (*System, error) {
	if synonym, ok := synonyms[code]; ok {
		code = synonym
	}
	grid, projected := tables().projected[code]
	d := tables().geographic[code]
	if projected {
		d = grid.datum
	}
	if d == nil {
		return nil, fmt.Errorf("%s is not among the built-in codes: give --crs a .prj file, "+
			"or convert the file first: ogr2ogr -s_srs %[1]s -t_srs EPSG:4326 out.geojson FILE", codeName(code))
	}
	s := &System{Name: codeName(code), unit: 1, ellipsoid: d.ellipsoid}
	s.useDatum(d)
	if !projected {
		return s, nil
	}
	p := maps.Clone(grid.parameters)
	p["lon"] += float64(code-grid.first) * p["dlon"]
	p["x"] += float64(code-grid.first) * p["dx"]
	return s, s.project(grid.method, p, p.or("unit", 1))
}

// Each file explains its own format.
var (
	//go:embed datums.txt
	datumsText string
	//go:embed grids.txt
	gridsText string
)

type table struct {
	named      map[string]*datum // by datumKey
	geographic map[int]*datum
	projected  map[int]grid
}

// A grid is a run of projected systems whose codes count up from first.
type grid struct {
	first      int
	datum      *datum
	method     string
	parameters parameters
}

var tables = sync.OnceValue(func() *table {
	t := &table{map[string]*datum{}, map[int]*datum{}, map[int]grid{}}
	t.readDatums()
	t.readGrids()
	return t
})

func (t *table) readDatums() {
	var d *datum
	for line := range strings.Lines(datumsText) {
		switch line[0] {
		case '#':
		case '\t':
			v := numbers(line)
			s := shift{code: int(v[0]), accuracy: v[1], west: v[2], south: v[3], east: v[4], north: v[5]}
			copy(s.helmert[:], v[6:])
			d.shifts = append(d.shifts, s)
		default:
			fields := strings.Split(strings.TrimSpace(line), "|")
			v := numbers(fields[0])
			d = &datum{name: fields[1], ellipsoid: newEllipsoid(v[1], v[2])}
			t.geographic[int(v[0])] = d
			for _, name := range fields[1:] {
				t.named[datumKey(name)] = d
			}
		}
	}
}

func (t *table) readGrids() {
	for line := range strings.Lines(gridsText) {
		if line[0] == '#' {
			continue
		}
		words := strings.Fields(line)
		p := parameters{}
		for _, word := range words[1:] {
			if key, value, ok := strings.Cut(word, "="); ok {
				p[key] = number(value)
				continue
			}
			codes, base, _ := strings.Cut(word, "/")
			run := numbers(strings.ReplaceAll(codes, "-", " "))
			g := grid{int(run[0]), t.geographic[int(number(base))], words[0], p}
			for code := g.first; code <= int(run[len(run)-1]); code++ {
				t.projected[code] = g
			}
		}
	}
}

func numbers(text string) (values []float64) {
	for word := range strings.FieldsSeq(text) {
		values = append(values, number(word))
	}
	return values
}

// number reads a number in the embedded tables, where a bad one is a bug.
func number(word string) float64 {
	switch word {
	case "ft":
		return 0.3048
	case "ftUS":
		return 1200.0 / 3937
	}
	v, err := strconv.ParseFloat(word, 64)
	if err != nil {
		panic(err)
	}
	return v
}
