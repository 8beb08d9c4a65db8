package charset

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// candidates are the encodings that a refusal may suggest. Each has a test of whether a word, given as bytes
// and decoded, is usual in it. Of two that fit equally well, the earlier is named first.
var candidates = []struct {
	name  string
	usual func(raw []byte, word string) bool
}{
	{"UTF-8", func(raw []byte, _ string) bool { return utf8.Valid(raw) }},
	{"windows-1251", spelledIn(unicode.Cyrillic)},
	{"EUC-KR", pairs(0xb0, 0xc8, 0xa1)}, // Hangul
	{"GBK", pairs(0xb0, 0xd7, 0xa1)},    // the first level of GB 2312
	{"Shift_JIS", pairs(0x81, 0x98, 0x40)},
	{"Big5", pairs(0xa4, 0xc6, 0x40)},
	{"EUC-JP", pairs(0xa4, 0xcf, 0xa1)},
	{"windows-1250", spelledIn(unicode.Latin)},
	{"windows-1253", spelledIn(unicode.Greek)},
	{"KOI8-R", spelledIn(unicode.Cyrillic)},
	{"IBM866", spelledIn(unicode.Cyrillic)},
	{"windows-1254", spelledIn(unicode.Latin)},
	{"windows-1257", spelledIn(unicode.Latin)},
	{"ISO-8859-2", spelledIn(unicode.Latin)},
	{"IBM850", spelledIn(unicode.Latin)},
	{"macintosh", spelledIn(unicode.Latin)},
	{"windows-1255", spelledIn(unicode.Hebrew)},
	{"windows-1256", spelledIn(unicode.Arabic)},
	{"windows-874", spelledIn(unicode.Thai)},
}

// spelledIn accepts words of one script's letters, with no capital after a small letter. A Latin word has some ASCII.
func spelledIn(script *unicode.RangeTable) func([]byte, string) bool {
	return func(_ []byte, word string) bool {
		previous := ' '
		for _, r := range word {
			if !unicode.Is(script, r) || unicode.IsLower(previous) && unicode.IsUpper(r) {
				return false
			}
			previous = r
		}
		return script != unicode.Latin || 4*countASCII(word) >= utf8.RuneCountInString(word)
	}
}

func countASCII(word string) (n int) {
	for _, r := range word {
		if r < utf8.RuneSelf {
			n++
		}
	}
	return n
}

// pairs accepts words of two-byte characters, most of which start with a byte from first to last, and go on with one from second.
func pairs(first, last, second byte) func([]byte, string) bool {
	return func(raw []byte, word string) bool {
		common := 0
		for i := 0; i+1 < len(raw); i += 2 {
			if first <= raw[i] && raw[i] <= last && raw[i+1] >= second {
				common++
			}
		}
		return 4*common > len(raw) && !strings.ContainsRune(word, utf8.RuneError) && 2*countASCII(word) < utf8.RuneCountInString(word)
	}
}

// suggest returns the refusal of text with these words. It shows one of them in each likely encoding,
// since a reader of the language tells at a glance what no count of a few bytes can.
func suggest(words [][]byte) error {
	const listed = 4
	type fit struct {
		name  string
		words int
	}
	var fits []fit
	for _, c := range candidates {
		f := fit{name: c.name}
		for _, raw := range words {
			if c.usual(raw, decodeWord(c.name, raw)) {
				f.words++
			}
		}
		if f.words > 0 {
			fits = append(fits, f)
		}
	}
	slices.SortStableFunc(fits, func(a, b fit) int { return cmp.Compare(b.words, a.words) })
	shown := slices.MaxFunc(words[:min(len(words), 5)], func(a, b []byte) int { return cmp.Compare(len(a), len(b)) })
	var likely []string
	for _, f := range fits[:min(len(fits), listed)] {
		if 2*f.words >= fits[0].words {
			likely = append(likely, fmt.Sprintf("%s gives %.20q", f.name, decodeWord(f.name, shown)))
		}
	}
	advice := "such as windows-1251, GBK, Shift_JIS or EUC-KR"
	if likely != nil {
		advice = strings.Join(likely, ", ")
	}
	return fmt.Errorf("the text is not UTF-8, and does not look Western (windows-1252 gives %.20q); name its encoding with --encoding: %s",
		decodeWord(Western().Name, shown), advice)
}

// decodeWord leaves out the sign after a word, unless that is part of its last character.
func decodeWord(name string, raw []byte) string {
	c, _ := Lookup(name)                          // it is one of the candidates
	word, _ := c.Encoding.NewDecoder().Bytes(raw) // it replaces what it cannot decode
	return strings.TrimRight(string(word), "@[\\]^_`{|}~\u00a0")
}
