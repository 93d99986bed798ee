package main

import (
	"context"
	"fmt"
	"time"

	"github.com/tieout/tieout/internal/sandbox/simulate"
)

// names times the worst books for matching: every entry could be any payment's, but for the name.
func (b *bench) names(ctx context.Context) error {
	const mostTimes = 15
	zone, _ := time.LoadLocation("America/Chicago") // the sandbox embeds the zones
	few, many := scaled(10_000), scaled(100_000)
	var runs []measure
	for _, payers := range []int{few, many} {
		m, err := b.merchant(fmt.Sprint("names-", payers), simulate.FlatDues(payers, october, zone), asOf, 10_000)
		if err != nil {
			return err
		}
		run, err := m.month(ctx)
		if m.server.Close(); err != nil {
			return err
		}
		runs = append(runs, run)
	}
	times := runs[1].over(runs[0])
	fmt.Printf("ten times the payers of one amount, known only by name\n  %d: %s\n  %d: %s\n  %.1fx the time\n",
		few, runs[0], many, runs[1], times)
	if times > mostTimes {
		return fmt.Errorf("ten times the payers took more than %d times as long", mostTimes)
	}
	return nil
}
