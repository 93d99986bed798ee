package reconcile

import (
	"cmp"
	"fmt"

	"github.com/tieout/tieout/payment"
)

func (r *checker) duplicateCharge(c *charge) *payment.Exception {
	e := about(payment.DuplicateCharge, c)
	cite(e, c.repeats)
	citeMatch(e, c.repeats.sale.match)
	e.Gateway = payment.Some(c.Amount + c.repeats.Amount)
	did, undo := "charged", "Refund one of them"
	if c.Amount < 0 {
		did, undo = "refunded", "Ask the customer to pay one back"
	}
	forReference := ""
	if c.Reference != "" && c.refs[0] == c.repeats.refs[0] {
		forReference = " for " + c.Reference
	}
	e.Reason = fmt.Sprintf("The customer was %s %s twice%s, %s", did, c.money(), forReference, r.twoDates(c.repeats.Day, c.Day))
	switch {
	case c.sale.total != nil:
		e.Difference = payment.Some(0)
		e.Reason += " within minutes."
		e.Action = "Ask whether both were meant. If not, undo one at the gateway."
	case c.sale.unmatched():
		e.Ledger, e.Difference = payment.Some(c.repeats.sale.match.booked()), payment.Some(c.Amount)
		e.Reason += ", and the books have it once."
		e.Action = undo + ". If both were meant, book the second."
		if forReference == "" {
			e.Action = "Ask the customer whether both were meant. If they were, book the second; if not, undo it."
		}
	default:
		e.Ledger, e.Difference = payment.Some(c.repeats.sale.match.booked()+c.sale.match.booked()), payment.Some(0)
		e.Reason += " within minutes. The books have both."
		e.Action = "Ask whether both were meant. If not, undo one at the gateway and in the books."
	}
	if c.undoneBy != nil {
		cite(e, c.undoneBy)
		e.Clear("Nothing to do: the extra charge was refunded on " + r.scope.date(c.undoneBy.Day) + ".")
	}
	return e
}

func (r *checker) duplicateEntry(extra *entry) *payment.Exception {
	e := aboutEntries(payment.DuplicateEntry, []*entry{extra})
	m := extra.repeats.movements[0]
	e.Source, e.Location, e.Method = m.charge.Source, m.charge.Location, m.charge.Method
	e.Reference, e.Customer = cmp.Or(e.Reference, m.charge.Reference), cmp.Or(e.Customer, m.charge.Customer)
	cite(e, m.charge)
	citeMatch(e, extra.repeats)
	e.Ledger, e.Gateway = payment.Some(extra.Amount+extra.repeats.booked()), payment.Some(m.amount)
	e.Difference = payment.Some(-extra.Amount)
	e.Reason = fmt.Sprintf("The books have this %s %s twice, %s, and the gateway has it once.",
		extra.Currency.Format(extra.Amount.Abs()), m.noun(), r.twoDates(extra.repeats.entries[0].Day, extra.Day))
	e.Action = fmt.Sprintf("Delete or reverse the extra entry (%s).", extra.ID)
	if extra.ref == "" && len(extra.names) == 0 {
		e.Action = fmt.Sprintf("If both are for one payment, delete or reverse the extra entry (%s). If not, find out how it was paid.", extra.ID)
	}
	return e
}

func (r *checker) twoDates(a, b payment.Day) string {
	if a == b {
		return "both on " + r.scope.date(a)
	}
	return "on " + r.scope.date(min(a, b)) + " and " + r.scope.date(max(a, b))
}
