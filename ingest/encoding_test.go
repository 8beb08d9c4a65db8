package ingest

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/korean"
	"golang.org/x/text/encoding/simplifiedchinese"
)

// namedFiles returns a file of each text format, whose one feature has a name.
func namedFiles(name string) []string {
	return []string{
		withMembers(`"properties":{"name":"` + name + `"}`),
		"x,y,name\n1,2," + name,
		placemark("<name>" + name + "</name>"),
		gpxOf(`<wpt lat="2" lon="1"><name>` + name + "</name></wpt>"),
	}
}

func TestOtherScriptsAreNeverReadAsWestern(t *testing.T) {
	for _, c := range []struct {
		name     string
		encoding encoding.Encoding
		towns    string
	}{
		{"windows-1251", charmap.Windows1251, "Уфа Азов Нижний ЕКАТЕРИНБУРГ Ош"},
		{"GBK", simplifiedchinese.GBK, "北京 哈尔滨市 京"},
		{"Shift_JIS", japanese.ShiftJIS, "東京 吉田 山 津 さいたま市 アジア"},
		{"EUC-KR", korean.EUCKR, "서울 부산광역시"},
		{"windows-1250", charmap.Windows1250, "Łódź Třebíč Wrocław Gdańsk Świdnica Příbram Čáslav Đakovo"},
		{"windows-1254", charmap.Windows1254, "Muş Beşiktaş"},
	} {
		for town := range strings.FieldsSeq(c.towns) {
			files := []string{zipped("a.shp", shp, "a.dbf", tableFile(encoded(c.encoding, town)))}
			for _, text := range namedFiles(town) {
				files = append(files, encoded(c.encoding, text))
			}
			for _, in := range files {
				checkRefusals(t, []refusal{{in: in, want: "--encoding.*" + c.name + ` gives "` + town}})
				layer, err := Read(strings.NewReader(in), Options{Encoding: c.name})
				if err != nil || !strings.Contains(describe(t, layer), town) {
					t.Errorf("%q as %s: %+v, %v", in, c.name, layer, err)
				}
			}
		}
	}
}

func TestWesternTextIsRead(t *testing.T) {
	for name := range strings.SplitSeq("Café|Å|São João|Þórshöfn|créée à l’été|¿Qué?|12 °C|5 m²|3 €|„Größe“|Jyväskylä – Hämeenlinna|äöüß|STRAßE|Nº 1|L’Haÿ|Mývatn|Hafnarfjörður|Alþingi|Þykkvibær|Suðuroy|Norðoyar Tórshavn Klaksvík|Ærø|Liège|Sant Adrià de Besòs|Plañvour|Romañcheg|uþb. 1050|Crèvecœur", "|") {
		for _, text := range namedFiles(name) {
			layer, err := Read(strings.NewReader(encoded(charmap.Windows1252, text)), Options{})
			if err != nil || !strings.Contains(describe(t, layer), name) {
				t.Errorf("%s: %+v, %v", text, layer, err)
			}
		}
	}
}

func TestTurkishIsToldFromIcelandic(t *testing.T) {
	const turkish, icelandic = "Aydın Muğla Eskişehir Düzce", "Mývatn Þingvellir Hafnarfjörður Zürich Reykjavík"
	checkRefusals(t, []refusal{{in: encoded(charmap.Windows1254, namedFiles(turkish)[1]), want: `windows-1254 gives "Eskişehir"`}})
	if _, err := Read(strings.NewReader(encoded(charmap.Windows1252, namedFiles(icelandic)[1])), Options{}); err != nil {
		t.Error(err)
	}
}

func TestAllOfTheTextIsJudged(t *testing.T) {
	late := withMembers(`"id":"5°"`, strings.Repeat(" ", 200_000)+`"id":"Уфа"`)
	checkRefusals(t, []refusal{{in: encoded(charmap.Windows1251, late), want: "^the text.*windows-1251"}})
}

func TestCentralEuropeanTextIsToldFromWestern(t *testing.T) {
	for towns := range strings.SplitSeq("Karlovčić|Poreč Šibenik|Križevci Čepin|Győr|Gödöllő Pécs|Fűzfa Kálló|Bucureşti|Bacău|Galaţi|Iaşi|Plzeň|Břeclav Vyškov|Zdětín Přerov", "|") {
		checkRefusals(t, []refusal{{in: encoded(charmap.Windows1250, namedFiles(towns)[1]), want: "--encoding.*windows-1250 gives"}})
	}
	for towns := range strings.SplitSeq("Võru Põlva Jõgeva Türi|Camões Fátima|Covilhã Lousã|Nîmes Châlons|Kárášjohka Tromsø|Forlì Cantù|Næstved Holbæk|Sète Èze|1º andar nºs 2", "|") {
		if _, err := Read(strings.NewReader(encoded(charmap.Windows1252, namedFiles(towns)[1])), Options{}); err != nil {
			t.Errorf("%s: %v", towns, err)
		}
	}
}
