package charset

import (
	"bytes"
	"regexp"
	"slices"
	"unicode"
	"unicode/utf8"
)

// A lookalike is a language whose words in Windows-1250 mostly pass for Western, one by one. A text in it
// keeps to its letters, and sooner or later has two things that no one Western language has together.
type lookalike struct {
	letters       string         // beyond ASCII, as Windows-1252 reads them
	misread, sign *regexp.Regexp // the first matches a letter that the two code pages read differently
}

// The letters of each, as Windows-1252 reads them.
const (
	croatian  = "èæðšž"          // č ć đ š ž; Slovene and Bosnian have the same
	hungarian = "õûáéíóúöü"      // ő ű, and the rest as they are
	romanian  = "ãºªþâî"         // ă ş Ş ţ
	czech     = "èìøùòïáéíóúýšž" // č ě ř ů ň ď
)

var lookalikes = [...]lookalike{
	newLookalike(croatian, `[èæð]`, `[šž]|è[aeo]|èi[a-z]*[^sr]$|è[kj]|æ[aiou]`),
	newLookalike(croatian, `è`, `[æð]`),
	newLookalike(hungarian, `õ($|[^ei])`, `[áéíóúû]`),
	newLookalike(hungarian, `û`, `[áíóú]`),
	newLookalike(romanian, `ã($|[^oe])|[a-z]º|[ºª][a-z]{2}`, `[îþ]|[aeiou]º|[ºª][a-z]{2}`),
	newLookalike(czech, `[èìøùòï]`, `[šž]([^jg]|$)|[^aeiou]ý$|ov[áéý]$|[ao]vice$`), // Sami has šj
	newLookalike(czech, `[ìù]`, `[øý]`),
}

func newLookalike(letters, misread, sign string) lookalike {
	return lookalike{letters, regexp.MustCompile(misread), regexp.MustCompile(sign)}
}

// lookalikeSigns collects what a whole text shows of one lookalike.
type lookalikeSigns struct {
	fitting, foreign int // words
	misread          []byte
	sign             bool
}

// add takes a word as its bytes, and as Windows-1252 in lower case, with its letters beyond ASCII.
func (s *lookalikeSigns) add(l *lookalike, raw []byte, word string, letters []rune) {
	if !within(letters, l.letters) {
		s.foreign++
		return
	}
	s.fitting++
	if s.misread == nil && l.misread.MatchString(word) {
		s.misread = bytes.Clone(raw)
	}
	s.sign = s.sign || l.sign.MatchString(word)
}

// mostJudged bounds the words that are searched for signs. A text in a lookalike shows them far sooner.
const mostJudged = 1000

func (s *lookalikeSigns) suffice() bool {
	return s.misread != nil && s.sign && s.fitting > tolerance*s.foreign
}

// addToLookalikes gives each the current word.
func (e *Evidence) addToLookalikes() {
	if first := &e.lookalikes[0]; first.fitting+first.foreign == mostJudged {
		return
	}
	word := appendWestern(make([]rune, 0, maxWord), e.word)
	for i, r := range word {
		word[i] = unicode.ToLower(r)
	}
	text := string(word)
	letters := slices.DeleteFunc(word, func(r rune) bool { return r < utf8.RuneSelf || !unicode.IsLetter(r) })
	if len(letters) == 0 {
		return
	}
	for i := range lookalikes {
		e.lookalikes[i].add(&lookalikes[i], e.word, text, letters)
	}
}
