package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// paceCollector sets how far the heap may grow between collections. Go's default
// of doubling collects too often while records stream through a small heap, and
// wastes most at the end of a large month. A heap beyond that is all findings,
// and there time matters more.
func paceCollector() {
	const headroom, small, large = 48 << 20, 104 << 20, 256 << 20
	if os.Getenv("GOGC") != "" {
		return
	}
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	percent := 100
	if live := int(sample[0].Value.Uint64()); live < large {
		percent = min(400, max(33, 100*max(headroom, small-live)/max(1, live)))
	}
	debug.SetGCPercent(percent)
	runtime.AddCleanup(new(*byte), func(struct{}) { paceCollector() }, struct{}{}) // again after the next collection
}
