package ingest

import (
	"errors"
	"strings"
	"testing"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

const (
	kmlPoint = "<Point><coordinates>1,2</coordinates></Point>"
	kmlCafe  = "<Placemark><name>Café</name>" + kmlPoint + "</Placemark>"
	kmlRing  = "<LinearRing><coordinates>0,0 9,0 0,9 0,0</coordinates></LinearRing>"
	ringRead = "[[0,0],[9,0],[0,9],[0,0]]"
	kmlHoled = "<Polygon><innerBoundaryIs><LinearRing><coordinates>1,1 1,2 2,1 1,1</coordinates></LinearRing></innerBoundaryIs>" +
		"<outerBoundaryIs>" + kmlRing + "</outerBoundaryIs></Polygon>"
	holedRead = "[" + ringRead + ",[[1,1],[1,2],[2,1],[1,1]]]"
)

func kmlOf(content string) string {
	return `<kml xmlns="http://www.opengis.net/kml/2.2"><Document>` + content + "</Document></kml>"
}

func placemark(content string) string { return kmlOf("<Placemark>" + content + "</Placemark>") }

func declaring(encoding, text string) string {
	return `<?xml version="1.0" encoding="` + encoding + `"?>` + "\n" + text
}

var readableKML = []readCase{
	{name: "plain", in: byteOrderMark + "<!-- a -->" + kmlOf(kmlCafe), want: cafeRead},
	{name: "gzipped", in: gzipped(kmlOf(kmlCafe)), want: cafeRead},
	{name: "UTF-16", in: encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), declaring("UTF-16", kmlOf(kmlCafe))), want: cafeRead},
	{name: "falsely UTF-16", in: declaring("UTF-16", kmlOf(kmlCafe)), want: cafeRead},
	{name: "declared", in: encoded(charmap.KOI8R, declaring("koi8-r", placemark("<name>Уфа</name>"+kmlPoint))), want: `1 {"name":"Уфа"} ` + point},
	{name: "KMZ", in: zipped("doc.kml", kmlOf("<NetworkLink><Link><href>a/b.kml</href></Link></NetworkLink>"+kmlCafe), "a/b.kml", kmlOf(kmlCafe), "a/c.png", ""),
		want: cafesRead, notice: `network links.*1 in "doc.kml"`},
	{name: "folders", in: kmlOf("<Folder><name>a</name><Folder><name>b</name>" + kmlCafe + "</Folder>" + kmlCafe + "</Folder>"),
		want: `1 {"folder":"a/b","name":"Café"} ` + point + "\n" + `2 {"folder":"a","name":"Café"} ` + point},
	{name: "id and times", in: kmlOf(`<Placemark id="a"><TimeSpan><begin>2020</begin></TimeSpan><description><![CDATA[<b>]]>&nbsp;c</description>` + kmlPoint + "</Placemark>"),
		want: `1 {"begin":"2020","description":"<b>` + "\u00a0" + `c","placemark_id":"a"} ` + point},
	{name: "typed data", in: kmlOf(`<Schema id="s"><SimpleField name="n" type="int"/><SimpleField name="big" type="uint"/><SimpleField name="b" type="bool"/><SimpleField name="z" type="string"/></Schema>` +
		`<Placemark><ExtendedData><SchemaData schemaUrl="#s"><SimpleData name="n">7</SimpleData><SimpleData name="big">9007199254740993</SimpleData>` +
		`<SimpleData name="b">1</SimpleData><SimpleData name="z">01</SimpleData></SchemaData></ExtendedData>` + kmlPoint + "</Placemark>"),
		want: `1 {"b":true,"big":"9007199254740993","n":7,"z":"01"} ` + point, notice: "kept as text"},
	{name: "a name twice", in: placemark(`<name>a</name><ExtendedData><Data name="name"><displayName>x</displayName><value>b</value></Data></ExtendedData>` + kmlPoint),
		want: `1 {"name":"a","name_2":"b"} ` + point, notice: "name_2"},
	{name: "polygons", in: placemark("<MultiGeometry>" + kmlHoled + "<MultiGeometry><Polygon/>" + kmlHoled + "</MultiGeometry></MultiGeometry>"),
		want: "1 {} " + geometry("MultiPolygon", "["+holedRead+","+holedRead+"]")},
	{name: "mixed", in: placemark("<MultiGeometry>" + kmlPoint + kmlRing + "</MultiGeometry>"),
		want: `1 {} {"geometries":[` + point + "," + geometry("LineString", ringRead) + `],"type":"GeometryCollection"}`},
	{name: "some heights", in: placemark("<LineString><coordinates>\n1, 2\t3 ,4,5\n6,7 </coordinates></LineString>"), want: "1 {} " + geometry("LineString", "[[1,2,0],[3,4,5],[6,7,0]]")},
	{name: "track", in: placemark("<gx:Track><when>2020</when><gx:coord>1 2 3</gx:coord><gx:coord>4 5 6</gx:coord></gx:Track>"),
		want: "1 {} " + geometry("LineString", "[[1,2,3],[4,5,6]]"), notice: "times"},
	{name: "left out", in: kmlOf("<GroundOverlay/><PhotoOverlay/><Old>" + kmlPoint + "</Old><Placemark><Model/></Placemark>"),
		want: "1 {} null", notice: `(?s)overlays were left out \(2\).*unknown elements.*models`},
}

