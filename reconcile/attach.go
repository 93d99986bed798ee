package reconcile

import (
	"slices"

	"github.com/tieout/tieout/payment"
)

// attachSettlements gives each settlement to its charge.
func (r assembler) attachSettlements(charges []*charge, ids index, all []payment.Settlement) []*charge {
	var rows, nameless []*payment.Settlement
	for i := range all {
		if row := &all[i]; r.sources[row.Source] != nil && row.Day <= r.scope.AsOf {
			rows = append(rows, row)
		}
	}
	slices.SortFunc(rows, byDate)
	attach := func(row *payment.Settlement, owners []*charge) {
		// Money in another currency cannot be set against the payment, so it stands alone.
		if otherCurrency := func(c *charge) bool { return c.Currency != row.Currency }; slices.ContainsFunc(owners, otherCurrency) {
			owners = slices.DeleteFunc(slices.Clone(owners), otherCurrency)
		}
		if len(owners) == 0 {
			owners = []*charge{r.unlisted(ids, row.ID, payment.Transaction{
				Source: row.Source, Location: row.Location, ID: row.TransactionID,
				Day: row.Day, Currency: row.Currency, Reference: row.Reference,
			})}
			charges = append(charges, owners[0])
		}
		owner := owners[0]
		if i := slices.IndexFunc(owners, func(c *charge) bool { return c.awaits(row) }); i > 0 {
			owner = owners[i] // of an authorization's several captures
		}
		owner.rows = append(owner.rows, *row)
	}
	for _, row := range rows {
		if row.TransactionID == "" {
			nameless = append(nameless, row)
		} else {
			attach(row, ids.of(row.Source, row.TransactionID))
		}
	}
	if len(nameless) > 0 {
		byRef := chargesByReference(charges)
		for _, row := range nameless {
			attach(row, onlyOwner(row, byRef[payment.ReferenceKey(row.Reference)]))
		}
	}
	for _, c := range charges {
		c.passOnRefundRows()
	}
	return charges
}

func chargesByReference(charges []*charge) map[string][]*charge {
	byRef := map[string][]*charge{}
	for _, c := range charges {
		if c.refs[0] != "" {
			byRef[c.refs[0]] = append(byRef[c.refs[0]], c)
		}
	}
	return byRef
}

func (c *charge) worth(amount payment.Money) bool {
	return amount.Abs() == c.Amount.Abs() || amount.Abs() == (c.Amount-c.Fee).Abs()
}

// awaits reports whether the row is just the settlement that the charge lacks.
func (c *charge) awaits(row *payment.Settlement) bool {
	return len(c.rows) == 0 && c.State != payment.Declined && c.State != payment.Voided && c.worth(row.Amount) && c.forward(row)
}

// tooCommon is how many payments with one reference are searched for the one that is meant.
const tooCommon = 500

// onlyOwner finds the charge of a settlement that names no transaction, if its
// reference and amount leave just one.
func onlyOwner(row *payment.Settlement, sameReference []*charge) []*charge {
	if len(sameReference) > tooCommon {
		return nil // so common a reference identifies nothing
	}
	owners := keep(sameReference, func(c *charge) bool {
		if c.Source != row.Source || c.Day > row.Day+1 || c.State == payment.Declined || c.State == payment.Voided {
			return false
		}
		if row.Type == payment.Rejection {
			return len(c.rows) == 0 && (row.Amount == 0 || c.worth(row.Amount))
		}
		return c.awaits(row) || row.Code.IsReturn() && !c.forward(row) && c.worth(row.Amount)
	})
	if len(owners) != 1 {
		return nil
	}
	return owners
}

// passOnRefundRows hands a refund its withdrawal, where the gateway filed that under the sale.
func (c *charge) passOnRefundRows() {
	if len(c.refunds) == 0 {
		return
	}
	c.rows = slices.DeleteFunc(c.rows, func(row payment.Settlement) bool {
		i := slices.IndexFunc(c.refunds, func(refund *charge) bool { return refund.awaits(&row) && refund.Day <= row.Day+1 })
		if i < 0 || row.Code.IsReturn() {
			return false
		}
		c.refunds[i].rows = append(c.refunds[i].rows, row)
		return true
	})
}
