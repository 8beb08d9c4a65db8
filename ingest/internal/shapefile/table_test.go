package shapefile

import (
	"encoding/binary"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/geoauth/gisd/geoauth/feature"
)

// values makes a table of one field, and the properties that it must give. Pairs are a raw value and its JSON.
func values(name string, kind byte, width int, notice string, pairs ...string) reading {
	var rows, want []string
	for pair := range slices.Chunk(pairs, 2) {
		rows, want = append(rows, "|"+pair[0]), append(want, `{"v":`+pair[1]+`}`)
	}
	return reading{name: name, files: attributes(0, []column{{"v", kind, width}}, rows...), want: strings.Join(want, " "), notice: notice}
}

func (r reading) labelled(file, label string) reading {
	r.files = r.files.set(file, []byte(label))
	return r
}

func (r reading) language(id byte) reading {
	r.files = r.files.patch("a.dbf", 29, []byte{id})
	return r
}

func (r reading) encoding(name string) reading {
	r.options.Encoding = name
	return r
}

func tableReadings() []reading {
	long := strings.Repeat("x", 300)
	return []reading{
		values("text", 'C', 20, "", " a \"b\"\t", `"a \"b\"\t"`, "", "null", "c\x00junk", `"c"`, "007", `"007"`),
		values("wide text", 'C', 300, "", long, `"`+long+`"`),
		values("numbers", 'N', 40, "", "  -12", "-12", "+007.500", "7.5", "-.25", "-0.25", "-0.000", "0", "1,5", "1.5", "100", "100",
			"", "null", "****", "null", "0.000001", "0.000001", "0.0000001", "1e-7", "1.5E+003", "1500", "0.100000000000000006", "0.1",
			"9007199254740992", "9007199254740992", "1000000000000000019884624838656.000", "1e+30"),
		values("long integers", 'N', 24, `field "v": integers too long for a JSON number became strings (3 records`,
			"9007199254740993", `"9007199254740993"`, "-9926595690882924543.00", `"-9926595690882924543"`, "1152921504606846976", `"1152921504606846976"`),
		values("not finite", 'F', 10, "became null", "nan", "null", "-inf", "null", "1.#QNAN", "null"),
		values("not numbers", 'N', 10, "kept as text", "n/a", `"n/a"`, "-", `"-"`, "1.2.3", `"1.2.3"`, "1e999", `"1e999"`, "0x1p2", `"0x1p2"`),
		values("logical", 'L', 1, "", "T", "true", "y", "true", "F", "false", "n", "false", "?", "null", "", "null"),
		values("dates", 'D', 8, "", "20240229", `"2024-02-29"`, "00000000", "null", "", "null"),
		values("not a date", 'D', 8, "kept as text", "20230229", `"20230229"`),
		values("binary integer", 'I', 4, "", string(little(int32(-5))), "-5"),
		values("binary double", 'B', 8, "", string(little(2.5)), "2.5"),
		values("currency", 'Y', 8, "", string(little(int64(-12345))), "-1.2345"),
		values("FoxPro time", 'T', 8, "", string(little(int32(2451545), int32(3_600_500))), `"2000-01-01T01:00:00.5"`, "", "null"),
		values("timestamp", '@', 8, "", string(big(nil, 2451545, 0)), `"2000-01-01T00:00:00"`),
		{name: "memo", files: attributes(0, []column{{"m", 'M', 10}}, "|1"), want: "{}", notice: `"m" was left out`},
		{name: "names", files: attributes(0, []column{{"b", 'N', 1}, {"b", 'N', 1}, {"b_2", 'N', 1}, {"Ａ", 'N', 1}, {"😀", 'N', 1}}, "|1|2|3|4|5"),
			want: `{"b":1,"b_2":3,"b_3":2,"😀":5,"Ａ":4}`, notice: `renamed "b_3"`},
		{name: "junk decimals", files: attributes(0, []column{{"v", 'C', 2}}, "|ab").patch("a.dbf", 49, []byte{3}), want: `{"v":"ab"}`},

		values("cpg over language byte", 'C', 4, "", "\xff", `"я"`).labelled("a.cpg", "Windows-1251").language(0x03),
		values("cpg from ArcGIS", 'C', 4, "", "\xe8", `"č"`).labelled("a.cpg", "ANSI 1250\r\n"),
		values("cst", 'C', 4, "", "\xe8", `"č"`).labelled("a.cst", "ISO-8859-2"),
		values("unknown cpg", 'C', 4, `"System" is not`, "é", `"é"`).labelled("a.cpg", "System"),
		values("flag over cpg", 'C', 4, "", "\xba\xda", `"黑"`).labelled("a.cpg", "1252").encoding("GBK"),
		values("language byte", 'C', 4, "", "\xef", `"я"`).language(0x65),
		values("UTF-8 unlabelled", 'C', 9, "", "தமி", `"தமி"`),
		values("UTF-8 under the default language byte", 'C', 4, "", "é", `"é"`).language(87),
		values("UTF-8 mislabelled", 'C', 4, "also valid UTF-8", "é", `"Ã©"`).labelled("a.cpg", "1252"),
		values("guess", 'C', 8, `if "Nação" looks wrong`, "Na\xe7\xe3o", `"Nação"`).language(87),
		values("guess from a later row", 'C', 4, "--encoding", "A\xc9\x94", `"AÉ”"`, "\xe9a", `"éa"`),
		values("guess on a full field", 'C', 4, "windows-1252", "caf\xe9", `"café"`),
		values("cut UTF-8", 'C', 3, "cut inside", "é\xc3", `"é"`),
		values("cut GBK", 'C', 3, "cut inside", "\xba\xda\xba", `"黑"`).labelled("a.cpg", "936"),
		values("forced", 'C', 4, "U+FFFD", "\xe9a", "\"\ufffda\"").encoding("UTF-8"),
	}
}

func TestTables(t *testing.T) { checkReadings(t, propertiesOf, tableReadings()) }

func FuzzTable(f *testing.F) {
	for _, c := range tableReadings() {
		f.Add(c.files["a.dbf"], string(c.files["a.cpg"]), c.options.Encoding)
	}
	f.Fuzz(func(t *testing.T, table []byte, label, encoding string) {
		rows := 0
		if len(table) >= 8 {
			rows = int(min(binary.LittleEndian.Uint32(table[4:]), 100))
		}
		files := attributes(0, nil, make([]string, rows)...).set("a.dbf", table).set("a.cpg", []byte(label)).set("a.prj", nil)
		_, _, _ = readAll(t, files.fs(), Options{Encoding: encoding}) // a refusal is fine; a malformed feature is not
	})
}

func TestFieldsDeclareTheirTypes(t *testing.T) {
	const firstDecimals = 49
	columns := []column{{"real", 'N', 8}, {"n", 'N', 8}, {"n", 'C', 8}, {"memo", 'M', 10}, {"day", 'D', 8}, {"at", 'T', 8}, {"on", 'L', 1}, {"f", 'F', 8}}
	_, report, err := readAll(t, attributes(0, columns).patch("a.dbf", firstDecimals, []byte{2}).fs(), Options{})
	want := map[string]feature.Type{"real": "number", "n": "integer", "n_2": "text", "day": "date", "at": "date-time", "on": "boolean", "f": "number"}
	if err != nil || !maps.Equal(report.Fields, want) {
		t.Errorf("got %v, %v", report.Fields, err)
	}
}
