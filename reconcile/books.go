package reconcile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/tieout/tieout/payment"
)

// judgeMatch compares the two sides of a match.
func (r *Reconciler) judgeMatch(m *match) {
	first := m.movements[0]
	charged, withoutFee := m.charged()
	for _, other := range m.movements {
		if other.role == asPayment {
			other.charge.withoutFee = withoutFee
		}
	}
	r.keepMatch(m, charged)
	oneCurrency := !slices.ContainsFunc(m.entries, func(e *entry) bool { return e.Currency != first.charge.Currency }) &&
		!slices.ContainsFunc(m.movements, func(other *movement) bool { return other.charge.Currency != first.charge.Currency })
	difference := charged - m.booked()

	to := withinTolerance
	switch {
	case !slices.ContainsFunc(m.movements, (*movement).movesMoney):
		to = r.notCollected(m)
	case !oneCurrency:
		to = r.raise(r.currencyMismatch(m, charged), true)
	case difference != 0 && difference.Abs() > first.charge.Currency.Floor(r.scope.Tolerance):
		// By reference alone, the rest of it may be among the records that were not read.
		to = r.raise(r.amountMismatch(m, charged), m.rule != byReferenceAlone || r.scope.coversAround(m.entries[0]))
	}
	if first.role != asPayment { // the settlement has its own line
		for _, e := range m.entries {
			r.proof.bridge(returnsBooked, e.Currency, e.Day, -e.Amount)
		}
		return
	}
	for _, e := range m.entries {
		r.proof.bridge(to, e.Currency, first.day, -e.Amount)
		r.proof.carry(e.Currency, e.Day, first.day, e.Amount)
	}
	for _, other := range m.movements {
		c := other.charge
		r.proof.bridge(to, c.Currency, first.day, c.expected())
		r.proof.carry(c.Currency, first.day, other.day, c.expected())
		if c.movesMoney && r.scope.Range.Has(other.day) {
			r.result.Matched++
		}
	}
}

// charged is the gateway's side of a match: with or without the service fee,
// whichever is nearer to the books.
func (m *match) charged() (amount payment.Money, withoutFee bool) {
	var full, other payment.Money
	for _, movement := range m.movements {
		if movement.movesMoney() {
			full, other = full+movement.amount, other+movement.other
		}
	}
	if booked := m.booked(); (other - booked).Abs() < (full - booked).Abs() {
		return other, true
	}
	return full, false
}

func (r *Reconciler) keepMatch(m *match, charged payment.Money) {
	if !r.scope.KeepMatches {
		return
	}
	first := m.movements[0]
	e := aboutMatch(payment.AmountMismatch, m)
	kept := Match{
		Rule: m.rule, Day: first.day, Source: e.Source, LedgerIDs: e.LedgerIDs, TransactionIDs: e.TransactionIDs, Reference: e.Reference,
		LedgerCurrency: m.entries[0].Currency, Ledger: m.booked(), Currency: e.Currency, Gateway: charged,
	}
	if first.row != nil {
		kept.SettlementID = first.row.ID
	}
	r.result.Matches = append(r.result.Matches, kept)
}

func (r *Reconciler) amountMismatch(m *match, charged payment.Money) *payment.Exception {
	e := aboutMatch(payment.AmountMismatch, m)
	difference, format := charged-m.booked(), e.Currency.Format
	e.Gateway, e.Difference = payment.Some(charged), payment.Some(difference)
	e.Reason = fmt.Sprintf("The books have %s for this %s of %s, and the gateway has %s.",
		format(m.booked()), m.movements[0].noun(), r.scope.date(e.Day), format(charged))
	switch {
	case charged == -m.booked():
		e.Action = "The entry has the wrong sign. Correct it."
	case difference < 0 && charged > 0:
		e.Action = fmt.Sprintf("Correct the entry to %s, or collect the other %s.", format(charged), format(-difference))
	case charged > 0:
		e.Action = fmt.Sprintf("Correct the entry to %s, or refund the extra %s.", format(charged), format(difference))
	default:
		e.Action = fmt.Sprintf("Correct the entry to %s.", format(charged))
	}
	return e
}

func (r *Reconciler) currencyMismatch(m *match, charged payment.Money) *payment.Exception {
	e := aboutMatch(payment.CurrencyMismatch, m)
	books := m.entries[0].Currency
	// The row has one currency, so the books' figure is written in its decimals.
	e.Ledger, e.Gateway = payment.Some(e.Currency.Floor(books.Decimal(m.booked()))), payment.Some(charged)
	e.Reason = fmt.Sprintf("The books have this %s as %s %s, and the gateway as %s %s.",
		m.movements[0].noun(), books.Plain(m.booked()), books, e.Currency.Plain(charged), e.Currency)
	e.Action = "Find out which currency the customer paid in, and correct the entry."
	return e
}

