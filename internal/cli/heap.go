package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// paceCollector lets the heap grow by 64 MiB, or by half, between collections.
// Go's default of doubling collects too often while records stream through a
// small heap, and too seldom once the findings have made it large.
func paceCollector() {
	const headroom = 64 << 20
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(int(min(400, max(50, 100*headroom/max(1, live[0].Value.Uint64())))))
	runtime.AddCleanup(new(*byte), func(struct{}) { paceCollector() }, struct{}{}) // again after the next collection
}
