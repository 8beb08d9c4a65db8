package feature

import (
	"encoding/json"
	"strings"
	"testing"
)

// holdAgainstDecoder takes canonical text apart, all the way down, as encoding/json does.
func holdAgainstDecoder(t *testing.T, text []byte) {
	var object map[string]json.RawMessage
	var array []json.RawMessage
	_ = json.Unmarshal(text, &object) // at most one of the two succeeds
	_ = json.Unmarshal(text, &array)
	count := 0
	for quoted, value := range Members(text) {
		var name string
		if json.Unmarshal(quoted, &name) != nil || string(object[name]) != string(value) || string(Member(text, name)) != string(value) {
			t.Fatalf("in %s, %s is not %s", text, quoted, value)
		}
		holdAgainstDecoder(t, value)
		count++
	}
	for value := range Elements(text) {
		if count >= len(array) || string(array[count]) != string(value) {
			t.Fatalf("in %s, element %d is not %s", text, count, value)
		}
		holdAgainstDecoder(t, value)
		count++
	}
	if count != len(object)+len(array) {
		t.Fatalf("%s has %d parts", text, count)
	}
}

func FuzzMembers(f *testing.F) {
	long := strings.Repeat("[1.5,2.5],", 12)
	for _, seed := range []string{
		`{}`, `[]`, `7`, `"["`, `{"":{"":[]}}`, `{"a\\":"\\\"","b\"":[{},"]"]}`, `{"a":`, `{"`, `["\`,
		`{"a":[` + long + `0],"b":1}`, `{"a":[` + long + `"x"],"b":1}`, `[{"a":[` + long + `0]},"x"]`, `{"a":[[` + long + `{}],"x"]}`,
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		size := 0
		for name, value := range Members(text) {
			size += len(name) + len(value)
		}
		for value := range Elements(text) {
			size += len(value)
		}
		if size > len(text) {
			t.Fatalf("the pieces of %q overlap", text)
		}
		if canonical, _, err := AppendCanonical(nil, text); err == nil {
			holdAgainstDecoder(t, canonical)
		}
	})
}

func TestMemberFollowsNames(t *testing.T) {
	object := []byte(`{"a":{"b":null},"b":[1]}`)
	if got := Member(object, "a", "b"); string(got) != "null" {
		t.Errorf("a.b is %s", got)
	}
	if got := Member(object, "b", "a"); got != nil {
		t.Errorf("b.a is %s", got)
	}
}
