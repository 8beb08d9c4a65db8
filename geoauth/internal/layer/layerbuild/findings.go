package layerbuild

import (
	"fmt"
	"slices"
)

// findings are what the publisher should know about the runs of a new layer.
type findings struct {
	leftOut []string // fields that some run does not index, in order
	deep    int      // features that point location leaves out
}

// add takes in a run that has been written.
func (f *findings) add(run *runBuilder, x indexing) {
	f.deep += len(run.deep)
	if x.chosen == nil {
		f.leftOut = append(f.leftOut, run.properties.LeftOut()...)
		slices.Sort(f.leftOut)
		f.leftOut = slices.Compact(f.leftOut)
	}
}

func (f *findings) notices() (notices []string) {
	if len(f.leftOut) > 0 {
		notices = append(notices, fmt.Sprintf("the budget for indexes leaves out %s; filters on those still answer, more slowly, "+
			"and --index chooses which fields to index", someOf(f.leftOut)))
	}
	if f.deep > 0 {
		notices = append(notices, fmt.Sprintf("%d features overlap so many others that point location tests them one by one; "+
			"answers stay exact, and proofs near them are larger", f.deep))
	}
	return notices
}
