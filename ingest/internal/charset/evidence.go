package charset

import (
	"bytes"
	"slices"
	"unicode/utf8"
)

const (
	maxWord    = 64 // bytes that are judged together; a longer word is judged in pieces
	maxSamples = 200

	// tolerance is how many Western words outweigh one that is not. Western text has a few odd words.
	// In another script nearly all are odd, and in another Latin code page many.
	tolerance = 12
)

// Evidence judges whether text of unknown encoding is Windows-1252. It looks at words: runs of ASCII letters
// and bytes above 127, with at least one of the latter. The zero value is ready for use.
type Evidence struct {
	word         []byte
	high         bool // word has a byte above 127
	western, odd int
	samples      [][]byte // distinct odd words
	turkish      turkishSigns
	lookalikes   [len(lookalikes)]lookalikeSigns
}

// Add takes the next bytes of the text.
func (e *Evidence) Add(text []byte) {
	const noBreakSpace = 0xa0
	for _, b := range text {
		if !isASCIILetter(rune(b)) && (b < utf8.RuneSelf || b == noBreakSpace) {
			e.endWord(b)
			continue
		}
		e.word = append(e.word, b)
		e.high = e.high || b >= utf8.RuneSelf
		if len(e.word) == maxWord {
			e.EndWord()
		}
	}
}

// EndWord says that the next bytes do not continue the last.
func (e *Evidence) EndWord() { e.endWord(' ') }

func (e *Evidence) endWord(next byte) {
	if e.high {
		e.turkish.add(e.word)
		e.addToLookalikes()
		switch judge(e.word, next) {
		case western:
			e.western++
		case odd:
			e.odd++
			e.keepSample(next)
		}
	}
	e.word = e.word[:0]
	e.high = false
}

func (e *Evidence) keepSample(next byte) {
	if len(e.samples) == maxSamples {
		return
	}
	sample := bytes.Clone(e.word)
	if mayEndCharacter(next) {
		sample = append(sample, next)
	}
	if !slices.ContainsFunc(e.samples, func(known []byte) bool { return bytes.Equal(known, sample) }) {
		e.samples = append(e.samples, sample)
	}
}

// Check returns an error that names the likely encodings, unless the text so far looks Western.
func (e *Evidence) Check() error {
	e.EndWord()
	switch {
	case e.odd*tolerance > e.western:
		return suggest(e.samples)
	case e.turkish.suffice():
		return suggest(e.turkish.words)
	}
	for _, signs := range e.lookalikes {
		if signs.suffice() {
			return suggest([][]byte{signs.misread})
		}
	}
	return nil
}

// mayEndCharacter reports whether a byte can be the second of a character in Shift JIS, GBK or Big5.
func mayEndCharacter(b byte) bool { return b >= '@' }

func isASCIILetter(r rune) bool { return 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' }
