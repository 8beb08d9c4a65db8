package vectors_test

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/hex"
	"regexp"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth/source"
)

const (
	kindHistory   = 116
	readBackwards = 64
)

// The numbers in the payload of a history that has earlier states. The tag of its path is below 128, so it reads as a uvarint.
const (
	keepSeconds = iota
	currentVersion
	currentTime
	pathTag
	pathLength
	spanVersions
	spanTime
	historyNumbers
)

// falseHistories has a source sign histories that could tell two pasts. Each answer is the one that a
// verifier would write if it did not look at how the spans add up.
func (s *suite) falseHistories() {
	const group = "a false history"
	x := s.newSite()
	l := lattice{s, point{10, 50}, point{0.01, 0.01}, 4}
	oldest := func() truth {
		x.publish("past", l.roads(1), source.Options{KeepHistory: source.Forever})
		return x.answer(ask("past", "?version=1"))
	}
	oldest()

	t := oldest() // of two states
	timeless := x.resigned(t, func(numbers []int, _ *node) { numbers[spanTime] = 0 })
	state := timeless.json["state"].(object)
	state["time"] = state["until"].(object)["time"]
	s.expect("altered", group, t.vector, timeless.bytes())
	tooEarly := x.resigned(t, func(numbers []int, _ *node) { numbers[spanVersions]++ })
	tooEarly.json["state"].(object)["version"] = 0
	s.expect("altered", group, t.vector, tooEarly.bytes())

	t = oldest() // of three
	s.expect("", group, t.vector, x.resigned(t, func(numbers []int, _ *node) { numbers[keepSeconds] = 1 }).bytes())
	s.expect("altered", group, t.vector, x.resigned(t, func(numbers []int, _ *node) {
		// The current state begins before the second has ended.
		numbers[currentTime]--
		numbers[spanTime]--
	}).bytes())
	s.expect("altered", group, t.vector, x.resigned(t, func(numbers []int, branch *node) {
		numbers[pathTag] |= readBackwards
		r := reader{branch.payload}
		firstTag, length, versions, time := r.uvarint(), r.uvarint(), r.uvarint(), r.uvarint()
		branch.payload = uvarints(r.uvarint(), length, r.uvarint(), r.uvarint(), firstTag, versions, time)
		slices.Reverse(branch.children)
	}).bytes())
}

var rootLine = regexp.MustCompile(`(?m)^root \w+`)

// resigned changes the history in a proof and the top of its path, and signs the root that this leads to.
func (x *site) resigned(t truth, change func(numbers []int, top *node)) reply {
	nodes := t.rewrite(func(_ int, n *node) {
		if n.kind != kindHistory {
			return
		}
		r := reader{n.payload}
		numbers := make([]int, historyNumbers)
		for i := range numbers {
			numbers[i] = r.uvarint()
		}
		change(numbers, n.children[0])
		n.payload = uvarints(numbers...)
	})
	t.reply = t.clone().with("nodes", base64.StdEncoding.EncodeToString(nodes))
	opened := t.parse().opened
	root := opened[len(opened)-1].label
	text, _, _ := strings.Cut(t.proof()["digest"].(string), "\n\n")
	text = rootLine.ReplaceAllString(text, "root "+hex.EncodeToString(root[:]))
	return t.with("digest", sign(text+"\n", x.Key))
}

func uvarints(numbers ...int) (b []byte) {
	for _, n := range numbers {
		b = binary.AppendUvarint(b, uint64(n))
	}
	return b
}
