package charset

import (
	"strings"
	"testing"
)

func TestLookup(t *testing.T) {
	for _, c := range []struct{ want, spellings, raw, text string }{
		{"UTF-8", "UTF-8|utf8|65001|\ufeffUTF-8\r\n|UTF 8|cp65001", "é", "é"},
		{"windows-1252", "1252|ANSI 1252|CP1252|ISO-8859-1|88591|8859-1|latin1|Latin-1|ISO 88591|28591|ASCII|LDID/87", "\x80\xe9", "€é"},
		{"windows-1250", "ANSI 1250\n|win1250|Windows_1250", "\xe8", "č"},
		{"windows-1251", "Windows-1251|cp-1251|LDID/201", "\xff", "я"},
		{"ISO-8859-8", "88598|iso8859_8", "\xe0", "א"},
		{"ISO-8859-15", "885915|latin9|28605", "\xa4", "€"},
		{"IBM866", "OEM 866|CP866|866", "\xef", "я"},
		{"IBM437", "437|cp437", "\x82", "é"},
		{"IBM737", "737|CP737", "\x80\xe0", "Αω"},
		{"IBM775", "OEM 775", "\x83", "ā"},
		{"IBM857", "cp857|LDID/107", "\x98a", "İa"},
		{"IBM861", "861|LDID/103", "\x8d", "Þ"},
		{"IBM864", "864", "\xb1", "\u0661"},
		{"IBM869", "869", "\xa4", "Α"},
		{"GBK", "gbk|936|GB2312|CP936", "\xba\xda", "黑"},
		{"Shift_JIS", "SJIS|932|shift-jis|MS932|windows-31j", "\x93\x8c", "東"},
		{"Big5", "BIG5|950|big-5", "\xa5\x78", "台"},
		{"EUC-KR", "949|euc_kr", "\xc7\xd1", "한"},
		{"windows-874", "874|TIS-620|885911", "\xa1", "ก"},
		{"x-mac-cyrillic", "10007", "\x80", "А"},
		{"UTF-16LE", "utf16le|1200", "\xe9\x00", "é"},
	} {
		for _, name := range append(strings.Split(c.spellings, "|"), c.want) {
			got, err := Lookup(name)
			if err != nil || got.Name != c.want {
				t.Errorf("Lookup(%q) = %q, %v; want %s", name, got.Name, err, c.want)
				continue
			}
			if text, _ := got.Encoding.NewDecoder().String(c.raw); text != c.text {
				t.Errorf("%q decodes %q as %q, want %q", name, c.raw, text, c.text)
			}
			if got.IsUTF8() != (c.want == "UTF-8") || got.IsUTF16() != (c.want == "UTF-16LE") {
				t.Errorf("%q: IsUTF8 %v, IsUTF16 %v", name, got.IsUTF8(), got.IsUTF16())
			}
		}
	}
	for _, name := range []string{"", "System", "ANSI", "1259", "885912", "IBM037", "iso-2022-kr", "LDID/0"} {
		if got, err := Lookup(name); err == nil {
			t.Errorf("Lookup(%q) = %s, want an error", name, got.Name)
		}
	}
}

func TestEveryLanguageByteHasOneEncoding(t *testing.T) {
	seen := map[byte]bool{}
	for page, ids := range languages {
		for _, id := range ids {
			if _, ok := ForLanguage(id); !ok || seen[id] {
				t.Errorf("byte %#x of code page %d: found %v, repeated %v", id, page, ok, seen[id])
			}
			seen[id] = true
		}
	}
	if c, ok := ForLanguage(0); ok {
		t.Errorf("byte 0 names %s", c.Name)
	}
}