var unreadableKML = []refusal{
	{in: `<!DOCTYPE kml [<!ENTITY a SYSTEM "other.txt">]>` + placemark("<name>&a;</name>"), want: "entities that a file defines"},
	{in: placemark("\n<name>a & b</name>"), want: "line 2.*&amp;"},
	{in: placemark("<name></Name>"), want: "broken"},
	{in: kmlOf("") + kmlOf(""), want: "follows the end"},
	{in: declaring("ISO-8859-1", kmlOf(kmlCafe)), want: "--encoding UTF-8"},
	{in: placemark("<Point><coordinates>1,5,2,5</coordinates></Point>"), want: "decimal points"},
	{in: placemark("<Point><coordinates>1,5 2,5</coordinates></Point>"), want: "2 positions"},
	{in: placemark("<Point><coordinates>1,NaN</coordinates></Point>"), want: "NaN"},
	{in: placemark("<Polygon><innerBoundaryIs>" + kmlRing + "</innerBoundaryIs></Polygon>"), want: "0 outer rings"},
	{in: kmlOf(strings.Repeat("<Folder>", 200)), want: "too large.*nested"},
	{in: kmlOf("\n<a" + strings.Repeat(` b=""`, 20_000) + "/>"), want: "too large.*tag"},
	{in: kmlOf("<Folder><name>" + strings.Repeat("a", 2000) + "</name></Folder>"), want: "too large.*folder"},
	{in: placemark(strings.Repeat("<Point/>", 10)), options: Options{Limits: Limits{FeatureBytes: 1000}}, want: "too large"},
	{in: kmlOf("<!--" + strings.Repeat("a", 2000) + "-->"), options: Options{Limits: Limits{FeatureBytes: 1000}}, want: "too large"},
}

func gpxOf(content string) string {
	return `<gpx version="1.1"><metadata><name>a</name></metadata>` + content + "</gpx>"
}

const gpxSegment = `<trkseg><trkpt lat="2" lon="1"><ele>3</ele><time>2020</time></trkpt><trkpt lat="5" lon="4"><ele>6</ele></trkpt></trkseg>`

var readableGPX = []readCase{
	{name: "waypoint", in: gpxOf(`<wpt lat="2" lon="1"><ele>3</ele><name>01</name><sat>4</sat><link href="a"><text>b</text></link><extensions><x:c><x:d>e</x:d></x:c></extensions></wpt>`),
		want: `1 {"d":"e","ele":3,"gpx":"waypoint","link":"a","link_text":"b","name":"01","sat":4} ` + geometry("Point", "[1,2,3]")},
	{name: "route", in: zipped("a.gpx", gpxOf(`<rte><name>a</name><rtept lat="2" lon="1"><ele>3</ele></rtept><rtept lat="4" lon="3"/></rte>`)),
		want: `1 {"gpx":"route","name":"a"} ` + geometry("LineString", "[[1,2],[3,4]]"), notice: "heights"},
	{name: "tracks", in: gpxOf("<trk><trkseg/>" + gpxSegment + "</trk><trk>" + gpxSegment + gpxSegment + "</trk><trk/>"), notice: "times",
		want: `1 {"gpx":"track"} ` + geometry("LineString", "[[1,2,3],[4,5,6]]") + "\n" +
			`2 {"gpx":"track"} ` + geometry("MultiLineString", "[[[1,2,3],[4,5,6]],[[1,2,3],[4,5,6]]]") + "\n" +
			`3 {"gpx":"track"} ` + geometry("LineString", "[]")},
}

var unreadableGPX = []refusal{
	{in: gpxOf(`<wpt lat="2,5" lon="1"/>`), want: `lat="2,5"`},
	{in: gpxOf(`<wpt lon="1"/>`), want: `lat=""`},
	{in: gpxOf(`<trk><trkpt lat="2" lon="1"/></trk>`), want: "out of place"},
	{in: gpxOf("<trk>" + strings.Repeat(gpxSegment, 10) + "</trk>"), options: Options{Limits: Limits{FeatureBytes: 1000}}, want: "too large"},
}

func TestReadKML(t *testing.T) {
	for _, c := range readableKML {
		t.Run(c.name, c.run)
	}
	checkRefusals(t, unreadableKML)
}

func TestReadGPX(t *testing.T) {
	for _, c := range readableGPX {
		t.Run(c.name, c.run)
	}
	checkRefusals(t, unreadableGPX)
}

func TestTruncatedXMLIsRefused(t *testing.T) {
	for _, text := range []string{kmlOf(kmlCafe), gpxOf("<trk>" + gpxSegment + "</trk>")} {
		for n := range len(text) {
			if _, err := Read(strings.NewReader(text[:n]), Options{}); !errors.Is(err, ErrInvalid) {
				t.Errorf("%s: got %v", text[:n], err)
			}
		}
	}
}

func FuzzKML(f *testing.F) { fuzzFormat(f, readableKML, unreadableKML) }

func FuzzGPX(f *testing.F) { fuzzFormat(f, readableGPX, unreadableGPX) }
