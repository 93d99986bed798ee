package plan

import (
	"testing"

	"github.com/tieout/tieout/payment"
	"github.com/tieout/tieout/reconcile"
)

func TestATrialReadsAWeekAndTheDaysThatAPaymentMayTake(t *testing.T) {
	last := payment.Date(2026, 7, 22)
	p := NewTrial(last, last.Add(100), reconcile.Rules{MatchDays: 5, ACHSettleDays: 7})
	want := payment.Span{From: payment.Date(2026, 7, 6), To: payment.Date(2026, 8, 3)} // eight banking days on each side
	if p.Days.Len() != 7 || p.Days.To != last || p.Needed() != want || p.Recent() != want {
		t.Errorf("for %s it reads %s, want %s", p.Days, p.Needed(), want)
	}
}
