package fortis

import (
	"cmp"
	"context"

	"github.com/tieout/tieout/fetch"
	"github.com/tieout/tieout/payment"
)

type depositRow struct {
	ID        fetch.Text `json:"id"`
	Merchant  fetch.Text `json:"merchant_id"`
	Reference fetch.Text `json:"reference_number"`
	Trace     fetch.Text `json:"trace_number"`
	Amount    fetch.Text `json:"deposit_amount"` // in dollars, though v1's other amounts are cents
	Currency  fetch.Text `json:"currency"`
	Dated     fetch.Text `json:"transaction_date"`
	Reported  fetch.Text `json:"reported_date"`
}

func (g *gateway) deposit(_ context.Context, row *depositRow, into *payment.Records) (string, error) {
	var f fetch.Fields
	date := cmp.Or(row.Dated, row.Reported)
	f.Need("transaction_date", date)
	f.Need("deposit_amount", row.Amount)
	p := payment.Payout{
		Source: g.opts.Source, Location: string(row.Merchant), State: payment.Sent,
		Day: f.Date("transaction_date", date), Currency: f.Currency("currency", row.Currency, g.opts.Currency),
	}
	p.Amount = f.Money("deposit_amount", row.Amount, p.Currency.Parse)
	// A deposit has no id of its own, and its numbers may repeat.
	p.ID = string(cmp.Or(row.ID, cmp.Or(row.Reference, row.Trace, "deposit")+"/"+fetch.Text(p.Day.String()+"/"+p.Currency.Plain(p.Amount))))
	if row.ID == "" && row.Reference != "" && row.Trace != "" && row.Trace != row.Reference {
		p.ID += "/" + string(row.Trace)
	}
	if err := f.Err("deposit", fetch.Text(p.ID)); err != nil {
		return p.ID, err
	}
	into.Payouts = append(into.Payouts, p)
	return p.Location + p.ID, nil
}
