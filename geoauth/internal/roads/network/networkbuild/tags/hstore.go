package tags

import "strings"

// readHstore yields the pairs of "a"=>"1", "b"=>NULL that have a value, and reports whether that was all of the text.
func readHstore(text string, yield func(name, value string)) (whole bool) {
	for text != "" {
		name, rest, ok := cutQuoted(text)
		if !ok {
			return false
		}
		rest, ok = cutToken(rest, "=>")
		if !ok {
			return false
		}
		rest, isNull := cutToken(rest, "NULL")
		if !isNull {
			var value string
			value, rest, ok = cutQuoted(rest)
			if !ok {
				return false
			}
			yield(name, value)
		}
		text, ok = cutToken(rest, ",")
		if ok == (text == "") { // a comma with nothing after it, or more without one
			return false
		}
	}
	return true
}

// cutToken cuts spaces from the start of text, and then the token if it is there.
func cutToken(text, token string) (rest string, ok bool) {
	return strings.CutPrefix(strings.TrimLeft(text, " "), token)
}

// cutQuoted cuts a quoted string from the start of text. A backslash stands before a quote or a backslash.
func cutQuoted(text string) (value, rest string, ok bool) {
	text, ok = cutToken(text, `"`)
	var plain []byte
	for i := 0; ok && i < len(text); i++ {
		if text[i] == '"' {
			return string(plain), text[i+1:], true
		}
		if text[i] == '\\' && i+1 < len(text) {
			i++
		}
		plain = append(plain, text[i])
	}
	return "", "", false
}
