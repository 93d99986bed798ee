package job_test

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/tieout/tieout/internal/job"
	"github.com/tieout/tieout/internal/sandbox"
	"github.com/tieout/tieout/internal/sandbox/simulate"
	"github.com/tieout/tieout/payment"
)

func openRows(rows []*payment.Exception) map[string]string {
	open := map[string]string{}
	for _, e := range rows {
		if e.Status == payment.Open {
			open[e.ID] = fmt.Sprint(e.Kind, " ", e.Day, " ", e.Difference, " ", e.Reference)
		}
	}
	return open
}

// watcher checks each night against the ones before.
type watcher struct {
	*merchant

	closing  int
	covered  payment.Day
	numbers  map[string]bool
	journal  postings
	returned map[string]payment.Day // when each return was first reported
}

func (w *watcher) night(o *job.Outcome) {
	t, n := w.t, o.Report.Night
	if n.Opening.Count != w.closing || n.Opening.Count+n.New.Count-n.Cleared.Count-n.Resolved.Count != n.Closing.Count || n.Closing.Count != len(openRows(o.Report.Rows)) {
		t.Errorf("%s: the roll-forward %+v does not follow from %d", w.today, n, w.closing)
	}
	usd := payment.USD
	if n.Opening.Money[usd]+n.New.Money[usd]-n.Cleared.Money[usd]-n.Resolved.Money[usd]+n.Revalued.Money[usd] != n.Closing.Money[usd] {
		t.Errorf("%s: the roll-forward's money does not add up: %+v", w.today, n)
	}
	if o.Report.Range != (payment.Span{From: w.covered + 1, To: w.today - 1}) {
		t.Errorf("%s: covered %s after %s", w.today, o.Report.Range, w.covered)
	}
	w.closing, w.covered = n.Closing.Count, w.today-1
	tonight := map[string]bool{}
	for _, row := range rowsOf(o.Files.Journal) {
		if tonight[row[0]] = true; w.numbers[row[0]] {
			t.Errorf("%s: the journal repeats %s", w.today, row[0])
		}
	}
	maps.Copy(w.numbers, tonight)
	for _, path := range append(o.Files.MoreJournals, o.Files.Journal) {
		w.journal.add(path)
	}
	for _, e := range o.Report.Rows {
		if e.Kind.IsReturn() && w.returned[e.ID] == 0 {
			w.returned[e.ID] = w.today
		}
	}
}

func TestNinetyNightsEndAsOneRunDoes(t *testing.T) {
	period := payment.Span{From: payment.Date(2026, 9, 1), To: payment.Date(2026, 11, 29)}
	for seed, sourceType := range []string{"forte", "fortis", "fortebank", "forte-v2", "fortis-v2"} {
		t.Run(sourceType, func(t *testing.T) {
			t.Parallel()
			o := everything(uint64(seed)+*seeds, sourceType, period)
			o.Days, o.Busy, o.LateRows = payment.Span{From: period.From.Add(-5), To: period.To.Add(-45)}, period.Through(period.To.Add(-20)), true
			sim, dice := simulate.New(o), rand.New(rand.NewPCG(o.Seed, 0))
			m := newMerchant(t, sourceType, sim, period.From, "start_date: "+period.From.String())
			w := &watcher{m, 0, period.From - 1, map[string]bool{}, postings{}, map[string]payment.Day{}}
			var last *job.Outcome
			ran := 0
			for today := period.From + 1; today <= period.To+1; today++ {
				luck := dice.IntN(20)
				if today == period.To+1 {
					luck = 19
				}
				if luck < 2 || today.Gap(period.From.Add(40)) < 7 { // the machine is off
					continue
				}
				m.moveTo(today)
				if ran++; luck == 2 {
					m.server.SetFaults(sandbox.Faults{FailPercent: 100})
					incomplete(t, m, job.Request{}, "gave up")
					m.server.SetFaults(sandbox.Faults{})
					continue
				}
				if luck == 3 {
					m.run(job.Request{Range: payment.Span{From: today.Add(-20), To: today}, Out: t.TempDir()})
				}
				last = m.run(job.Request{})
				if w.night(last); luck == 4 {
					before := text(last.Files.CSV) + text(last.Files.Journal)
					if again := m.run(job.Request{}); text(again.Files.CSV)+text(again.Files.Journal) != before {
						t.Errorf("%s: the night, repeated, gave other rows", today)
					}
				}
			}
			if len(m.inbox.messages) != ran {
				t.Errorf("%d nights ran, and %d mails came", ran, len(m.inbox.messages))
			}
			once := newMerchant(t, sourceType, sim, period.To+1)
			whole := once.run(job.Request{Range: period})
			once.grade(whole, period, sim.Answers)
			if diff := cmp.Diff(openRows(whole.Report.Rows), openRows(last.Report.Rows)); diff != "" {
				t.Errorf("open after one run (-) and after the nights (+):\n%s", diff)
			}
			journal := postings{}
			for _, path := range append(whole.Files.MoreJournals, whole.Files.Journal) {
				journal.add(path)
			}
			if diff := cmp.Diff(journal, w.journal); diff != "" {
				t.Errorf("one journal (-) and the sum of the nights' (+):\n%s", diff)
			}
			listed := slices.DeleteFunc(must(m.Cases(t.Context())), func(e *payment.Exception) bool { return !period.Has(e.Day) })
			if diff := cmp.Diff(openRows(whole.Report.Rows), openRows(listed)); diff != "" {
				t.Errorf("open after one run (-) and in tieout exceptions (+):\n%s", diff)
			}
			for _, e := range whole.Report.Rows {
				if e.Kind.IsReturn() && w.returned[e.ID] == 0 {
					t.Errorf("no night reported %s: %s", e.ID, e.Reason)
				}
			}
		})
	}
}

