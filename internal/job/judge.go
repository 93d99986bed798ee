package job

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/tieout/tieout/internal/store"
	"github.com/tieout/tieout/payment"
	"github.com/tieout/tieout/reconcile"
)

// judge reconciles, fills in the report, and returns what is to be remembered.
func (r *run) judge(ctx context.Context) (store.Ending, error) {
	ledger, err := r.db.LedgerSpan(ctx, r.asOf)
	if err != nil {
		return store.Ending{}, err
	}
	scope, err := r.scope(ctx, ledger)
	if err != nil {
		return store.Ending{}, err
	}
	seeds, err := r.seeds(ctx, scope)
	if err != nil {
		return store.Ending{}, err
	}
	var totalling errgroup.Group
	var booked map[payment.Currency]payment.Money
	totalling.Go(func() (err error) {
		booked, err = r.db.Booked(ctx, r.days.Through(r.asOf))
		return cmp.Or(err, r.db.Total(ctx))
	})
	r.report.Books, err = reconcileStored(ctx, r.db, scope, seeds.sow)
	if err = cmp.Or(totalling.Wait(), err); err != nil {
		return store.Ending{}, err
	}
	r.report.Books.Matches = slices.DeleteFunc(r.report.Books.Matches, func(m reconcile.Match) bool { return !r.days.Has(m.Day) })
	if err := cmp.Or(r.followCash(ctx, scope), r.checkProofs(ctx, booked), r.rateReturns(ctx, scope)); err != nil {
		return store.Ending{}, err
	}
	f := r.findings()
	ending := store.Ending{}
	if r.nightly {
		if ending.Night, err = r.listNight(ctx, f, seeds.carried); err != nil {
			return ending, err
		}
	} else {
		r.listAdHoc(f)
	}
	payment.SortExceptions(r.report.Rows)
	ending.Cases = r.casesToKeep(f, seeds.known)
	r.alertIfLedgerStopped(ledger)
	return ending, r.proposeJournal(ctx, ending.Night)
}

func (r *run) scope(ctx context.Context, ledger payment.Span) (reconcile.Scope, error) {
	scope := reconcile.Scope{
		Rules: r.rules(), Range: r.days, AsOf: r.asOf, BooksWhole: r.ledgerWhole, Current: r.asOf >= r.Today(),
		Books:    ledger.Including(min(r.raises.From, r.days.From)).Including(r.days.To),
		Pairings: r.trail.Pairings(), KeepMatches: r.Config.Reports.Matches,
	}
	var err error
	if scope.Lulls, err = r.lulls(ctx, scope.Books.Through(min(r.raises.From, r.days.From)-1)); err != nil {
		return scope, err
	}
	for _, s := range r.sources {
		absent, err := r.db.Absent(ctx, s.Name)
		if err != nil {
			return scope, err
		}
		t := s.Traits()
		scope.Sources = append(scope.Sources, reconcile.Source{
			Name: s.Name, Whole: s.err == nil, Held: s.held.Days, Absent: absent, RetryDays: t.RetryDays,
			Payouts: t.Payouts, Links: t.Links, FeePercent: s.FeePercent, FeePerPayment: s.FeePerItem,
		})
	}
	return scope, nil
}

// lulls finds the days with no entry in the two weeks up to them. One back-dated
// row must not make the months after it pass for exported.
func (r *run) lulls(ctx context.Context, days payment.Span) (payment.Spans, error) {
	booked, err := r.db.LedgerDays(ctx, days)
	active := make([]payment.Span, len(booked))
	for i, day := range booked {
		active[i] = payment.Span{From: day, To: day.Add(14)}
	}
	return payment.Spans{}.With(active...).Gaps(days), err
}

