package job

import (
	"cmp"
	"context"
	"slices"

	"github.com/tieout/tieout/internal/store"
	"github.com/tieout/tieout/payment"
	"github.com/tieout/tieout/reconcile"
)

// seeds is where a run starts reading its own database. Only these records, and
// those tied to them, can have a finding that is new or has changed. Older
// records are read only if they share a reference or, having none, an amount.
type seeds struct {
	days    payment.Spans
	returns payment.Span
	names   store.Names
	changed bool

	known   []*payment.Exception // stored as open, and judged again by this run
	carried []*payment.Exception // open on the night before
}

func (r *run) seeds(ctx context.Context, scope reconcile.Scope) (s seeds, err error) {
	recent := payment.Span{From: r.days.From.Add(-r.ripening(r.days.From, -1)), To: r.days.To}
	s.days, s.returns = s.days.With(recent, r.judged()), r.rateDays()
	if !r.nightly {
		before := payment.Span{From: r.days.From.Add(-margin), To: r.days.From}.Within(scope.Books)
		s.days, s.returns = s.days.With(before), s.returns.Including(r.needed().From)
		s.known, err = r.db.OpenCases(ctx, payment.Span{From: 1, To: r.days.To})
		s.name(s.known)
		return s, err
	}
	changed, err := r.db.ChangedDays(ctx)
	if err != nil {
		return s, err
	}
	for _, span := range changed {
		s.days = s.days.With(span.Widen(r.Config.Rules.MatchDays).Within(r.raises.Widen(r.Config.Rules.MatchDays)))
	}
	s.changed = true
	for _, span := range s.days.Within(r.raises) {
		known, err := r.db.OpenCases(ctx, span)
		if err != nil {
			return s, err
		}
		s.known = append(s.known, known...)
	}
	var decided []string
	if r.previous != nil {
		for _, d := range r.trail[min(r.previous.Decisions, len(r.trail)):] {
			decided = append(decided, d.ExceptionID)
		}
	}
	carried, errCarried := r.db.Carried(ctx, r.asOf)
	reopened, errReopened := r.db.Reported(ctx, r.asOf, decided)
	earlier, errEarlier := r.db.ReportedOn(ctx, r.asOf)
	s.carried = carried
	s.name(slices.Concat(carried, reopened, earlier, s.known))
	return s, cmp.Or(errCarried, errReopened, errEarlier)
}

func (s *seeds) name(cases []*payment.Exception) {
	for _, e := range cases {
		s.names.Transactions = append(s.names.Transactions, e.TransactionIDs...)
		s.names.Entries = append(s.names.Entries, e.LedgerIDs...)
		if len(e.TransactionIDs) == 0 { // otherwise the transaction leads to them
			s.names.Settlements = append(s.names.Settlements, e.SettlementIDs...)
			s.names.Disputes = append(s.names.Disputes, e.DisputeID)
		}
	}
}

func (s *seeds) sow(ctx context.Context, join *store.Join) error {
	err := cmp.Or(join.Days(ctx, s.days), join.Returns(ctx, s.returns), join.Named(ctx, s.names))
	if err == nil && s.changed {
		return join.Changed(ctx)
	}
	return err
}
