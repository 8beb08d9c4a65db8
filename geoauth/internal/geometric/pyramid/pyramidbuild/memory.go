package pyramidbuild

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"runtime"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/common/budget"
)

// errNoRoom means that a layer cannot be drawn all at once.
var errNoRoom = errors.New("the tiles do not fit in memory")

// What drawing takes of the live heap, in bytes. No figure depends on the number of cores, so no label does.
const (
	featureBytes  = 320
	propertyBytes = 90
	textBytes     = 3 // for each byte of an id or of properties
	vertexBytes   = 48
	roundingBytes = 160 // more for each vertex of a polygon
	parsingBytes  = 64  // for each vertex of a feature that is being sifted
	heldTileBytes = 384 // for each tile of a plan in memory, beside its cost

	mostSifted = 224 << 20 // by one tile. That is enough to draw almost any as if all were in memory
)

// room returns the live heap that a budget allows. The rest is the collector's slack, and the program.
func room(b budget.Budget) int64 {
	if b.Memory == 0 {
		return math.MaxInt64
	}
	return b.Memory / 2
}

// vertices takes each bracket for one. That needs no parsing, and charges for rings and parts too.
func vertices(f feature.Feature) int64 { return int64(bytes.Count(f.Geometry, []byte("["))) }

// weigh estimates what a feature takes while a Tiler has it.
func weigh(f feature.Feature) int64 {
	perVertex := int64(vertexBytes)
	if bytes.Contains(f.Geometry, []byte(`Polygon"`)) {
		perVertex += roundingBytes
	}
	text := textBytes*(len(f.ID)+len(f.Properties)) + len(f.Geometry)
	return int64(featureBytes+text+propertyBytes*bytes.Count(f.Properties, []byte(`":`))) + perVertex*vertices(f)
}

// A scan yields features until yield returns false. Their text stays valid.
type scan = func(yield func(feature.Feature) bool) error

// load returns the n features of a layer and the memory that they leave for tiles, or errNoRoom.
func load(each scan, n int, b budget.Budget) (features []feature.Feature, spare int64, err error) {
	spare = room(b)
	if int64(n)*(featureBytes+vertexBytes) > spare {
		return nil, 0, errNoRoom
	}
	features = make([]feature.Feature, 0, n)
	err = each(func(f feature.Feature) bool {
		features = append(features, f)
		spare -= weigh(f)
		return spare > 0
	})
	if err == nil && spare <= 0 {
		return nil, 0, errNoRoom
	}
	return features, spare, err
}

// checkRoom returns errNoRoom if a layer would not fit, going by its first features. That saves reading much of it in vain.
func checkRoom(l Layer, b budget.Budget) error {
	const sampleWeight = 10_000
	var weight, size int64
	err := l.Each(func(f feature.Feature) bool {
		weight += 1 + vertices(f)
		size += weigh(f)
		return weight < sampleWeight
	})
	if err == nil && weight > 0 && float64(size)/float64(weight)*float64(l.Weight()) > float64(room(b)) {
		return errNoRoom
	}
	return err
}

// parsing returns what a feature takes beside the tile that it is sifted for. It refuses one that leaves the tile too little.
func parsing(f feature.Feature, b budget.Budget) (int64, error) {
	need := textSize(f) + parsingBytes*vertices(f)
	// It may take three quarters of the room, which is half of the peak.
	if peak := need * 8 / 3; !b.Fits(peak) {
		return 0, b.Require(fmt.Sprintf("drawing the feature with id %.80q", f.Key()), peak)
	}
	return need, nil
}

// share returns the memory for sifting a tile, and how many tiles can be sifted side by side, if parsing a feature may take so much.
func share(b budget.Budget, parsing int64) (memory int64, workers int) {
	memory = min(room(b)-parsing, mostSifted)
	return memory, int(min(room(b)/(memory+parsing), int64(runtime.GOMAXPROCS(0))))
}
