package files

import (
	"fmt"

	"github.com/tieout/tieout/payment"
)

// bringForward works out what the balance held before the first row.
func (a *assembly) bringForward() {
	inPayouts := map[payment.Currency]payment.Money{}
	var short []*payout
	for _, p := range a.earlyPayouts() {
		if a.Links && p.shortfall() > 0 { // one that is less than its rows may be lost money, and is left to be raised
			short = append(short, p)
			inPayouts[p.Currency] += p.shortfall()
			a.addOpening(p.id, p.Currency, p.shortfall(), "Paid out for rows from before the export")
		}
	}
	confirmed := a.openAsStated(inPayouts)
	var unproved []string
	for _, p := range short {
		if !confirmed[p.Currency] {
			unproved = append(unproved, fmt.Sprintf("%s in %s", p.Currency.Format(p.shortfall()), p.id))
		}
	}
	if len(unproved) > 0 {
		a.warn("its first payouts exceed their rows (%s); that was taken as the opening balance, and is not proved; "+
			"to prove it, also export the days before %s", few(unproved), a.Covered.From.Long())
	}
}

// openAsStated lets each currency's earliest stated balance fix its opening. It
// reports the currencies in which that balance was reached with no more than inPayouts.
func (a *assembly) openAsStated(inPayouts map[payment.Currency]payment.Money) map[payment.Currency]bool {
	confirmed := map[payment.Currency]bool{}
	for _, stated := range a.Stated {
		currency := stated.Currency
		if _, done := confirmed[currency]; done {
			continue
		}
		rest := stated.Amount - inPayouts[currency] - a.netThrough(stated.Day, currency)
		confirmed[currency] = rest == 0
		if rest == 0 {
			continue
		}
		a.addOpening("", currency, rest, "Opening balance, from the balance stated for "+stated.Day.Long())
		if stated.Day >= a.Covered.From { // so it could as well be a row that is missing
			a.warn("the balance stated for %s differs by %s from the rows through that day; that was taken as the opening balance, "+
				"and is not proved; check that no file is missing, and that the summary was exported in the business zone",
				stated.Day.Long(), currency.Format(rest))
		}
	}
	return confirmed
}

func (a *assembly) netThrough(day payment.Day, currency payment.Currency) payment.Money {
	var net payment.Money
	for _, r := range a.activity {
		if r.Day <= day && r.Currency == currency {
			net += r.Net()
		}
	}
	for _, p := range a.payouts {
		if p.Day <= day && p.Currency == currency {
			net += p.Net()
		}
	}
	return net
}

func (a *assembly) addOpening(payoutID string, currency payment.Currency, amount payment.Money, text string) {
	id := "brought forward " + string(currency)
	if payoutID != "" {
		id += " " + payoutID
	}
	day := a.Covered.From.Add(-1)
	if a.Covered.Empty() { // there is one balance, and nothing else
		day = a.Stated[0].Day
	}
	a.Adjustments = append(a.Adjustments, payment.Adjustment{
		Source: a.source, ID: id, Kind: payment.BroughtForward, Day: day, PayoutID: payoutID,
		Currency: currency, Amount: amount, Text: text,
	})
}