// reconcileStored reconciles what sow asks for and all that is tied to it. The
// next batch is read while the last one is judged.
func reconcileStored(ctx context.Context, db *store.DB, scope reconcile.Scope, sow func(context.Context, *store.Join) error) (reconcile.Result, error) {
	reconciler := reconcile.New(scope)
	idle := make(chan struct{}, 1)
	idle <- struct{}{}
	wait := func() { idle <- <-idle }
	defer wait()
	emit := func(batch payment.Records) error {
		<-idle
		go func() {
			reconciler.Add(batch)
			idle <- struct{}{}
		}()
		return nil
	}
	join, err := db.Join(ctx, scope.AsOf)
	if err != nil {
		return reconcile.Result{}, err
	}
	defer join.Close()
	var paired store.Names
	for _, p := range scope.Pairings {
		paired.Entries, paired.Transactions = append(paired.Entries, p.LedgerID), append(paired.Transactions, p.TransactionID)
	}
	for err = cmp.Or(sow(ctx, join), join.Named(ctx, paired)); err == nil; {
		if err = join.Deliver(ctx, emit); err != nil {
			break
		}
		wait()
		ends := reconciler.LooseEnds()
		if len(ends) == 0 {
			return reconciler.Finish(), nil
		}
		err = join.LooseEnds(ctx, ends)
	}
	return reconcile.Result{}, err
}

func (r *run) followCash(ctx context.Context, scope reconcile.Scope) (err error) {
	all := payment.Span{From: 1, To: r.asOf} // a few rows a day
	var cash reconcile.Cash
	if cash.Settled, err = r.db.Settled(ctx, all); err != nil {
		return err
	}
	if cash.Payouts, err = r.db.Payouts(ctx, all.From, r.asOf); err != nil {
		return err
	}
	if bank := r.Config.Bank; len(bank.Files) > 0 {
		cash.Bank = &reconcile.Statements{Whole: r.bankWhole, MatchText: bank.MatchText, FeeText: bank.FeeText}
		if cash.Bank.Lines, cash.Bank.Covered, err = r.db.Bank(ctx, all); err != nil {
			return err
		}
		r.noteStatements(cash.Bank.Covered)
	}
	cash.Itemize = func(t payment.SettledTotal) []payment.Settlement {
		rows, itemErr := r.db.SettlementsOf(ctx, t)
		err = cmp.Or(err, itemErr)
		return rows
	}
	r.report.Cash = reconcile.FollowCash(scope, cash)
	r.report.Warnings = append(r.report.Warnings, r.report.Cash.Warnings...)
	return err
}

// checkProofs fails a run that cannot account for every cent. The database sums
// the two ends again by itself, which catches a record that the rules never saw.
func (r *run) checkProofs(ctx context.Context, booked map[payment.Currency]payment.Money) error {
	totals, err := r.db.Settled(ctx, r.days.Through(r.asOf))
	settled := map[payment.Currency]payment.Money{}
	for _, t := range totals {
		if slices.Contains(r.Config.Ledger.Sources, t.Source) {
			settled[t.Currency] += t.Net()
		}
	}
	for _, p := range r.report.Books.Proofs {
		booked[p.Currency] -= p.From
		settled[p.Currency] -= p.To
	}
	off := func(what string, currency payment.Currency, amount payment.Money) {
		if amount != 0 {
			r.report.Problems = append(r.report.Problems, fmt.Sprintf(
				"%s leaves %s unexplained; this is a fault in tieout, so keep the database and report it", what, currency.Format(amount)))
		}
	}
	for _, p := range slices.Concat(r.report.Books.Proofs, r.report.Cash.Proofs) {
		off("the proof", p.Currency, p.Unexplained)
	}
	for _, sums := range []map[payment.Currency]payment.Money{booked, settled} {
		for _, currency := range slices.Sorted(maps.Keys(sums)) {
			off("the control total", currency, sums[currency])
		}
	}
	return err
}

func (r *run) rateReturns(ctx context.Context, scope reconcile.Scope) error {
	volumes, err := r.db.Volumes(ctx, r.rateDays().Widen(reconcile.TrendDays))
	r.report.Rates = reconcile.Rates(scope, volumes, reconcile.Limits(r.Config.Limits))
	for _, rate := range r.report.Rates {
		if warning := rate.Warning(); warning != "" {
			r.report.Warnings = append(r.report.Warnings, warning)
		}
	}
	return err
}
