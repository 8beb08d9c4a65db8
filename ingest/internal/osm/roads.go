package osm

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/ingest/internal/report"
	"github.com/geoauth/gisd/ingest/internal/sink"
)

// nowhere is the place of a node that the file lacks. osmium writes it so: the largest 32-bit number of 10⁻⁷ degrees.
var nowhere = feature.Point{X: 214.7483647, Y: 214.7483647}

// Roughly the bytes that an extract holds for a road, and for each of its nodes.
const (
	roadBytes = 160
	nodeBytes = 48
)

// need is the memory that the extract calls for, of which it may take two fifths.
func (e *extract) need() int64 { return e.held * 5 / 2 }

// hold counts what has been gathered. Once that is too much it is dropped, and the rest of
// the file is only counted, so that the refusal can say how much all of it needs.
func (e *extract) hold(size int) error {
	e.held += int64(size)
	if !e.memory.Fits(e.need()) {
		e.roads, e.restrictions = nil, nil
		e.byID = map[int64]*road{}
	}
	return e.out.Hold(size)
}

// An extract is the roads of a file, as they are put together.
type extract struct {
	out          *sink.Sink
	featureBytes int
	memory       report.Memory
	held         int64 // bytes of the roads and restrictions so far, whether they were kept or not

	roads        []*road
	byID         map[int64]*road
	restrictions []restriction

	nodes  []int64         // those that roads use, in order
	points []feature.Point // of each

	findings findings
}

type road struct {
	id     int64
	tags   []byte // as members of an object, each followed by a comma
	nodes  []int64
	points []feature.Point // those that the way itself gives, until they are in the extract's

	turns map[string][][]byte // the JSON of the restrictions from it, by property
}

func (e *extract) addWay(way *element) error {
	if way.get("highway") == "" || way.get("area") == "yes" {
		return nil
	}
	if e.byID[way.id] != nil {
		return fmt.Errorf("way/%d is in the file twice; keep its latest version with: osmium time-filter -o out.osm.pbf FILE", way.id)
	}
	r := &road{id: way.id, nodes: slices.Clone(way.nodes)}
	if slices.ContainsFunc(way.points, func(p feature.Point) bool { return p != nowhere }) {
		r.points = slices.Clone(way.points)
	}
	for _, t := range way.tags {
		if t.key == restrictionsProperty || strings.HasPrefix(t.key, restrictionsProperty+":") {
			t.key = "osm:" + t.key
			e.findings.add(renamedTag, "way", way.id)
		}
		r.tags = append(feature.AppendString(r.tags, t.key), ':')
		r.tags = append(feature.AppendString(r.tags, t.value), ',')
		if size := len(r.tags) + nodeBytes*len(r.nodes); size > e.featureBytes {
			return report.Oversize(int64(size), fmt.Errorf("%w: way/%d takes more than %d bytes; split it", report.ErrTooLarge, way.id, e.featureBytes))
		}
	}
	e.roads = append(e.roads, r)
	e.byID[r.id] = r
	return e.hold(roadBytes + len(r.tags) + nodeBytes*len(r.nodes))
}

// listNodes makes the table of the nodes to look for.
func (e *extract) listNodes() {
	count := 0
	for _, r := range e.roads {
		count += len(r.nodes)
	}
	e.nodes = make([]int64, 0, count)
	for _, r := range e.roads {
		e.nodes = append(e.nodes, r.nodes...)
	}
	slices.Sort(e.nodes)
	e.nodes = slices.Compact(e.nodes)
	e.points = slices.Repeat([]feature.Point{nowhere}, len(e.nodes))
	for _, r := range e.roads {
		for i, p := range r.points {
			if p != nowhere {
				*e.pointOf(r.nodes[i]) = p
			}
		}
		r.points = nil
	}
}

// pointOf returns where the place of a node is kept, or nil if no road uses the node.
func (e *extract) pointOf(node int64) *feature.Point {
	if i, ok := slices.BinarySearch(e.nodes, node); ok {
		return &e.points[i]
	}
	return nil
}

func (e *extract) placeNode(node *element) error {
	kept := e.pointOf(node.id)
	if kept == nil || node.points[0] == nowhere {
		return nil
	}
	if *kept != nowhere && *kept != node.points[0] {
		return fmt.Errorf("node/%d is in two places; keep its latest version with: osmium time-filter -o out.osm.pbf FILE", node.id)
	}
	*kept = node.points[0]
	if barrier := node.get("barrier"); barrier != "" && barrier != "no" {
		e.findings.add(barrierNode, "node", node.id)
	}
	return nil
}

// draw sets g to the stretches of a road whose nodes the file has. A line across a gap would be a road that is not there.
func (e *extract) draw(r *road, g *sink.Geometry) {
	*g = sink.Geometry{Type: sink.LineString, Points: g.Points[:0], Parts: g.Parts[:0]}
	start := 0
	endStretch := func() {
		if len(g.Points)-start < 2 {
			g.Points = g.Points[:start]
			return
		}
		g.Parts = append(g.Parts, sink.Part{Start: start, End: len(g.Points)})
		start = len(g.Points)
	}
	for _, node := range r.nodes {
		if p := *e.pointOf(node); p == nowhere {
			endStretch()
		} else {
			g.Points = append(g.Points, p)
		}
	}
	endStretch()
	if len(g.Parts) > 1 {
		g.Type = sink.MultiLineString
	}
}

func (e *extract) write() error {
	var g sink.Geometry
	for _, r := range e.roads {
		e.draw(r, &g)
		if len(g.Parts) == 0 {
			e.findings.add(lostRoad, "way", r.id)
			continue
		}
		if len(g.Points) < len(r.nodes) {
			e.findings.add(cutRoad, "way", r.id)
		}
		properties, err := r.properties()
		if err == nil {
			err = e.out.Add(fmt.Appendf(nil, `"way/%d"`, r.id), properties, &g)
		}
		if err != nil {
			return fmt.Errorf("way/%d: %w", r.id, err)
		}
		*r = road{} // the sink has it now
	}
	e.findTwins()
	e.out.Notice("only roads were read: the ways with a highway tag, except areas")
	for _, notice := range e.findings.notices() {
		e.out.Notice("%s", notice)
	}
	return nil
}

func (r *road) properties() ([]byte, error) {
	object := append([]byte("{"), r.tags...)
	for property, turns := range r.turns {
		object = append(feature.AppendString(object, property), ":["...)
		for _, turn := range turns {
			object = append(object, turn...)
			object = append(object, ',')
		}
		object = append(object[:len(object)-1], "],"...)
	}
	object[len(object)-1] = '}'
	canonical, _, err := feature.AppendCanonical(nil, object)
	if err != nil {
		return nil, fmt.Errorf("its tags cannot be properties: %w", err)
	}
	return canonical, nil
}

// findTwins finds nodes that share a place. The map keeps them apart, but a network knows only coordinates.
func (e *extract) findTwins() {
	order := make([]int, len(e.points))
	for i := range order {
		order[i] = i
	}
	slices.SortFunc(order, func(a, b int) int {
		p, q := e.points[a], e.points[b]
		return cmp.Or(cmp.Compare(p.X, q.X), cmp.Compare(p.Y, q.Y), cmp.Compare(a, b))
	})
	for i := 1; i < len(order); i++ {
		if p := e.points[order[i]]; p != nowhere && p == e.points[order[i-1]] {
			e.findings.add(twinNode, "node", e.nodes[order[i]])
		}
	}
}
