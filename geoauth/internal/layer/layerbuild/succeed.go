package layerbuild

import (
	"cmp"
	"context"
	"reflect"

	"github.com/geoauth/gisd/geoauth/feature/spool"
	"github.com/geoauth/gisd/geoauth/internal/common/budget"
	"github.com/geoauth/gisd/geoauth/internal/common/format"
	"github.com/geoauth/gisd/geoauth/internal/common/record"
	"github.com/geoauth/gisd/geoauth/internal/history/historybuild"
	"github.com/geoauth/gisd/geoauth/internal/layer"
	"github.com/geoauth/gisd/pathacc/hashdag"
)

// sharingFactor is how many times the peak of building a layer it takes to match its nodes with those of another.
const sharingFactor = 3

// A Predecessor is a layer with a history, which an upload replaces.
type Predecessor struct {
	Root hashdag.Link
	// Space returns its nodes, together with all that Sink and Scratch have been given.
	Space         func() *hashdag.Space
	Sink, Scratch hashdag.Sink // the segments of Scratch will be dropped
	Keep          int64        // as in a history, from now on
	At            Stamp
}

// Succeed is [Build] for a layer that takes over the history of another, which then ends with that one's own state.
// It links to the older layer's nodes wherever they will do, as far as memory allows it to find them.
func Succeed(ctx context.Context, old Predecessor, all *spool.Spool, o Options) (hashdag.Link, Report, error) {
	shares, err := old.canShare(all, o)
	if err != nil {
		return hashdag.Link{}, Report{}, err
	}
	if !shares {
		return old.succeedInPieces(ctx, all, o)
	}
	built, report, err := Build(ctx, old.Scratch, all, o)
	if err != nil {
		return built, report, err
	}
	link, err := old.share(built.Ref, all, o.Budget)
	return link, report, err
}

// canShare reports whether the nodes of both layers can be listed in memory.
func (p Predecessor) canShare(all *spool.Spool, o Options) (bool, error) {
	next, err := measure(all, o.Budget)
	if err != nil {
		return false, err
	}
	var before load
	hasRoads := o.Network
	err = p.Space().ReadChecked(p.Root, func(r *hashdag.Reader, root hashdag.Ref) {
		l := layer.Open(r, root)
		hasRoads = hasRoads || l.Network != 0
		for i := range l.Runs {
			u := &l.Runs[i]
			l.OpenRun(u)
			before.add(load{features: u.Size, vertices: u.Weight - u.Size})
		}
	})
	cost := sharingFactor * max(next.cost(), before.cost())
	if hasRoads {
		cost *= int64(2 + len(o.Profiles))
	}
	return o.Budget.Fits(fixedBytes + cost), err
}

// share copies a layer that was built to Scratch, except for what the predecessor has already.
func (p Predecessor) share(built hashdag.Ref, all *spool.Spool, b budget.Budget) (link hashdag.Link, err error) {
	ws := newWorkers(p.Sink)
	err = p.Space().ReadChecked(p.Root, func(r *hashdag.Reader, root hashdag.Ref) {
		old, next := newEditor(r, root), newEditor(r, built)
		before, d := draftOf(r, old.Layer), draftOf(r, next.Layer)
		s := sharer{r: r, w: ws.w, known: map[uint64]hashdag.Ref{}, copies: map[hashdag.Ref]copied{}}
		if runs, ok := old.editInto(ws, all, next.indexing(), b); ok {
			d.runs = runs
		} else {
			for _, u := range before.runs {
				s.learn(u.link.Ref)
			}
			for i := range d.runs {
				d.runs[i].link, _ = s.copy(d.runs[i].link.Ref)
			}
		}
		for i, part := range d.parts {
			d.parts[i] = s.copyPart(part, before.parts[i])
		}
		d.parts[format.PartHistory] = p.writeHistory(ws.w, old)
		link = d.write(ws.w)
	})
	return link, cmp.Or(err, ws.close())
}

// succeedInPieces keeps the predecessor's runs if an edit of them will do, and writes all else anew.
func (p Predecessor) succeedInPieces(ctx context.Context, all *spool.Spool, o Options) (hashdag.Link, Report, error) {
	b := newLayerBuilder(ctx, p.Sink, all, o)
	err := b.build(func(x indexing) error {
		edited := false
		err := p.Space().ReadChecked(p.Root, func(r *hashdag.Reader, root hashdag.Ref) {
			b.draft.runs, edited = newEditor(r, root).editInto(b.ws, all, x, o.Budget)
		})
		if err != nil || edited {
			b.whole = nil
			return err
		}
		return b.writeRuns(x)
	})
	if err == nil {
		err = p.Space().ReadChecked(p.Root, func(r *hashdag.Reader, root hashdag.Ref) {
			b.draft.parts[format.PartHistory] = p.writeHistory(b.ws.w, newEditor(r, root))
		})
	}
	return b.finish(err)
}

func (p Predecessor) writeHistory(w *hashdag.Writer, old *editor) hashdag.Link {
	h := old.advance(w, p.At)
	h.Keep = p.Keep
	return historybuild.Write(old.r, w, h)
}

// editInto returns the runs that hold all the features after an edit of the layer. It reports false, and writes
// nothing, if too many differ or they are to be indexed in another way.
func (e *editor) editInto(ws *workers, all *spool.Spool, wanted indexing, b budget.Budget) ([]draftRun, bool) {
	e.follow(Policy{Memory: b.Memory})
	had := e.indexing()
	if !reflect.DeepEqual(had.chosen, wanted.chosen) || !reflect.DeepEqual(had.time, wanted.time) {
		return nil, false
	}
	d := e.differenceTo(all, b)
	if d == nil {
		return nil, false
	}
	added, err := loadRun(d.puts)
	if err != nil {
		e.r.Fail(err)
	}
	e.remove(d.removes)
	return e.apply(ws, added).runs, true
}

func (e *editor) differenceTo(all *spool.Spool, b budget.Budget) *difference {
	const trimEvery = 16 // features, each of which can bring in a huge page
	before := b.Spool()
	defer before.Close()
	for i := range e.Runs {
		e.eachSurvivor(i, func(rec record.Record) {
			if err := before.Add(rec.Feature(e.r)); err != nil {
				e.r.Fail(err)
			}
			if before.Len()%trimEvery == 0 {
				b.TrimPages()
			}
		})
	}
	d, err := differ(before, all, b)
	if err != nil {
		e.r.Fail(err)
	}
	return d
}
