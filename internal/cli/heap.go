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
	const headroom, large = 48 << 20, 256 << 20
	if os.Getenv("GOGC") != "" {
		return
	}
	sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(sample)
	percent := uint64(100)
	if live := sample[0].Value.Uint64(); live < large {
		percent = min(400, max(33, 100*headroom/max(1, live)))
	}
	debug.SetGCPercent(int(percent))
	runtime.AddCleanup(new(*byte), func(struct{}) { paceCollector() }, struct{}{}) // again after the next collection
}