// notCollected judges an entry whose transaction moved no money.
func (r *Reconciler) notCollected(m *match) line {
	c := m.movements[0].charge
	outcome := "was " + string(c.State)
	switch {
	case m.booked() == 0:
		return entriesReversed
	case !c.attempted():
		outcome = "only checked the account or cancelled another"
	case c.State == payment.OnHold:
		if !r.scope.overdue(c.Day, r.scope.settleDays(c.Method)) {
			return notYetCharged
		}
		if outcome = "was authorized and never captured"; c.Action != payment.Authorization {
			outcome = "is still " + c.Status
		}
	}
	e := aboutMatch(payment.NotCollected, m)
	e.Currency = m.entries[0].Currency
	e.Gateway, e.Difference = payment.Some(0), payment.Some(-m.booked())
	e.Reason = fmt.Sprintf("The books have this %s %s, but the transaction of %s %s. No money moved.",
		e.Currency.Format(m.booked().Abs()), c.noun(), r.scope.date(c.Day), outcome)
	switch {
	case m.booked() < 0:
		e.Action = "Send the refund again, or reverse the entry."
	case c.State == payment.OnHold && c.Action == payment.Authorization:
		e.Action = "Capture it if the authorization still holds. Otherwise reverse the entry and ask the customer to pay."
	default:
		e.Action = "Reverse the entry" + on(e.Reference) + " and ask the customer to pay."
	}
	return r.raise(e, r.scope.covers(c.source, c.Day.Around(0)))
}

// judgeUnmatchedEntry deals with an entry that has no transaction.
func (r *Reconciler) judgeUnmatchedEntry(row *entry) {
	if row.Amount == 0 {
		return
	}
	overdue := r.scope.overdue(row.Day, r.scope.BookingDays)
	to := notYetCharged
	switch {
	// A second entry on another day may yet get a charge of its own.
	case row.repeats != nil && (overdue || row.namesPayment() || row.repeats.entries[0].Day == row.Day):
		to = r.raise(r.duplicateEntry(row), r.scope.coversAround(row))
	case overdue:
		e := aboutEntries(payment.MissingAtGateway, []*entry{row})
		e.Difference = payment.Some(-row.Amount)
		what, todo := "payment", "Find out how the customer paid. If they did not, reverse the entry and ask for payment."
		if row.Amount < 0 {
			what, todo = "refund or return", "Find out whether the money was sent. If not, send it or reverse the entry."
		}
		e.Reason = fmt.Sprintf("The books have this %s %s on %s, and no gateway has a record of it.%s",
			row.Currency.Format(row.Amount.Abs()), what, r.scope.date(row.Day), row.hint)
		e.Action = todo
		to = r.raise(e, r.scope.coversAround(row))
	}
	r.proof.bridge(to, row.Currency, row.Day, -row.Amount)
}

// judgeBooking deals with a payment that has no entry, and with a repeat that has one.
func (r *Reconciler) judgeBooking(c *charge) {
	if c.expected() == 0 {
		return
	}
	if !c.sale.unmatched() {
		if c.repeats != nil {
			r.raise(r.duplicateCharge(c), true)
		}
		return
	}
	certain := r.scope.wouldBeBooked(c.source, c.Day)
	overdue := r.scope.overdue(c.Day, r.scope.BookingDays)
	to := notYetBooked
	switch {
	case c.reviewReason != "":
		to = lineFor(payment.NeedsReview)
	case c.retries != nil:
		to = collectedAgain
	case c.returnedWhole():
		to = returnedUnbooked
	case c.undoes:
		to = lineFor(payment.DuplicateCharge)
	// A second charge on another day may yet get an entry of its own.
	case c.repeats != nil && (overdue || c.repeats.Day == c.Day):
		to = r.raise(r.duplicateCharge(c), certain)
	case c.unlisted:
		to = r.raise(r.depositOfNothing(c), certain && r.reallyUnlisted(c))
	case overdue:
		to = r.raise(r.missingInLedger(c.sale), certain)
	}
	r.proof.bridge(to, c.Currency, c.Day, c.expected())
}

// returnedWhole reports a payment that came back whole and was neither recovered nor reversed in the books.
func (c *charge) returnedWhole() bool {
	back := c.outstanding()
	return back != nil && back.match == nil && c.leftToTake() <= c.Fee.Abs()
}

// reallyUnlisted reports that the transaction is not just one we did not fetch.
func (r *Reconciler) reallyUnlisted(c *charge) bool {
	return r.scope.BooksWhole && c.source.Whole && (c.key != c.ID || c.source.Absent[c.ID])
}

func (r *Reconciler) depositOfNothing(c *charge) *payment.Exception {
	e := about(payment.NeedsReview, c)
	e.Difference = payment.Some(c.Amount)
	e.Reason = fmt.Sprintf("The gateway deposited %s on %s, but lists no transaction for it, and the books have none.%s",
		c.money(), r.scope.date(c.Day), c.sale.hint)
	e.Action = "Ask the gateway what the deposit is for, then book it."
	return e
}

func (r *Reconciler) missingInLedger(m *movement) *payment.Exception {
	c := m.charge
	e := aboutMovement(payment.MissingInLedger, m)
	e.Difference = payment.Some(m.amount)
	money := c.Currency.Format(m.amount.Abs())
	e.Reason = fmt.Sprintf("The gateway has this %s %s on %s, and the books do not.%s", money, c.noun(), r.scope.date(m.day), m.hint)
	if m.role == asRecovery {
		e.Reason = fmt.Sprintf("The return of this %s was booked, but %s went through again on %s and the books do not have that.%s",
			c.noun(), money, r.scope.date(m.day), m.hint)
	}
	e.Action = fmt.Sprintf("Book the %s%s.", c.noun(), on(cmp.Or(c.Reference, c.AltReference)))
	return e
}
