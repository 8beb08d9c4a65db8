package charset

import "slices"

// SystemLanguage is the dBASE language byte for "the Windows code page of the
// machine that wrote this". It mostly means Windows-1252, but tools also write
// it by default over text in any encoding.
const SystemLanguage = 0x57

// ForLanguage returns the encoding named by the language driver byte of a dBASE
// header. It reports false for 0, which names none, and for unsupported code pages.
func ForLanguage(id byte) (Charset, bool) {
	for page, ids := range languages {
		if slices.Contains(ids, id) {
			return registered(codePageName(page))
		}
	}
	return Charset{}, false
}

// languages lists the language bytes of each code page.
var languages = map[int][]byte{
	437:   {0x01, 0x09, 0x0b, 0x0d, 0x0f, 0x11, 0x15, 0x18, 0x19, 0x1b},
	737:   {0x6a, 0x86},
	850:   {0x02, 0x0a, 0x0e, 0x10, 0x12, 0x14, 0x16, 0x1a, 0x1d, 0x25, 0x37},
	852:   {0x1f, 0x22, 0x23, 0x40, 0x64, 0x87},
	857:   {0x6b, 0x88},
	860:   {0x24},
	861:   {0x67},
	863:   {0x1c, 0x6c},
	865:   {0x08, 0x17, 0x66},
	866:   {0x26, 0x65},
	874:   {0x50, 0x7c},
	932:   {0x13, 0x7b},
	936:   {0x4d, 0x7a},
	949:   {0x4e, 0x79},
	950:   {0x4f, 0x78},
	1250:  {0xc8},
	1251:  {0xc9},
	1252:  {0x03, SystemLanguage, 0x58, 0x59},
	1253:  {0xcb},
	1254:  {0xca},
	1255:  {0x7d},
	1256:  {0x7e},
	1257:  {0xcc},
	10000: {0x04},
	10007: {0x96},
}
