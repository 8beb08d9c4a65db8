package osm

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"fmt"
	"slices"
	"strings"
	"testing"

	"google.golang.org/protobuf/encoding/protowire"

	"github.com/geoauth/gisd/ingest/internal/format"
	"github.com/geoauth/gisd/ingest/internal/format/formattest"
)

func read(data []byte) formattest.Result { return formattest.Read(Format{}, data, format.Options{}) }

func document(parts ...string) []byte { return []byte("<osm>" + strings.Join(parts, "\n") + "</osm>") }

// tagged writes "a=b c=d" as tags.
func tagged(pairs string) (text string) {
	for pair := range strings.FieldsSeq(pairs) {
		key, value, _ := strings.Cut(pair, "=")
		text += fmt.Sprintf(`<tag k=%q v=%q/>`, key, value)
	}
	return text
}

func way(id int, tags string, nodes ...int) string {
	text := fmt.Sprintf(`<way id="%d">`, id)
	for _, node := range nodes {
		text += fmt.Sprintf(`<nd ref="%d"/>`, node)
	}
	return text + tagged(tags) + "</way>"
}

// relation writes members such as "from:way:1".
func relation(tags, members string) string {
	text := `<relation id="9">`
	for m := range strings.FieldsSeq(members) {
		parts := strings.Split(m, ":")
		text += fmt.Sprintf(`<member role=%q type=%q ref=%q/>`, parts[0], parts[1], parts[2])
	}
	return text + tagged(tags) + "</relation>"
}

const nodes = `<node id="1" lon="1" lat="0"/><node id="2" lon="2" lat="0"/><node id="3" lon="3" lat="0"/><node id="4" lon="4" lat="0"/>`

func line(id int, properties, coordinates string) string {
	return fmt.Sprintf(`"way/%d" {%s} {"coordinates":[%s],"type":"LineString"}`, id, properties, coordinates)
}

func TestRoads(t *testing.T) {
	short := line(1, `"highway":"a"`, "[1,0],[2,0]")
	for _, c := range []struct{ content, want, notices string }{
		{way(1, "highway=a", 1, 2) + way(2, "highway=a area=yes", 1, 2) + way(3, "building=yes", 1, 2), short, "^only roads[^\n]*$"},
		{way(1, "highway=a", 1, 2, 7, 3, 4), `"way/1" {"highway":"a"} {"coordinates":[[[1,0],[2,0]],[[3,0],[4,0]]],"type":"MultiLineString"}`, "break off.*way/1"},
		{way(1, "highway=a", 3, 7, 1, 2, 8, 4) + way(2, "highway=a", 1, 7, 2), short, "left out.*way/2"},
		{way(1, "highway=a", 1, 2, 7) + `<node id="7"/><way id="2" action="delete"><nd ref="1"/><nd ref="2"/><tag k="highway" v="a"/></way>`, short, "break off"},
		{`<way id="1"><nd ref="7" lon="1" lat="0"/><nd ref="2"/><tag k="highway" v="a"/></way>`, short, "^only roads[^\n]*$"},
		{way(1, "highway=a", 1, -7) + `<node id="-7" lon="2" lat="0"><tag k="barrier" v="gate"/></node>`, short, "barriers.*node/-7"},
		{way(1, "highway=a", 1, 2) + way(2, "highway=a", 7) + `<node id="7" lon="2" lat="0"/>`, short, "very place.*node/7"},
		{way(1, "restrictions=none highway=a", 1, 2), line(1, `"highway":"a","osm:restrictions":"none"`, "[1,0],[2,0]"), "renamed"},
	} {
		read(document(c.content, nodes)).Expect(t, c.want, c.notices)
	}
	for content, pattern := range map[string]string{
		way(1, "highway=a", 1, 2) + way(1, "highway=b", 1, 2):         "way/1 is in the file twice",
		way(1, "highway=a", 1, 2) + `<node id="2" lon="5" lat="0"/>`:  "node/2 is in two places",
		way(1, "highway=a", 1, 7) + `<node id="7" lon="5" lat="95"/>`: "way/1: ",
		way(1, "highway=a highway=b", 1, 2):                           "way/1: its tags",
		`<node id="7" lon="1,5" lat="0"/>`:                            "line 1: .*decimal points",
		`<way id="x"/>`:                                               "whole number",
		`<remark>runtime error: Query timed out</remark>`:             "incomplete.*timed out",
	} {
		read(document(content, nodes)).ExpectRefusal(t, pattern)
	}
}

