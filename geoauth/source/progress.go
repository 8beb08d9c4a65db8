package source

import (
	"fmt"
	"slices"
	"sync"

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
		p.report(fmt.Sprintf("%s, partition %d of %d", p.stage, number, count))
	}
}

// countTile reports the tiles that are drawn. Their number is not known ahead.
func (p *progress) countTile(zoom int) {
	const reportEvery = 256
	if p.report == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	if zoom > p.zoom || p.tiles%reportEvery == 0 {
		p.zoom = max(p.zoom, zoom)
		p.report(fmt.Sprintf("%s, at zoom %d with %d drawn", p.stage, p.zoom, p.tiles))
	}
	p.tiles++
}
