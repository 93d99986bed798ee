package job

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/tieout/tieout/internal/store"
	"github.com/tieout/tieout/payment"
	"github.com/tieout/tieout/report"
)

// answer is what a row's Match cell says of one pair.
type answer struct {
	payment.Pairing

	exceptionID string
	yes         bool
	decisions   int  // how long the trail was when the workbook was written
	cleared     bool // the records have put its case right since
}

// readAnswer finds the pair that a cell is about: the one that the workbook offered, or the row's record with the id that was typed.
func (j *Job) readAnswer(ctx context.Context, db *store.DB, edit report.Edit, e *payment.Exception) (answer, error) {
	a := answer{Pairing: edit.Offered, exceptionID: e.ID, yes: true, decisions: edit.Decisions, cleared: e.Status == payment.Cleared}
	var err error
	switch strings.ToLower(edit.Answer) {
	case "no", "n":
		a.yes = false
	case "yes", "y":
		if a.Pairing == (payment.Pairing{}) {
			err = errors.New("the row offers no counterpart to say yes to; type the other record's Ledger ID or Transaction ID")
		}
	default:
		a.Pairing, err = j.typedPair(ctx, db, e, edit.Answer)
	}
	return a, err
}

// typedPair takes the id for a transaction's if the row is about an entry, and the other way round. A row about both takes either.
func (j *Job) typedPair(ctx context.Context, db *store.DB, e *payment.Exception, id string) (payment.Pairing, error) {
	if !e.Pairable() {
		return payment.Pairing{}, errors.New("the row is not about one unmatched record; clear the cell, and use tieout match")
	}
	records, err := j.related(ctx, db, payment.Names{Entries: []string{id}, Transactions: []string{id}})
	if err != nil {
		return payment.Pairing{}, err
	}
	var pairs []payment.Pairing
	var wanted []string
	if len(e.LedgerIDs) == 1 {
		wanted = append(wanted, "the Transaction ID of a stored payment")
		if slices.ContainsFunc(records.Transactions, func(t payment.Transaction) bool { return t.Has(id) }) {
			pairs = append(pairs, payment.Pairing{LedgerID: e.LedgerIDs[0], TransactionID: id})
		}
	}
	if len(e.TransactionIDs) == 1 {
		wanted = append(wanted, "the Ledger ID of an entry")
		if slices.ContainsFunc(records.Entries, func(entry payment.Entry) bool { return entry.ID == id }) {
			pairs = append(pairs, payment.Pairing{LedgerID: id, TransactionID: e.TransactionIDs[0]})
		}
	}
	switch len(pairs) {
	case 0:
		return payment.Pairing{}, fmt.Errorf("it is not %s; copy the id from the report, or answer yes or no", strings.Join(wanted, " or "))
	case 1:
		return pairs[0], nil
	default:
		return payment.Pairing{}, errors.New("both an entry and a transaction have that id; clear the cell, and use tieout match")
	}
}

// contradiction finds two answers that cannot both hold.
func contradiction(answers []answer) error {
	byEntry, byTransaction := map[string]answer{}, map[string]answer{}
	for _, a := range answers {
		if !a.yes {
			continue
		}
		for _, other := range []answer{byEntry[a.LedgerID], byTransaction[a.TransactionID]} {
			if other.yes && other.Pairing != a.Pairing {
				return fmt.Errorf("%s matches %s with %s, and %s matches %s with %s; clear one, or use tieout match if both are meant",
					other.exceptionID, other.LedgerID, other.TransactionID, a.exceptionID, a.LedgerID, a.TransactionID)
			}
		}
		byEntry[a.LedgerID], byTransaction[a.TransactionID] = a, a
	}
	for _, a := range answers {
		if other := byEntry[a.LedgerID]; !a.yes && other.yes && other.Pairing == a.Pairing {
			return fmt.Errorf("%s matches %s with %s, and %s says no to that; clear one",
				other.exceptionID, a.LedgerID, a.TransactionID, a.exceptionID)
		}
	}
	return nil
}

// takeAnswers records each pair once, and never overrules what has been decided or found since the workbook was written.
func (j *Job) takeAnswers(ctx context.Context, db *store.DB, trail payment.Trail, answers []answer, result *Reviewed) error {
	if err := contradiction(answers); err != nil {
		return err
	}
	standing, taken := trail.Pairings(), map[payment.Pairing]bool{}
	for _, a := range answers {
		note := func(format string, args ...any) {
			result.Notes = append(result.Notes, a.exceptionID+": "+fmt.Sprintf(format, args...))
		}
		undoes := func(d payment.Decision) bool { return d.Verb == payment.Unpair && d.Pairing == a.Pairing }
		stands := slices.Contains(standing, a.Pairing)
		rival := slices.IndexFunc(standing, func(p payment.Pairing) bool {
			return p.LedgerID == a.LedgerID || p.TransactionID == a.TransactionID
		})
		switch {
		case !a.yes && stands:
			note("%s is matched with %s, and a no does not undo that; use tieout unmatch", a.LedgerID, a.TransactionID)
		case !a.yes:
			note("a no records nothing, so the case stays as it is")
		case stands || taken[a.Pairing]:
		case slices.ContainsFunc(trail[min(a.decisions, len(trail)):], undoes):
			note("a newer decision undid the match of %s with %s, so it was not made again", a.LedgerID, a.TransactionID)
		case rival >= 0:
			note("a person has matched %s with %s, so no match was made; use tieout unmatch first, or tieout match to add to it",
				standing[rival].LedgerID, standing[rival].TransactionID)
		case slices.ContainsFunc(answers, func(b answer) bool { return b.cleared && b.Pairing == a.Pairing }):
			note("the records have since cleared a case of this pair, so no match was made")
		default:
			d := payment.Decision{Verb: payment.Pair, Pairing: a.Pairing, Edit: fmt.Sprintf("%d match %s", a.decisions, a.exceptionID)}
			if err := j.vetPairing(ctx, db, trail, d); err != nil {
				return fmt.Errorf("%s: %s", a.exceptionID, err.Error()) // a fault of the workbook, not of the command's usage
			}
			result.Recorded, taken[a.Pairing] = append(result.Recorded, d), true
		}
	}
	return nil
}
