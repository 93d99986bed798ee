package job

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/tieout/tieout/internal/store"
	"github.com/tieout/tieout/payment"
)

// Cases gives every exception that a run has reported, with decisions applied, in report order.
func (j *Job) Cases(ctx context.Context) (cases []*payment.Exception, err error) {
	err = j.read(ctx, func(db *store.DB) error {
		cases, _, err = decidedCases(ctx, db)
		return err
	})
	return cases, err
}

func decidedCases(ctx context.Context, db *store.DB) ([]*payment.Exception, payment.Trail, error) {
	cases, errCases := db.Cases(ctx)
	trail, errTrail := db.Trail(ctx)
	trail.Apply(cases)
	payment.SortExceptions(cases)
	return cases, trail, cmp.Or(errCases, errTrail)
}

// Decide checks a decision against what is stored, and returns it as recorded.
func (j *Job) Decide(ctx context.Context, d payment.Decision) (payment.Decision, error) {
	d.At, d.Text = j.Now(), strings.TrimSpace(d.Text)
	err := j.amend(ctx, string(d.Verb), func(db *store.DB) error {
		trail, err := db.Trail(ctx)
		if err != nil {
			return err
		}
		if d.Verb == payment.Pair || d.Verb == payment.Unpair {
			err = j.vetPairing(ctx, db, trail, d)
		} else {
			err = vetCase(ctx, db, trail, &d)
		}
		if err != nil {
			return err
		}
		return db.Decide(ctx, d)
	})
	return d, err
}

func vetCase(ctx context.Context, db *store.DB, trail payment.Trail, d *payment.Decision) error {
	e, found, err := db.Case(ctx, strings.TrimSpace(d.ExceptionID))
	if err != nil {
		return err
	}
	if !found {
		return Usagef("there is no exception %q; tieout exceptions lists them", d.ExceptionID)
	}
	trail.Apply([]*payment.Exception{e})
	d.ExceptionID, d.Stake = e.ID, e.Stake()
	switch {
	case d.Verb != payment.Assign && e.Status == payment.Cleared:
		return Usagef("%s has been cleared by the records, so there is nothing to %s", e.ID, d.Verb)
	case d.Verb == payment.Reopen && e.Status == payment.Open:
		return Usagef("%s is open already", e.ID)
	default:
		return nil
	}
}

func (j *Job) vetPairing(ctx context.Context, db *store.DB, trail payment.Trail, d payment.Decision) error {
	if d.Verb == payment.Unpair {
		if !slices.Contains(trail.Pairings(), d.Pairing) {
			return Usagef("nobody has matched %s with %s; tieout explain %[1]s shows who matched what", d.LedgerID, d.TransactionID)
		}
		return nil
	}
	records, err := j.related(ctx, db, payment.Names{Entries: []string{d.LedgerID}, Transactions: []string{d.TransactionID}})
	switch {
	case err != nil:
		return err
	case !slices.ContainsFunc(records.Entries, func(e payment.Entry) bool { return e.ID == d.LedgerID }):
		return Usagef("the ledger has no entry %q; give the ledger_id from the report, and then the transaction_id", d.LedgerID)
	case !slices.ContainsFunc(records.Transactions, func(t payment.Transaction) bool { return t.Has(d.TransactionID) }):
		return Usagef("no transaction %q is stored; give the transaction_id from the report, or run its days first", d.TransactionID)
	default:
		return nil
	}
}

// related gives the named records and all that share an id or a reference with them.
func (j *Job) related(ctx context.Context, db *store.DB, names payment.Names) (payment.Records, error) {
	return db.Related(ctx, store.Selection{Names: names, Sources: j.Config.SourceNames()})
}
