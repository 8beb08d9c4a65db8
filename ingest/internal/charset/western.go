package charset

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

// A verdict says what a word, read as Windows-1252, shows about that reading.
type verdict int

const (
	neutral verdict = iota // other code pages would give as much sense: a lone "°"
	western
	odd
)

// alphabets are the letters beyond ASCII of the languages that Windows-1252 serves. A word keeps to one.
var alphabets = []string{
	"àâæçéèêëîïôœùûüÿ", // French
	"äöüßéèë",          // German, Luxembourgish
	"áéíñóúüç",         // Spanish
	"àáâãçéêíóôõúü",    // Portuguese
	"àáçèéìíîïòóùúü",   // Catalan, Italian, Occitan, Gaelic
	"áéèêëíïóôöúûüâ",   // Dutch, Afrikaans, Frisian
	"æøåéèóòôáü",       // Danish, Norwegian
	"åäöõüéášž",        // Swedish, Finnish, Estonian
	"áæðéíóöøúýþ",      // Icelandic, Faroese
	"âçîöûü",           // Turkish names, as Western text spells them
}

// The signs of Windows-1252, by where in a word they stand.
const (
	punctuation = "‘’´“”„«»–—…·\u00ad®™" // anywhere, even beside a letter with an accent
	units       = "°ºªµ×€•"              // anywhere among ASCII letters
	openers     = "¿¡§©£¥±‹‚"
	closers     = "²³½¼¾†‡›¢‰©"

	// Words of one character.
	loneLetters = "àáåèéíóöøÀÁÅÈÉÍÓÖØ"
	loneSigns   = punctuation + units + "¿¡§©£¥±²³½¼¾†¢‰÷¶"
)

// judge takes a word with a byte above 127, and the byte after it.
func judge(raw []byte, next byte) verdict {
	if isShiftJIS(raw, next) {
		return odd
	}
	word := appendWestern(make([]rune, 0, maxWord), raw)
	if !slices.ContainsFunc(word, isASCIILetter) {
		return judgeWithoutASCII(word)
	}
	var letters []rune
	run := 0 // of letters beyond ASCII
	for i, r := range word {
		if !isAccented(r) {
			run = 0
			if r >= utf8.RuneSelf && !signFits(word, i) {
				return odd
			}
			continue
		}
		run++
		lateCapital := i > 1 && unicode.IsUpper(r) && unicode.IsLower(word[i-1]) // Irish has hÉireann
		if run > 3 || lateCapital {
			return odd
		}
		letters = append(letters, r)
	}
	switch {
	case len(letters) == 0:
		return neutral
	case within(letters, alphabets...) && !isMisspelled(strings.ToLower(string(word))):
		return western
	}
	return odd
}

func appendWestern(word []rune, raw []byte) []rune {
	for _, b := range raw {
		word = append(word, charmap.Windows1252.DecodeByte(b))
	}
	return word
}

// judgeWithoutASCII catches other scripts, none of whose letters are ASCII.
func judgeWithoutASCII(word []rune) verdict {
	switch {
	case len(word) == 1 && strings.ContainsRune(loneLetters+loneSigns, word[0]):
		return neutral
	case len(word) > 2 && within(word, "äöüß", "æøå", "åäö"): // as people type them to try a program
		return neutral
	}
	return odd
}

// isShiftJIS reports whether every other byte starts a common character of Shift JIS. In Windows-1252
// those bytes are mostly quotation marks and dashes, and the bytes between them may be ASCII letters.
func isShiftJIS(raw []byte, next byte) bool {
	for i := 0; i < len(raw); i += 2 {
		if raw[i] < 0x81 || raw[i] > 0x9f {
			return false
		}
	}
	if len(raw)%2 == 0 {
		return string(raw) != "\x92s" && string(raw) != "\x92t" // 1990’s, ’t Zand
	}
	if len(raw) == 1 && (next == '|' || raw[0] == 0x94 || raw[0] == 0x85) {
		return false // a dash in a table, or ” and … before an escape
	}
	return mayEndCharacter(next)
}

func isAccented(r rune) bool { return r >= 'À' && r != 'ƒ' && r != 'ˆ' && unicode.IsLetter(r) }

// signFits reports whether word[i], which is no letter, stands where Western text would have it.
func signFits(word []rune, i int) bool {
	r := word[i]
	last := i == len(word)-1
	switch {
	case r == '«' || r == '»':
		return i == 0 || last || !unicode.IsLetter(word[i-1]) || !unicode.IsLetter(word[i+1])
	case strings.ContainsRune(punctuation, r):
		return true
	case i == 0 && (r == '¿' || r == '¡'):
		return true
	case i > 0 && isAccented(word[i-1]), !last && isAccented(word[i+1]):
		return false
	}
	return strings.ContainsRune(units, r) || i == 0 && strings.ContainsRune(openers, r) || last && strings.ContainsRune(closers, r)
}

// within reports whether one of the sets has all the letters, in lower case.
func within(letters []rune, sets ...string) bool {
	return slices.ContainsFunc(sets, func(set string) bool {
		return !slices.ContainsFunc(letters, func(r rune) bool { return !strings.ContainsRune(set, unicode.ToLower(r)) })
	})
}
