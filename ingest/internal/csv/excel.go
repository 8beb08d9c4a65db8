package csv

import (
	"bytes"
	"regexp"
)

// cutFormula returns the text of a cell such as ="01067", by which programs keep a spreadsheet from taking it for a number.
func cutFormula(cell []byte) (text []byte, ok bool) {
	if len(cell) < len(`=""`) || cell[0] != '=' || cell[1] != '"' {
		return nil, false
	}
	text, ok = bytes.CutSuffix(cell[len(`="`):], []byte(`"`))
	return text, ok && bytes.IndexByte(text, '"') < 0
}

// roundedNumber is how a spreadsheet shows, and so saves, a number of 12 digits or more: with six of them at most.
var roundedNumber = regexp.MustCompile(`^[1-9]([.,]\d{0,4}[1-9])?E\+(1[1-9]|[2-9]\d)$`)

func isRounded(cell []byte) bool {
	exponent := len(cell) - len("E+11")
	return exponent > 0 && cell[exponent] == 'E' && roundedNumber.Match(cell)
}
