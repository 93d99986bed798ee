package reconcile

import (
	"cmp"
	"slices"

	"github.com/tieout/tieout/payment"
)

// charge is one payment or refund as its gateway tells it: the transaction,
// with the authorization before it and the settlements and disputes after.
type charge struct {
	payment.Transaction
	history

	source          *Source
	key             string    // the record that its exceptions' ids come from
	authorizationID string    // the id of its authorization
	refs            [2]string // as they compare
	refunds         []*charge
	rows            []payment.Settlement
	disputes        []payment.Dispute

	unlisted     bool      // only settlements or disputes speak of it
	movesMoney   bool      // it moves money
	reviewReason string    // why we cannot tell whether it does
	sale         *movement // the payment itself; nil if all we know is a withdrawal
	withoutFee   bool      // the books hold it without its service fee

	repeats       *charge        // set if it charges that one's customer again
	undoneBy      *charge        // the refund that put a repeat right
	undoes        bool           // it is such a refund
	retries       *paymentReturn // set if it presents that returned payment again
	sameReference referenceCounts
	waits         bool
}

// expected is what the payment should bring in.
func (c *charge) expected() payment.Money {
	switch {
	case !c.movesMoney:
		return 0
	case c.withoutFee:
		return c.Amount - c.Fee
	default:
		return c.Amount
	}
}

// unfinished reports whether an entry of another batch could still be its own.
func (c *charge) unfinished() bool {
	return c.movesMoney && c.sale.unmatched() || len(c.returns)+len(c.unexplained) > 0 || c.repeats != nil
}

// wait keeps the charge, and all that is judged with it, for the last rules.
func (c *charge) wait() {
	if c.waits {
		return
	}
	c.waits = true
	for _, refund := range c.refunds {
		refund.wait()
	}
	if c.sale != nil && c.sale.match != nil {
		for _, m := range c.sale.match.movements {
			m.charge.wait()
		}
	}
}

// index finds charges by any id that leads to them.
type index map[string][]*charge

func (x index) of(source, id string) []*charge {
	if found := x[id]; len(found) == 1 && found[0].Source == source {
		return found
	}
	return keep(x[id], func(c *charge) bool { return c.Source == source })
}

// assemble builds the charges and entries of a batch.
func (r *Reconciler) assemble(batch payment.Records) workingSet {
	var d workingSet
	ids := make(index, len(batch.Transactions))
	for _, t := range batch.Transactions {
		if source := r.sources[t.Source]; source != nil && t.Day <= r.scope.AsOf {
			c := &charge{Transaction: t, source: source, key: t.ID}
			d.charges = append(d.charges, c)
			if t.Action != payment.Reversal {
				ids[t.ID] = append(ids[t.ID], c)
			}
		}
	}
	d.sort()
	d.charges = joinCaptures(d.charges, ids)
	joinChildren(d.charges, ids)
	d.charges = slices.DeleteFunc(d.charges, func(c *charge) bool { return c.Action == payment.Reversal })
	for _, c := range d.charges {
		c.refs = [2]string{payment.ReferenceKey(c.Reference), payment.ReferenceKey(c.AltReference)}
	}
	d.charges = r.attachSettlements(d.charges, ids, batch.Settlements)
	for _, dispute := range batch.Disputes {
		if r.sources[dispute.Source] == nil || dispute.Day > r.scope.AsOf {
			continue
		}
		owners := ids.of(dispute.Source, dispute.TransactionID)
		if len(owners) == 0 {
			owners = []*charge{r.unlisted(ids, dispute.ID, payment.Transaction{
				Source: dispute.Source, Location: dispute.Location, ID: dispute.TransactionID,
				Method: payment.Card, Day: dispute.Day, Currency: dispute.Currency,
			})}
			d.charges = append(d.charges, owners[0])
		}
		owners[0].disputes = append(owners[0].disputes, dispute)
	}
	for _, c := range d.charges {
		c.conclude()
	}
	for _, row := range batch.Entries {
		if row.Day <= r.scope.AsOf && (row.Amount != 0 || row.TransactionID != "" || row.Reference != "") {
			e := &entry{Entry: row, ref: payment.ReferenceKey(row.Reference), names: ids[row.TransactionID]}
			if row.Source != "" {
				e.names = ids.of(row.Source, row.TransactionID)
			}
			d.entries = append(d.entries, e)
		}
	}
	d.sort()
	return d
}

// joinCaptures folds each authorization into its captures, so that the money
// counts once and the authorization's id leads to them.
func joinCaptures(charges []*charge, ids index) []*charge {
	type pair struct{ authorization, capture *charge }
	var pairs []pair
	for _, c := range charges {
		if c.ParentID == "" || c.ParentID == c.ID {
			continue
		}
		parents := ids.of(c.Source, c.ParentID)
		switch {
		case c.Action == payment.Capture && len(parents) == 0:
			c.authorizationID = c.ParentID
		case c.Action == payment.Capture && (parents[0].Action == payment.Authorization || parents[0].Action == payment.Sale && c.State != payment.Declined):
			pairs = append(pairs, pair{parents[0], c})
		case c.Action == payment.Authorization && len(parents) > 0 && parents[0].Action == payment.Capture:
			pairs = append(pairs, pair{c, parents[0]})
		}
	}
	captured := map[*charge]bool{}
	for _, p := range pairs {
		captured[p.authorization] = true
		p.capture.authorizationID = p.authorization.ID
		p.capture.inherit(p.authorization)
		// A capture with no amount takes the whole hold.
		if p.capture.Amount = cmp.Or(p.capture.Amount, p.authorization.Amount); p.capture.Amount == p.authorization.Amount {
			p.capture.Fee = cmp.Or(p.capture.Fee, p.authorization.Fee)
		}
		ids[p.authorization.ID] = keep(ids[p.authorization.ID], func(c *charge) bool { return c != p.authorization })
	}
	for _, c := range charges {
		if c.authorizationID != "" {
			ids[c.authorizationID] = append(ids[c.authorizationID], c)
		}
	}
	return slices.DeleteFunc(charges, func(c *charge) bool { return captured[c] })
}