// everyday is a quiet merchant with the first few faults.
func everyday(t *testing.T, sourceType string, faults int, today payment.Day, more ...string) *merchant {
	t.Helper()
	o := everything(0, sourceType, october)
	o.Days, o.Busy, o.Ordinary, o.Innocent, o.Faulty, o.CashFaults = october.From.Add(5).Around(2), october, 120, 0, faults, false
	return newMerchant(t, sourceType, simulate.New(o), today, append(more, "start_date: 2026-10-01")...)
}

func TestALateReturnIsCaughtTheNextMorning(t *testing.T) {
	for _, sourceType := range []string{"forte", "fortis", "fortis-v2"} {
		m := everyday(t, sourceType, 4, october.From+1)
		late := m.sim.Answers[len(m.sim.Answers)-1]
		m.configure(sourceYAML("main", m.server.Keys(sourceType)))
		m.moveTo(late.Day)
		m.run(job.Request{})
		m.moveTo(late.Day + 1)
		if e := find(t, m.run(job.Request{}).Report.Rows, payment.Chargeback); e.Status != payment.Open || e.Code != "R10" || len(e.LedgerIDs) != 1 {
			t.Errorf("%s: %+v", sourceType, e)
		}
	}
}

func TestAnEarlierAsOfLeavesTheNightlyRecordAlone(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 12, october.To)
	want := text(m.run(job.Request{}).Files.CSV)
	if replay := m.run(job.Request{AsOf: october.From + 8}); replay.Report.Night != nil {
		t.Error("an earlier as-of day ran as a night")
	}
	m.run(job.Request{Range: october})
	if got := text(m.run(job.Request{}).Files.CSV); got != want || len(m.inbox.messages) != 1 {
		t.Errorf("the night changed, or was mailed again:\n%s", cmp.Diff(m.inbox.messages[0].Text+want, m.inbox.messages[len(m.inbox.messages)-1].Text+got))
	}
}

func TestAMistypedYearDoesNotPassForNightsCovered(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 0, october.From+9)
	m.run(job.Request{})
	m.run(job.Request{AsOf: m.today.Add(365)})
	m.moveTo(m.today + 1)
	if o := m.run(job.Request{}); o.Report.Night == nil || o.Report.Range != (m.today-1).Around(0) || len(o.Report.Rows) != 0 {
		t.Errorf("got %s with %d rows", o.Report.Range, len(o.Report.Rows))
	}
}

