package source

import (
	"fmt"
	"slices"
	"sync"

	"github.com/geoauth/gisd/geoauth/feature"
	"github.com/geoauth/gisd/geoauth/internal/layer/layerbuild"
)

const stageSigning = "writing and signing"

// A progress tells [Source.Progress] how far one Publish is.
type progress struct {
	report func(string) // nil if nobody asked
	stages []string

	mu          sync.Mutex
	stage       string
	zoom, tiles int
}

func (s *Source) newProgress(o Options) *progress {
	p := &progress{report: s.Progress, stages: []string{layerbuild.StageChecking, layerbuild.StageIndexing}}
	if o.Network {
		p.stages = append(p.stages, layerbuild.StageNetwork)
	}
	if s.Tiler != nil && !o.NoTiles {
		p.stages = append(p.stages, layerbuild.StageTiles)
	}
	p.stages = append(p.stages, stageSigning)
	return p
}

func (p *progress) enter(stage string) {
	if p.report != nil {
		p.stage = fmt.Sprintf("stage %d of %d: %s", slices.Index(p.stages, stage)+1, len(p.stages), stage)
		p.report(p.stage)
	}
}

func (p *progress) enterPartition(number, count int) {
	if p.report != nil {
		p.report(fmt.Sprintf("%s, part %d of %d", p.stage, number, count))
	}
}

// counting returns a tiler that reports the tiles it draws. Their number is not known ahead.
func (p *progress) counting(tiler Tiler) Tiler {
	if p.report == nil {
		return tiler
	}
	return func(features []feature.Feature) (Tile, []byte, error) {
		world, fields, err := tiler(features)
		return countedTile{world, p, 0}, fields, err
	}
}

type countedTile struct {
	Tile
	progress *progress
	zoom     int
}

func (t countedTile) Quarter(i int) Tile {
	return countedTile{t.Tile.Quarter(i), t.progress, t.zoom + 1}
}

func (t countedTile) Draw() Drawing {
	const reportEvery = 256
	p := t.progress
	p.mu.Lock()
	if t.zoom > p.zoom || p.tiles%reportEvery == 0 {
		p.zoom = max(p.zoom, t.zoom)
		p.report(fmt.Sprintf("%s, at zoom %d with %d drawn", p.stage, p.zoom, p.tiles))
	}
	p.tiles++
	p.mu.Unlock()
	return t.Tile.Draw()
}