// joinChildren ties refunds and reversals to their sales, and applies voids.
func joinChildren(charges []*charge, ids index) {
	for _, c := range charges {
		if c.Action != payment.Refund && c.Action != payment.Void && c.Action != payment.Reversal || c.ParentID == c.ID {
			continue
		}
		parents := ids.of(c.Source, c.ParentID)
		switch {
		case len(parents) == 0:
		case c.Action == payment.Reversal: // its id leads to the payment that it takes back
			ids[c.ID] = append(ids[c.ID], parents[0])
		case c.Action == payment.Refund:
			c.inherit(parents[0])
			parents[0].refunds = append(parents[0].refunds, c)
		case c.State == payment.Declined || c.State == payment.UnknownState:
		case c.Amount == 0 || c.Amount >= parents[0].Amount.Abs(): // a void of less leaves the rest to be captured
			parents[0].State, parents[0].Status = payment.Voided, "voided"
		}
	}
}

// inherit fills in what a capture or a refund leaves to its parent.
func (c *charge) inherit(parent *charge) {
	if c.Reference == "" {
		c.Reference, c.AltReference = parent.Reference, parent.AltReference
	} else if c.Reference != parent.Reference {
		c.AltReference = cmp.Or(c.AltReference, parent.Reference)
	}
	c.Customer, c.Last4, c.Method = cmp.Or(c.Customer, parent.Customer), cmp.Or(c.Last4, parent.Last4), cmp.Or(c.Method, parent.Method)
}

// unlisted stands in for a transaction that is not held, so that its
// settlements can still be matched and judged.
func (r *Reconciler) unlisted(ids index, record string, t payment.Transaction) *charge {
	t.Action, t.State = payment.Sale, payment.Approved
	c := &charge{Transaction: t, source: r.sources[t.Source], key: cmp.Or(t.ID, "behind "+record), unlisted: true}
	c.refs[0] = payment.ReferenceKey(t.Reference)
	if len(ids.of(t.Source, t.ID)) > 0 { // it is held, in another currency
		c.key += " " + string(t.Currency)
	}
	if t.ID != "" {
		ids[t.ID] = append(ids[t.ID], c)
	}
	return c
}

// conclude decides whether the charge moves money, and reads its history.
func (c *charge) conclude() {
	slices.SortFunc(c.disputes, func(a, b payment.Dispute) int { return cmp.Or(cmp.Compare(a.Day, b.Day), cmp.Compare(a.ID, b.ID)) })
	for _, row := range c.rows {
		c.Method = cmp.Or(c.Method, row.Method)
	}
	if c.unlisted {
		c.takeAmountFromRows()
	}
	c.readHistory()
	settled := len(c.funding) > 0
	idle := c.State == payment.Declined || c.State == payment.Voided || c.Action == payment.Verification || c.Action == payment.Void
	switch {
	case c.unlisted && !settled:
		return
	case idle && settled && c.funding[0].Moved() != 0:
		c.movesMoney, c.reviewReason = true, "The gateway lists this transaction as "+cmp.Or(c.Status, string(c.State))+", yet it settled."
	case idle, c.State == payment.OnHold && !settled:
		c.movesMoney = settled && c.funding[0].Type == payment.Rejection // only what was sent can come back
	case c.Action == payment.UnknownAction:
		c.movesMoney, c.reviewReason = true, "The gateway lists this transaction with a type that tieout does not know ("+c.Status+")."
	case c.State == payment.UnknownState:
		c.movesMoney, c.reviewReason = true, "The gateway lists this transaction with a status that tieout does not know ("+cmp.Or(c.Status, "none")+")."
	case settled && len(c.returns) == 0 && c.funding[0].Code.IsReturn():
		c.movesMoney, c.reviewReason = true, "This settled as usual, yet its settlement carries a return code ("+string(c.funding[0].Code)+")."
	case c.State == payment.InReview && !settled:
		c.movesMoney, c.reviewReason = true, "The gateway is holding this transaction for review, and will not settle it as it is."
	default:
		c.movesMoney = true
	}
	c.sale = &movement{charge: c, day: c.Day, amount: c.Amount, other: c.Amount - c.Fee}
}

func (c *charge) takeAmountFromRows() {
	for _, row := range c.rows {
		if row.Type != payment.Notice && row.Type != payment.UnknownSettlement {
			c.Amount = cmp.Or(c.Amount, row.Amount.Abs())
		}
	}
}

// takeAmountFromBooks is for a reject that shows no amount and whose transaction cannot be found.
func (c *charge) takeAmountFromBooks(amount payment.Money) {
	c.Amount, c.sale.amount, c.sale.other = amount, amount, amount
	for _, back := range c.returns {
		back.amount, back.other = -amount, -amount
	}
}

// attempted reports a transaction that was meant to move money.
func (c *charge) attempted() bool {
	return c.Action != payment.Verification && c.Action != payment.Void
}
