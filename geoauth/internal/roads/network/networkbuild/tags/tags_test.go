package tags

import "testing"

func TestGet(t *testing.T) {
	for _, c := range []struct{ properties, field, text, cut string }{
		{`null`, "", "", ""},
		{`{"OneWay":" Yes "}`, "OneWay", "Yes", ""},
		{`{"ONEWAY":"a","oneway":-1}`, "oneway", "-1", ""},
		{`{"ONE_WAY":true,"oneway":" "}`, "ONE_WAY", "true", ""},
		{`{"one_way":"a","tags":{"oneway":"b"}}`, "tags.oneway", "b", ""},
		{`{"oneway":null,"tags":{"ONEWAY":"a"}}`, "tags.ONEWAY", "a", ""},
		{`{"TAGS":{"oneway":"a"},"oneWay":"b"}`, "oneWay", "b", ""},
		{`{"a":{"oneway":"a"},"tags":["oneway"]}`, "", "", ""},
		{`{"tags":{"tags":{"oneway":"a"}}}`, "", "", ""},
		{`{"tags":"old, narrow"}`, "", "", ""},
		{`{"tags":"{ \"z\": 1, \"oneway\": \"a\" }"}`, "tags.oneway", "a", ""},
		{`{"tags":"{\"oneway\": \"a"}`, "", "", "tags"},
		{`{"tags":"\"a\"=>NULL, \"oneway\" => \"b\\\\\""}`, "tags.oneway", `b\`, ""},
		{`{"other_tags":"\"note\"=>\"\\\",\\\"oneway\\\"=>\\\"yes\""}`, "", "", ""},
		{`{"other_tags":"\"oneway:bicycle\"=>\"no\",\"oneway\"=>\"yes\",\"sur"}`, "other_tags.oneway", "yes", "other_tags"},
		{`{"other_tags":"\"oneway\"=>\"ye"}`, "", "", "other_tags"},
		{`{"other_tags":"\"lanes\"=>\"2\","}`, "", "", "other_tags"},
	} {
		s := Of([]byte(c.properties))
		if tag := s.Get("oneway", "one_way"); tag.Field() != c.field || tag.Text() != c.text || s.Cut != c.cut {
			t.Errorf("%s: %q is %q, and %q is cut", c.properties, tag.Field(), tag.Text(), s.Cut)
		}
	}
}
