package vectors_test

import (
	"strings"
	"time"

	"golang.org/x/mod/sumdb/note"

	"github.com/geoauth/gisd/geoauth/source"
)

func sign(text string, keys ...*source.Key) string {
	var signers []note.Signer
	for _, key := range keys {
		signers = append(signers, must(note.NewSigner(strings.Fields(key.Secret())[1])))
	}
	return string(must(note.Sign(&note.Note{Text: text}, signers...)))
}

// trust tries keys, clocks and versions.
func (s *suite) trust() {
	x, forger := s.parks("Green"), s.parks("Paved")
	first := ask("parks", "/items?limit=1")
	t, lie := x.answer(first), forger.answer(first)
	user := func(reasons, group string, change func(v *vector)) {
		v := t.vector
		change(&v)
		s.expect(reasons, group, v, t.Reply)
	}
	const instant, skew = time.Millisecond, 5 * time.Minute
	for _, c := range []struct {
		reasons string
		after   time.Duration
		maxAge  int
	}{
		{"", source.DefaultValidity, 0}, {"expired", source.DefaultValidity + instant, 0},
		{"", -skew, 0}, {"future", -skew - instant, 0},
		{"", time.Minute, 60}, {"too-old", time.Minute + instant, 60},
	} {
		user(c.reasons, "clocks", func(v *vector) { v.At, v.MaxAge = v.At.Add(c.after), c.maxAge })
	}
	user("", "versions", func(v *vector) { v.MinVersion = 1 })
	user("rolled-back", "versions", func(v *vector) { v.MinVersion = 2 })
	user("other-key", "keys", func(v *vector) { v.Keys = lie.Keys })
	user("", "keys", func(v *vector) { v.Keys = []string{lie.Keys[0], v.Keys[0] + "\r\n"} })

	signed := t.proof()["digest"].(string)
	text, signature, _ := strings.Cut(signed, "\n\n")
	forgedText, _, _ := strings.Cut(lie.proof()["digest"].(string), "\n\n")
	resigned := func(old, instead string) string { return sign(strings.Replace(text, old, instead, 1)+"\n", x.Key) }
	const malformed = "altered bad-signature unknown-format"
	for _, c := range [][2]string{
		{"", sign(text+"\n", forger.Key, x.Key)},
		{"", signed + signature},
		{"", signed + strings.Repeat(signature, 99)},
		{malformed, signed + strings.Repeat(signature, 100)},
		{"other-key", sign(text+"\n", forger.Key)},
		{"bad-signature", strings.Replace(signed, "version 1", "version 2", 1)},
		{"bad-signature", strings.Replace(signed, "expires 2", "expires 3", 1)},
		{"other-key " + malformed, resigned("maps.example", "other.example")},
		{"unknown-format", resigned("digest 1", "digest 2")},
		{malformed, resigned("version 1", "version 01")},
		{malformed, resigned("version 1", "version 9007199254740992")},
		{malformed, resigned("Z", "+00:00")},
		{malformed, resigned("root", "more 1\nroot")},
		{malformed, text + "\n"}, {malformed, text + "\n\n"}, {malformed, signed[:len(signed)-1]}, {malformed, signed + "x\n"}, {malformed, ""},
	} {
		s.expect(c[0], "digests", t.vector, t.with("digest", c[1]).bytes())
	}
	s.expect("other-key", "other data", t.vector, lie.Reply)
	s.expect("altered", "other data", t.vector, lie.with("digest", signed).bytes())
	s.expect("bad-signature", "other data", t.vector, lie.with("digest", forgedText+"\n\n"+signature).bytes())

	// True pages of another store, whose version has the same number. Only a client that saw the first page can tell.
	for _, page := range []truth{t, x.answer(*t.next), forger.answer(*t.next)} {
		s.expect("", "two stores", page.vector, page.Reply)
	}

	// A second page that is true of a later version, in which only another layer differs.
	second := x.answer(*t.next)
	x.publish("other", nil, source.Options{})
	later := x.answer(*x.answer(first).next)
	s.expect("", "pages", second.vector, second.Reply)
	s.expect("other-question", "pages", second.vector, later.with("request", second.Request).bytes())
	s.expect("altered", "pages", later.vector, second.with("request", later.Request).with("digest", later.proof()["digest"]).bytes())
}
