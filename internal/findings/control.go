package findings

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/tieout/tieout/payment"
)

// checkProofs names each cent that is not accounted for. The database sums the
// first proof's two ends by itself, which catches a record that the rules never saw.
func (req Request) checkProofs(ctx context.Context, r Result, totals []payment.SettledTotal) ([]string, error) {
	days := req.Plan.Days.Through(req.Plan.AsOf)
	sums, err := req.DB.Booked(ctx, days)
	if err != nil {
		return nil, err
	}
	booked, settled := map[payment.Currency]payment.Money{}, map[payment.Currency]payment.Money{}
	for _, sum := range sums {
		booked[sum.Currency] = sum.Amount
	}
	for _, t := range totals {
		if days.Has(t.Day) && slices.Contains(req.Config.SourceNames(), t.Source) {
			settled[t.Currency] += t.Net()
		}
	}
	for _, p := range r.Books.Proofs {
		booked[p.Currency] -= p.From
		settled[p.Currency] -= p.To
	}
	var problems []string
	off := func(what string, currency payment.Currency, amount payment.Money) {
		if amount != 0 {
			problems = append(problems, fmt.Sprintf(
				"%s leaves %s unexplained; this is a fault in tieout, so keep the database and report it", what, currency.Format(amount)))
		}
	}
	for _, p := range slices.Concat(r.Books.Proofs, r.Cash.Proofs) {
		off("the proof", p.Currency, p.Unexplained)
	}
	for _, sums := range []map[payment.Currency]payment.Money{booked, settled} {
		for _, currency := range slices.Sorted(maps.Keys(sums)) {
			off("the control total", currency, sums[currency])
		}
	}
	return problems, nil
}
