package reconcile

import (
	"fmt"
	"slices"

	"github.com/tieout/tieout/payment"
)

// checkTotal raises the one case of a day or a payout that is off.
func (r *checker) checkTotal(t *bookedTotal) {
	if len(t.payouts) > 0 {
		r.checkDeposit(t)
	} else if len(t.movements) > 0 {
		r.checkDay(t)
	}
	if t.bothSides() {
		m := &match{sides: t.sides, rule: byTotal}
		charged, _ := t.charged()
		r.keepMatch(m, charged)
		r.countMatched(m)
	}
}

func (r *checker) checkDay(t *bookedTotal) {
	charged, withoutFee := t.charged()
	covered := r.scope.BooksWhole && t.day >= r.scope.Books.From && !slices.ContainsFunc(r.scope.Sources, func(s Source) bool {
		return t.place.has(s.Name, t.place.location) && !r.scope.covers(&s, t.day.Around(0))
	})
	record := fmt.Sprint("day ", t.day, " ", t.currency, " ", t.place.location)
	what := fmt.Sprintf("the %s of %s", payment.Count(len(t.movements), "payment or refund", "payments and refunds"), r.scope.date(t.day))
	to := r.raiseTotal(t, t.place.source, record, what, charged, t.day, covered)
	for _, e := range t.entries {
		r.proof.bridge(to, e.Currency, t.day, -e.Amount)
		r.proof.carry(e.Currency, e.Day, t.day, e.Amount)
	}
	for _, m := range t.movements {
		m.charge.withoutFee = withoutFee
		r.proof.bridge(to, t.currency, t.day, m.charge.expected())
		r.proof.carry(t.currency, t.day, m.day, m.charge.expected())
	}
}

// checkDeposit goes from the entry straight to the payout's settlements, since such books know no payment.
func (r *checker) checkDeposit(t *bookedTotal) {
	p := t.payouts[0]
	expected, to := sumOf(t.payouts), awaitingPayout
	if len(t.entries) > 0 {
		expected = t.booked() + offBy(t.payouts, t.booked())
	}
	if p.State != payment.Failed {
		covered := r.scope.BooksWhole && p.source.Whole && p.Day >= r.scope.Books.From
		to = r.raiseTotal(t, p.Source, p.Key(), "the payout of "+r.scope.date(p.Day), expected, r.scope.arrival(p), covered)
	}
	for _, e := range t.entries {
		r.proof.bridge(to, e.Currency, t.day, -e.Amount)
		r.proof.carry(e.Currency, e.Day, t.day, e.Amount)
	}
	r.proof.bridge(to, t.currency, t.day, expected)
	var settled payment.Money
	for _, p := range t.payouts {
		for _, part := range p.parts {
			settled += part.Net()
			r.proof.move(paidOutLater, paidOutLater, t.currency, t.day, part.Day, part.Net())
		}
	}
	if p.Tied {
		r.proof.bridge(nettedFromPayouts, t.currency, t.day, settled-expected)
	} else {
		r.proof.bridge(untiedPayouts, t.currency, t.day, -expected)
	}
}

// raiseTotal gives the line of the proof for a total's difference, and raises it once the books are late.
func (r *checker) raiseTotal(t *bookedTotal, source, record, what string, charged payment.Money, due payment.Day, covered bool) line {
	difference, format := charged-t.booked(), t.currency.Format
	if difference.Abs() <= t.currency.Floor(r.scope.Tolerance) {
		return withinTolerance
	}
	if !r.scope.overdue(due, r.scope.BookingDays) {
		return notYetBooked
	}
	kind := payment.AmountMismatch
	if len(t.entries) == 0 {
		kind = payment.MissingInLedger
	}
	e := newException(kind, source, record, t.day, t.currency)
	e.Location, e.Gateway, e.Difference = t.place.location, payment.Some(charged), payment.Some(difference)
	if len(t.payouts) > 0 {
		e.Location, e.PayoutID = t.payouts[0].Location, t.payouts[0].ID
	} else {
		e.Source = t.movements[0].charge.Source
	}
	if kind == payment.MissingInLedger {
		e.Reason = fmt.Sprintf("The gateway has %s for %s, and the books have no entry for that.", format(charged), what)
		e.Action = "Book it, unless it is part of another entry."
		for _, m := range t.movements {
			e.TransactionIDs = append(e.TransactionIDs, m.charge.ID)
		}
		return r.raise(e, covered)
	}
	e.Ledger = payment.Some(t.booked())
	for _, entry := range t.entries {
		e.LedgerIDs = append(e.LedgerIDs, entry.ID)
	}
	e.Reason = fmt.Sprintf("The books have %s for %s, and the gateway has %s.", format(t.booked()), what, format(charged))
	e.Action = "Compare the entry with the gateway's list of these payments, and correct it."
	r.pointAtLikeliest(e, t, difference)
	return r.raise(e, covered)
}

// pointAtLikeliest names the records whose amount would explain the difference.
func (r *checker) pointAtLikeliest(e *payment.Exception, t *bookedTotal, difference payment.Money) {
	for _, cause := range []struct {
		among []*movement
		times payment.Money // the difference is so many times its amount
		text  string
	}{
		{t.movements, 1, "that the books may have left out"},
		{t.attempts, -1, "that moved no money, and that the books may have counted"},
		{t.movements, -1, "that the books may have counted twice"},
		{t.movements, 2, "that the books may have with the wrong sign"},
	} {
		likely := keep(cause.among, func(m *movement) bool { return m.amount*cause.times == difference || m.other*cause.times == difference })
		if len(likely) == 0 {
			continue
		}
		var described []string
		for _, m := range likely {
			cite(e, m.charge)
			described = append(described, r.scope.describeMovement(m))
		}
		if len(likely) == 1 {
			e.Reference, e.Customer, e.Method = likely[0].charge.Reference, likely[0].charge.Customer, likely[0].charge.Method
		}
		e.Reason += fmt.Sprintf(" The difference is that of one record %s: %s.", cause.text, some(described))
		e.Action = "See whether that explains it, and correct the entry."
		return
	}
}
