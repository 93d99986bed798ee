// Package reconcile holds the rules: records go in; matches, exceptions and a
// proof come out. It does no I/O and reads no clock, and its findings do not
// depend on the order of the records.
package reconcile

import (
	"cmp"
	"maps"
	"slices"

	"github.com/tieout/tieout/payment"
)

// Reconciler takes records in batches, so that a million need not be in memory
// together. It keeps only those that a later batch could still bear on.
type Reconciler struct {
	scope    Scope
	sources  map[string]*Source
	reserved reserved
	waiting  workingSet
	asked    workingSet // how much of waiting LooseEnds has reported
	result   Result
	proof    tally
	daily    map[dayKey]*Totals
	places   map[placeKey]*Totals
}

// Findings is what one leg of the way from the books to the bank shows.
type Findings struct {
	Exceptions []*payment.Exception // of any date; the caller picks those it wants
	HeldBack   []*payment.Exception // would be exceptions, if what they miss is really absent
	Proofs     []Proof
}

// Result is the leg from the books to the settlements.
type Result struct {
	Findings

	InTransit []InTransit
	Daily     []Totals // by day and currency
	Places    []Totals // by source, location and currency
	Matches   []Match  // if the scope asks for them
	Matched   int      // payments of the range that have their entry
}

// New starts a reconciliation.
func New(scope Scope) *Reconciler {
	r := &Reconciler{
		scope:    scope,
		sources:  map[string]*Source{},
		reserved: reserve(scope.Pairings),
		proof:    newTally(scope.Range),
		daily:    map[dayKey]*Totals{},
		places:   map[placeKey]*Totals{},
	}
	for i := range scope.Sources {
		r.sources[scope.Sources[i].Name] = &scope.Sources[i]
	}
	return r
}

// Add takes a batch. Records that share an id or a reference must come in the
// same batch, and none may come twice.
func (r *Reconciler) Add(batch payment.Records) {
	d := r.assemble(batch)
	r.total(d)
	entries, movements := r.reserved.leaveOut(d.entries, d.movements())
	r.matchByID(entries, movements)
	r.matchByReference(entries, movements, r.near)
	r.findQuickRepeats(d.charges)
	done, waiting := d.setAside()
	r.judge(done)
	r.waiting.entries = append(r.waiting.entries, waiting.entries...)
	r.waiting.charges = append(r.waiting.charges, waiting.charges...)
}

// LooseEnds lists what has been left unmatched since the last call. A caller
// that adds only part of its records should add those that these may belong to.
func (r *Reconciler) LooseEnds() []payment.LooseEnd {
	fresh := workingSet{r.waiting.entries[len(r.asked.entries):], r.waiting.charges[len(r.asked.charges):]}
	r.asked = r.waiting
	var ends []payment.LooseEnd
	add := func(inBooks, referenced bool, day payment.Day, amount payment.Money) {
		ends = append(ends, payment.LooseEnd{InBooks: inBooks, Referenced: referenced, Days: day.Around(r.scope.MatchDays), Amount: amount})
	}
	for _, e := range unmatched(fresh.entries) {
		add(true, e.ref != "", e.Day, e.Amount)
	}
	for _, m := range unmatched(append(fresh.movements(), fresh.recoveries()...)) {
		add(false, m.referenced(), m.day, m.amount)
		if m.other != m.amount {
			add(false, m.referenced(), m.day, m.other)
		}
	}
	return ends
}

// Finish applies the rules that need every batch, and gives the result.
func (r *Reconciler) Finish() Result {
	d := r.waiting
	d.sort()
	d.countReferences()
	r.matchTheRest(d)
	r.findReversals(d)
	d.countReferences() // again, now that it is known what stays unmatched
	r.findRetries(d)
	r.findDuplicates(d)
	r.attachExtraEntries(d)
	r.findHints(d)
	r.judge(d)

	r.result.Proofs = r.proof.proofs(booksLines)
	r.result.Daily = sortedTotals(slices.Collect(maps.Values(r.daily)))
	r.result.Places = sortedTotals(slices.Collect(maps.Values(r.places)))
	slices.SortFunc(r.result.InTransit, func(a, b InTransit) int {
		return cmp.Or(cmp.Compare(a.Day, b.Day), cmp.Compare(a.TransactionID, b.TransactionID), cmp.Compare(a.Source, b.Source))
	})
	slices.SortFunc(r.result.Matches, func(a, b Match) int {
		return cmp.Or(cmp.Compare(a.Day, b.Day), slices.Compare(a.LedgerIDs, b.LedgerIDs))
	})
	payment.SortExceptions(r.result.Exceptions)
	return r.result
}

// judge raises the exceptions of records whose matching is over, and enters
// each record in the proof. Matches go first: they decide whether a payment is
// expected with or without its service fee.
func (r *Reconciler) judge(d workingSet) {
	for _, e := range d.entries {
		switch {
		case e.match != nil && e.match.entries[0] == e:
			r.judgeMatch(e.match)
		case e.ambiguous != nil && e.ambiguous.entries[0] == e:
			r.judgeAmbiguous(e.ambiguous)
		case e.reversed:
			r.proof.bridge(entriesReversed, e.Currency, e.Day, -e.Amount)
		case e.unmatched():
			r.judgeUnmatchedEntry(e)
		}
	}
	for _, c := range d.charges {
		r.judgeBooking(c)
		r.judgeFunding(c)
		r.judgeReturns(c)
		r.judgeDisputes(c)
		r.judgeOtherRows(c)
	}
}

// raise records an exception and returns its line in the proof. One that is not
// certain is held back, since a false alarm costs trust.
func (r *Reconciler) raise(e *payment.Exception, certain bool) line {
	return r.result.raise(e, certain)
}

func (f *Findings) raise(e *payment.Exception, certain bool) line {
	if !certain {
		f.HeldBack = append(f.HeldBack, e)
		return notChecked
	}
	f.Exceptions = append(f.Exceptions, e)
	return lineFor(e.Kind)
}
