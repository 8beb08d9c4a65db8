// Package charset finds text encodings by the names that people, .cpg files
// and dBASE headers give them.
package charset

import (
	"fmt"
	"strconv"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
	"golang.org/x/text/encoding/unicode"
)

// A Charset is an encoding and the one name by which it is reported. [Lookup]
// accepts that name.
type Charset struct {
	Name     string
	Encoding interface{ NewDecoder() *encoding.Decoder }
}

// UTF8 returns the UTF-8 character set.
func UTF8() Charset { return Charset{"UTF-8", unicode.UTF8} }

// Western returns Windows-1252, the likeliest encoding of text that is not UTF-8.
func Western() Charset { return Charset{"windows-1252", charmap.Windows1252} }

// IsUTF8 reports whether c is UTF-8.
func (c Charset) IsUTF8() bool { return c.Encoding == unicode.UTF8 }

// IsUTF16 reports whether c is UTF-16, in either byte order. In every other
// Charset, text that has only bytes below 128 is ASCII.
func (c Charset) IsUTF16() bool { return strings.HasPrefix(c.Name, "UTF-16") }

// Lookup finds an encoding by its name or code page number, whatever the letter
// case and punctuation: "utf8", "ANSI 1250", "CP-866", "88591", "LDID/38".
//
// ISO-8859-1 and ASCII give Windows-1252. It agrees with them on every printable
// character, and is what files with those labels hold when they hold anything else.
func Lookup(name string) (Charset, error) {
	name = strings.Trim(name, "\ufeff\x00\x1a \t\r\n\"'")
	key := strings.Map(func(r rune) rune {
		if strings.ContainsRune(" -_./:", r) {
			return -1
		}
		return r
	}, strings.ToLower(name))
	if digits, ok := strings.CutPrefix(key, "ldid"); ok {
		if id, err := strconv.ParseUint(digits, 10, 8); err == nil {
			if c, ok := ForLanguage(byte(id)); ok {
				return c, nil
			}
		}
	}
	for _, label := range []string{standardName(key), name, key} {
		if c, ok := registered(label); ok {
			return c, nil
		}
	}
	return Charset{}, fmt.Errorf("unknown encoding %.40q: use a name such as UTF-8, windows-1252, ISO-8859-2, CP866, GBK or Shift_JIS", name)
}

// standardName turns a lower-case name without punctuation into a registered one, or "".
func standardName(key string) string {
	if name, ok := aliases[key]; ok {
		return name
	}
	for _, prefix := range []string{"windows", "win", "ansi", "oem", "codepage", "cp", "ibm", "dos", "ms", "iso"} {
		key = strings.TrimPrefix(key, prefix)
	}
	if part, ok := strings.CutPrefix(key, "8859"); ok {
		if part == "11" {
			return "windows-874"
		}
		return "ISO-8859-" + part
	}
	page, err := strconv.Atoi(key)
	if err != nil {
		return ""
	}
	return codePageName(page)
}

func codePageName(page int) string {
	switch {
	case codePages[page] != "":
		return codePages[page]
	case page == 874, 1250 <= page && page <= 1258:
		return "windows-" + strconv.Itoa(page)
	case 28591 <= page && page <= 28606:
		return "ISO-8859-" + strconv.Itoa(page-28590)
	}
	return "IBM" + strconv.Itoa(page)
}

func registered(label string) (Charset, bool) {
	if high, ok := dosPages[label]; ok {
		return Charset{label, &dosPage{high: []rune(high)}}, true
	}
	e, err := ianaindex.IANA.Encoding(label)
	if err != nil || e == nil {
		e, err = htmlindex.Get(label)
		if err != nil {
			return Charset{}, false
		}
	}
	name, err := ianaindex.MIME.Name(e)
	if err != nil {
		name, err = htmlindex.Name(e)
		if err != nil {
			return Charset{}, false
		}
	}
	switch name {
	case "ISO-8859-1", "US-ASCII":
		return Western(), true
	case "IBM037", "IBM1047", "IBM01140", "ISO-2022-JP", "HZ-GB-2312", "replacement", "x-user-defined":
		return Charset{}, false // these give other meanings to ASCII bytes, or none to the rest
	}
	return Charset{name, e}, true
}

var aliases = map[string]string{
	"utf8": "UTF-8", "utf8bom": "UTF-8", "utf8sig": "UTF-8", "utf8mb4": "UTF-8",
	"utf16": "UTF-16", "utf16le": "UTF-16LE", "utf16be": "UTF-16BE",
	"latin9": "ISO-8859-15", "macroman": "macintosh", "maccyrillic": "x-mac-cyrillic",
	"shiftjis": "Shift_JIS", "eucjp": "EUC-JP", "euckr": "EUC-KR", "uhc": "EUC-KR", "euccn": "GBK",
	"koi8r": "KOI8-R", "koi8u": "KOI8-U", "tis620": "windows-874",
}

var codePages = map[int]string{
	858: "IBM00858", 932: "Shift_JIS", 936: "GBK", 949: "EUC-KR", 950: "Big5",
	1200: "UTF-16LE", 1201: "UTF-16BE", 10000: "macintosh", 10007: "x-mac-cyrillic",
	20127: "US-ASCII", 20866: "KOI8-R", 20932: "EUC-JP", 20936: "GBK", 21866: "KOI8-U",
	51932: "EUC-JP", 51949: "EUC-KR", 54936: "GB18030", 65001: "UTF-8",
}