func TestAClosedMonthReadsTheSameLater(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 12, october.To+3)
	closed := job.Request{Range: october, AsOf: m.today}
	want := text(m.run(closed).Files.CSV)
	for i := range m.sim.Disputes {
		m.sim.Disputes[i].Decided, m.sim.Disputes[i].Outcome = october.To+9, "won"
	}
	for _, c := range m.sim.Charges {
		if len(c.Events) == 0 {
			c.State = payment.Voided
		}
	}
	m.moveTo(wellAfter)
	if got := text(m.run(closed).Files.CSV); got != want {
		t.Errorf("the month changed:\n%s", cmp.Diff(want, got))
	}
	now := m.run(job.Request{Range: october}).Report.Rows
	if slices.ContainsFunc(now, func(e *payment.Exception) bool { return e.Kind == payment.OpenDispute || e.Kind == payment.NotSettled }) {
		t.Error("today's run does not see the changes")
	}
}

func TestAStoppedLedgerIsSaidFirst(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 0, october.From+9)
	m.run(job.Request{})
	m.today = october.To
	m.server.SetToday(m.today)
	m.run(job.Request{})
	if got := m.inbox.messages[1]; !strings.HasPrefix(got.Text, "The ledger has stopped arriving") || !strings.HasPrefix(got.Subject, "The ledger has stopped") {
		t.Errorf("subject %q, text %.80q", got.Subject, got.Text)
	}
	m.moveTo(october.To + 1)
	if o := m.run(job.Request{}); o.Report.Alert != "" || o.Report.Night.Closing.Count != 0 || !strings.HasPrefix(m.inbox.messages[2].Subject, "All clear") {
		t.Errorf("after the ledger came: %q, %+v", m.inbox.messages[2].Subject, o.Report.Night.Closing)
	}
}

func TestACorrectionMonthsBackIsSeenTheNextNight(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 0, wellAfter)
	m.run(job.Request{})
	changed, deleted := m.sim.Entries[10], m.sim.Entries[20]
	changed.Amount++
	m.sim.Entries = slices.Delete(m.sim.Entries, 20, 21)
	m.moveTo(m.today + 1)
	rows := m.run(job.Request{}).Report.Rows
	if len(rows) != 2 || find(t, rows, payment.AmountMismatch).Reference != changed.Reference || find(t, rows, payment.MissingInLedger).Reference != deleted.Reference {
		t.Errorf("got %v", openRows(rows))
	}
}

func TestUndeliveredMailWaitsAndKeepsItsID(t *testing.T) {
	t.Parallel()
	var beats atomic.Int32
	monitor := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { beats.Add(1) }))
	defer monitor.Close()
	m := everyday(t, "forte", 2, october.To, "heartbeat_url: "+monitor.URL)
	m.inbox.down = errors.New("connection refused")
	outcome, err := m.Run(t.Context(), job.Request{})
	if err == nil || outcome == nil || beats.Load() != 0 {
		t.Fatalf("with the server down: %v, %d heartbeats", err, beats.Load())
	}
	status := must(m.Status(t.Context()))
	if len(status.Unsent) != 1 || len(status.Faults) != 1 {
		t.Fatalf("status %+v", status)
	}
	m.inbox.down = nil
	m.moveTo(m.today + 1)
	m.run(job.Request{})
	if got := m.inbox.messages; len(got) != 2 || got[0].ID != status.Unsent[0].MessageID || len(got[0].Attachments) != 3 || beats.Load() != 1 {
		t.Errorf("%d mails, %d heartbeats", len(got), beats.Load())
	}
	if subject := m.inbox.messages[0].Subject; !strings.HasPrefix(subject, "2 new exceptions, $") {
		t.Errorf("subject %q", subject)
	}
	if faults := must(m.Status(t.Context())).Faults; len(faults) != 0 {
		t.Errorf("faults %q", faults)
	}
	m.today += 2
	if faults := must(m.Status(t.Context())).Faults; len(faults) != 1 || !strings.Contains(faults[0], "overdue") {
		t.Errorf("two days on, faults %q", faults)
	}
}

func TestAFailedNightSaysSoOnceAndIsDoneAgain(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 2, october.To)
	m.write("reports", "a file where the folder should be")
	for range 2 {
		if outcome, err := m.Run(t.Context(), job.Request{}); outcome != nil || err == nil {
			t.Fatal("the run did not fail")
		}
	}
	if got := m.inbox.messages; len(got) != 1 || !strings.HasPrefix(got[0].Subject, "FAILED") || len(must(m.Status(t.Context())).Faults) != 2 {
		t.Fatalf("%d mails", len(got))
	}
	check(t, os.Remove(filepath.Join(m.dir, "reports")))
	if n := m.run(job.Request{}).Report.Night.New.Count; n != 2 {
		t.Errorf("%d new after the failure", n)
	}
}