func TestRestrictions(t *testing.T) {
	const (
		simple = "from:way:1 via:node:2 to:way:2"
		no     = `{"only":false,"to":"way/2","via":[2,0]}`
	)
	for _, c := range []struct{ tags, members, want, notices string }{
		{"type=restriction restriction=no_left_turn", simple, `,"restrictions":[` + no + `]`, `all traffic[^\n]*\(1, the first is relation/9\)$`},
		{"type=restriction restriction=only_straight_on except=psv;bicycle", simple,
			`,"restrictions":[{"except":["psv","bicycle"],"only":true,"to":"way/2","via":[2,0]}]`, "exempt"},
		{"type=restriction restriction=no_exit", simple + " to:way:1", `,"restrictions":[` + no + `,{"only":false,"to":"way/1","via":[2,0]}]`, "all traffic"},
		{"type=restriction restriction:motorcar=no_u_turn", simple, `,"restrictions:motorcar":[` + no + `]`, "one kind of vehicle"},
		{"type=restriction:hgv restriction=no_u_turn", simple, `,"restrictions:hgv":[` + no + `]`, "one kind of vehicle"},
		{"type=restriction restriction=no_u_turn", simple + " from:way:7", `,"restrictions":[` + no + `]`, "for the others"},
		{"type=restriction restriction=no_u_turn hour_on=7", simple, `,"restrictions":[` + no + `]`, "at all times"},
		{"type=restriction restriction:hgv:conditional=no_u_turn", simple, "", "not obeyed: 1 conditional"},
		{"type=restriction restriction=no_right_turn_on_red", simple, "", "not obeyed: 1 conditional"},
		{"type=restriction restriction=no_u_turn", "from:way:1 via:way:3 to:way:2", "", "not obeyed: 1 through a way"},
		{"type=restriction restriction=only_left_turn", "from:way:1 via:node:2 to:way:7", "", "not obeyed: 1 incomplete"},
		{"type=restriction restriction=only_left_turn", simple + " to:way:1", "", "not obeyed: 1 incomplete"},
		{"type=restriction restriction=no_u_turn", "from:way:1 via:node:3 to:way:2", "", "not obeyed: 1 incomplete"},
		{"type=restriction restriction=no_u_turn", "from:way:1 to:way:2", "", "not obeyed: 1 incomplete"},
		{"type=restriction restriction=give_way", simple, "", "not obeyed: 1 neither"},
		{"type=route restriction=no_u_turn", simple, "", "^only roads[^\n]*$"},
	} {
		got := read(document(relation(c.tags, c.members), nodes, way(1, "highway=a", 1, 2), way(2, "highway=a", 2, 3)))
		got.Expect(t, line(1, `"highway":"a"`+c.want, "[1,0],[2,0]")+"\n"+line(2, `"highway":"a"`, "[2,0],[3,0]"), c.notices)
	}
}

func field(number protowire.Number, parts ...[]byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(nil, number, protowire.BytesType), slices.Concat(parts...))
}

func scalar(number protowire.Number, value int) []byte {
	return protowire.AppendVarint(protowire.AppendTag(nil, number, protowire.VarintType), uint64(value))
}

// deltas writes a packed list of differences.
func deltas(number protowire.Number, values ...int64) []byte {
	var list []byte
	last := int64(0)
	for _, v := range values {
		list = protowire.AppendVarint(list, protowire.EncodeZigZag(v-last))
		last = v
	}
	return field(number, list)
}

func framed(kind string, blob ...[]byte) []byte {
	content := slices.Concat(blob...)
	header := slices.Concat(field(1, []byte(kind)), scalar(3, len(content)))
	return slices.Concat(binary.BigEndian.AppendUint32(nil, uint32(len(header))), header, content)
}

func deflated(data []byte) []byte {
	var out bytes.Buffer
	w := zlib.NewWriter(&out)
	_, _ = w.Write(data)
	_ = w.Close()
	return field(3, out.Bytes())
}

var pbfHeader = framed("OSMHeader", field(1, field(4, []byte("DenseNodes"))))

