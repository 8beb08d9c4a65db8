package charset

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
)

// This file tells the Latin code pages apart. They put their own letters where Windows-1252 has Western ones,
// so their words keep to one Western alphabet, but not to its spelling.

// misspellings are tried only on a word that has one of their letters, since patterns are slow.
var misspellings = []struct {
	letters string
	pattern *regexp.Regexp
}{
	{"þ", regexp.MustCompile(`þ($|[^aáeéiíoóuúyýæöbjrv])`)},                            // Turkish ş, Romanian ţ: Icelandic þ starts a syllable, or is in "uþb."
	{"þ", regexp.MustCompile(`þ([aei]|ia)$`)},                                          // but no word's last
	{"ð", regexp.MustCompile(`^ð`)},                                                    // Croatian đ: ð starts no word
	{"æ", regexp.MustCompile(`iæ[aiu]?$`)},                                             // Croatian ć
	{"è", regexp.MustCompile(`[aeiou]è([aei]?k|n[aiy])|[aiou]èa|^è(er|el|[ao][a-z])`)}, // Croatian and Czech č
	{"èìøù", regexp.MustCompile(`[èìø][áéíý]|[áíý][èìøù]`)},                            // Czech č, ě, ř and ů beside a long vowel
	{"ìøùò", regexp.MustCompile(`[bpv]ì[jsž]|mìst|ø([eo]v)?ice|[aeio]øa|ùv$|[^b]eò$`)}, // Czech ě, ř, ů and ň
	{"õ", regexp.MustCompile(`(cs|sz|zs|[gn]y)õ|õ(sz|cs|[gn]y)`)},                      // Hungarian ő
	{"õ", regexp.MustCompile(`[áéíóú].*õ($|[^ei])|õ([^ei].*)?[áéíóú]`)},                // Portuguese has õe, and Estonian no acute
	{"ã", regexp.MustCompile(`ã([bcdfglmprtuv]|n[^h])`)},                               // Romanian ă
	{"º", regexp.MustCompile(`[aeiouã]º[ct]?[aeiouã]|[a-z]{2}[aeiu]º$`)},               // Romanian ş
	{"ñœ", regexp.MustCompile(`ñ(sk|cz)|œ[cmw]`)},                                      // Polish ń and ś
}

// isMisspelled reports whether a word in lower case has letters in an order that Western languages avoid.
func isMisspelled(word string) bool {
	for _, m := range misspellings {
		if strings.ContainsAny(word, m.letters) && m.pattern.MatchString(word) {
			return true
		}
	}
	return false
}

// Turkish ı, ş and ğ are ý, þ and ð in Windows-1252, and many Turkish words could be Icelandic or Faroese.
// But a text in those languages soon has a letter that Turkish lacks.
const (
	sharedLetters    = "\xfd\xfe\xf0\xdd\xde\xd0"                         // ýþðÝÞÐ
	notTurkish       = "\xe1\xed\xf3\xfa\xe6\xf8\xc1\xcd\xd3\xda\xc6\xd8" // áíóúæøÁÍÓÚÆØ
	notIcelandic     = "\xe7\xfc\xc7\xdc"                                 // çüÇÜ
	enoughTurkish    = 12                                                 // distinct words
	enoughBesideSign = 3                                                  // if the text also has a letter that Icelandic lacks
)

// turkishSigns collects what a whole text shows.
type turkishSigns struct {
	words                    [][]byte // distinct ones with ý, þ or ð
	notTurkish, notIcelandic bool
}

func (s *turkishSigns) add(word []byte) {
	s.notTurkish = s.notTurkish || hasByteOf(word, notTurkish)
	s.notIcelandic = s.notIcelandic || hasByteOf(word, notIcelandic)
	if s.notTurkish || len(s.words) == enoughTurkish || !hasByteOf(word, sharedLetters) {
		return
	}
	if !slices.ContainsFunc(s.words, func(known []byte) bool { return bytes.Equal(known, word) }) {
		s.words = append(s.words, bytes.Clone(word))
	}
}

func (s *turkishSigns) suffice() bool {
	return !s.notTurkish && (len(s.words) == enoughTurkish || s.notIcelandic && len(s.words) >= enoughBesideSign)
}

func hasByteOf(word []byte, set string) bool {
	return slices.ContainsFunc(word, func(b byte) bool { return strings.IndexByte(set, b) >= 0 })
}