// Each of these happens long after the days that it touches have left the overlap.
func TestLateChangesReachTheNights(t *testing.T) {
	first := func(m *merchant, method payment.Method) *sandbox.Charge {
		return m.sim.Charges[slices.IndexFunc(m.sim.Charges, func(c *sandbox.Charge) bool { return c.Method == method && c.Day() < october.From+5 })]
	}
	for name, c := range map[string]struct {
		sourceType string
		// before spoils a payment, and returns what puts it right.
		before func(m *merchant) (after func())
	}{
		"a hold is released": {"forte", func(m *merchant) func() {
			e := first(m, payment.Card).Events[0]
			id := e.PayoutID
			e.PayoutID = ""
			return func() { e.PayoutID = id }
		}},
		"an authorization is captured": {"fortis-v2", func(m *merchant) func() {
			charge := first(m, payment.Card)
			charge.State = payment.OnHold
			return func() { charge.State = payment.Approved }
		}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := everyday(t, c.sourceType, 0, october.From+20)
			after := c.before(m)
			spoiled := m.nextNight().Report.Night.Closing.Count
			after()
			if n := m.nextNight().Report.Night.Closing.Count; spoiled == 0 || n != 0 {
				t.Errorf("%d were open, and %d still are", spoiled, n)
			}
		})
	}
}

func TestACorrectionInANewFileFreesItsOldPayment(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 0, wellAfter)
	m.run(job.Request{})
	moved := m.sim.Entries[0]
	m.write("ledger/later.csv", "id,date,amount,reference\n"+moved.ID+",2026-12-05,1.00,OTHER")
	m.today++
	if rows := m.run(job.Request{}).Report.Rows; len(rows) != 1 || rows[0].Reference != moved.Reference {
		t.Errorf("got %v", openRows(rows))
	}
}

func TestADayReadBeforeItWasOverIsNotHeld(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 0, october.From+5)
	m.run(job.Request{})
	m.today++
	incomplete(t, m, job.Request{Range: (m.today - 1).Around(0), Offline: true}, "do not cover")
}

// As the nights' window moves on, its edge passes between records that only an amount or a reference ties.
func TestTheEdgeOfTheWindowPartsNothing(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 0, october.From+10)
	orphan := m.sim.Charges[slices.IndexFunc(m.sim.Charges, func(c *sandbox.Charge) bool { return c.Day() == october.From+1 })]
	m.sim.Strays, m.sim.Charges = orphan.Events, slices.DeleteFunc(m.sim.Charges, func(c *sandbox.Charge) bool { return c == orphan })

	old := &sandbox.Charge{
		ID: "old", Location: "loc_100", Action: payment.Sale, State: payment.Approved, Method: payment.ACH,
		At: october.From.Add(-80).Start(m.sim.Zone), Currency: payment.USD, Amount: 99_999,
	}
	m.sim.Charges = append(m.sim.Charges, old)
	for i, day := range []payment.Day{old.Day() + 1, old.Day() + 8, october.From + 4} {
		sale := payment.Transaction{ID: old.ID, Location: old.Location, Method: old.Method, Currency: old.Currency}
		e := &sandbox.Event{Settlement: sale.Settlement(fmt.Sprint("s", i), day, old.Amount*payment.Money(1-i%2*2))}
		e.Code = []payment.Code{"", "R01", ""}[i]
		old.Events = append(old.Events, e)
		m.sim.Entries = append(m.sim.Entries, &sandbox.Entry{Entry: payment.Entry{ID: e.ID, Day: day + 1, Currency: e.Currency, Amount: e.Amount}})
	}
	for _, e := range m.sim.Entries {
		e.TransactionID = ""
	}
	for m.today < october.To {
		for _, e := range m.nextNight().Report.Rows {
			if e.Kind != payment.NotPaidOut { // the added rows are in no payout
				t.Fatalf("%s: %s", m.today, e.Reason)
			}
		}
	}
}