// sampleBlock has dense and plain nodes, a way with its own locations, an unpacked list and a restriction.
func sampleBlock(wayValue byte) []byte {
	var table []byte
	for _, text := range []string{"", "highway", "a", "type", "restriction", "no_u_turn", "from", "via", "to", "barrier"} {
		table = append(table, field(1, []byte(text))...)
	}
	tags := slices.Concat(scalar(2, 1), field(3, []byte{wayValue}))
	return slices.Concat(field(1, table),
		field(2, field(2, deltas(1, 1, 2), deltas(8, 0, 1), deltas(9, 1234567, -2), field(10, []byte{0, 9, 2, 0}))),
		field(2, field(1, scalar(1, 6), scalar(8, 4), scalar(9, 0))),
		field(2, field(3, scalar(1, 1), tags, deltas(8, 1, 2, 3)), field(3, scalar(1, 2), tags, deltas(8, 3, 4), deltas(9, 2, 5), deltas(10, 0, 0))),
		field(2, field(4, scalar(1, 9), field(2, []byte{3, 4}), field(3, []byte{4, 5}), field(8, []byte{6, 7, 8}), deltas(9, 1, 3, 2), field(10, []byte{1, 0, 1}))),
		scalar(17, 1000), scalar(19, 50e9), scalar(20, -1e9))
}

func TestPBF(t *testing.T) {
	block := sampleBlock(2)
	want := line(1, `"highway":"a","restrictions":[{"only":false,"to":"way/2","via":[-1,50.000002]}]`, "[0.234567,50],[-1.000002,50.000001],[-1,50.000002]") +
		"\n" + line(2, `"highway":"a"`, "[-1,50.000002],[-1,50.000005]")
	packed := framed("OSMData", scalar(2, len(block)), deflated(block))
	for _, data := range [][]byte{packed, framed("OSMData", field(1, block))} {
		read(slices.Concat(pbfHeader, data)).Expect(t, want, "barriers.*node/2")
	}
	for length := 1; length < len(packed); length++ {
		read(slices.Concat(pbfHeader, packed[:length])).ExpectRefusal(t, "block 2: the file ends")
	}
	manyNodes := field(2, field(3, scalar(1, 1), field(8, make([]byte, maxParts+1))))
	for _, c := range []struct {
		data    []byte
		pattern string
	}{
		{framed("OSMData", field(1, sampleBlock(99))), "damaged"},
		{framed("OSMData", scalar(2, len(block)-1), deflated(block)), "damaged"},
		{framed("OSMData", scalar(2, 1<<30), deflated(block)), "damaged"},
		{framed("OSMData", field(1, field(2, field(2, deltas(1, 1, 2), deltas(8, 0), deltas(9, 0, 0))))), "damaged"},
		{framed("OSMData", field(1, manyNodes)), "too large"},
		{framed("OSMData", field(6, block)), "another method"},
		{framed("OSMHeader", field(1, field(4, []byte("HistoricalInformation")))), "history"},
	} {
		read(slices.Concat(pbfHeader, c.data)).ExpectRefusal(t, c.pattern)
	}
}

func TestASmallFileCannotFillTheMemory(t *testing.T) {
	block := field(1, field(1), field(1, []byte("highway")), field(1, bytes.Repeat([]byte("a"), 1<<19)))
	for id := range 1000 {
		block = append(block, field(2, field(3, scalar(1, id), scalar(2, 1), scalar(3, 2)))...)
	}
	read(slices.Concat(pbfHeader, framed("OSMData", scalar(2, len(block)), deflated(block)))).ExpectRefusal(t, "too large.*times the file")
}

// FuzzRead takes its bytes as a file, and as the content of a block, which a fuzzer could not frame by itself.
func FuzzRead(f *testing.F) {
	f.Add(sampleBlock(2))
	f.Add(slices.Concat(pbfHeader, framed("OSMData", scalar(2, len(sampleBlock(2))), deflated(sampleBlock(2)))))
	f.Add(document(nodes, way(1, "highway=a", 1, 2, 7), relation("type=restriction restriction=no_u_turn", "from:way:1 via:node:2 to:way:1")))
	f.Fuzz(func(t *testing.T, data []byte) {
		read(data).Text(t)
		read(slices.Concat(pbfHeader, framed("OSMData", field(1, data)))).Text(t)
	})
}
