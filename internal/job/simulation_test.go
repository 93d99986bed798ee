package job_test

import (
	"errors"
	"flag"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tieout/tieout/internal/config"
	"github.com/tieout/tieout/internal/job"
	"github.com/tieout/tieout/internal/sandbox"
	"github.com/tieout/tieout/internal/sandbox/simulate"
	"github.com/tieout/tieout/payment"
)

var seeds = flag.Uint64("seeds", 24, "how many simulated months to reconcile")

func TestSimulatedMonths(t *testing.T) {
	for seed := range *seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			// The months take in every holiday and both changes of the clocks.
			month := payment.Date(2026, 1, 15).Add(int(seed % 12 * 30)).Month()
			m := newMerchant(t, "forte", simulate.New(everything(seed, "forte", month)), month.To.Add(35), "reports: {matches: true}")
			outcome := m.run(job.Request{Range: month})
			m.grade(outcome, month, m.sim.Answers)
			for _, match := range outcome.Report.Books.Matches {
				for _, id := range match.LedgerIDs {
					if wrong := slices.IndexFunc(match.TransactionIDs, func(t string) bool { return !slices.Contains(m.sim.Pairs[id], t) }); wrong >= 0 {
						t.Errorf("%s was paired with %s by rule %d", id, match.TransactionIDs[wrong], match.Rule)
					}
				}
			}
			if len(outcome.Report.Books.Matches) < 300 {
				t.Errorf("only %d matches were listed", len(outcome.Report.Books.Matches))
			}
		})
	}
}

// A short range is nearly all edge.
func TestEachDayAloneGivesItsPartOfTheMonth(t *testing.T) {
	t.Parallel()
	sim := simulate.New(everything(5, "forte", october))
	for day := october.From; day <= october.To; day += 3 {
		m, days := newMerchant(t, "forte", sim, wellAfter), payment.Span{From: day, To: day + 2}
		m.grade(m.run(job.Request{Range: days}), days, sim.Answers)
	}
}

// eachGateway is the conformance suite: what holds for one gateway holds for all.
func eachGateway(t *testing.T, test func(t *testing.T, m *merchant, sourceType string)) {
	t.Helper()
	for _, sourceType := range config.SourceTypes() {
		if sourceType == "files" { // which asks no gateway
			continue
		}
		t.Run(sourceType, func(t *testing.T) {
			t.Parallel()
			test(t, newMerchant(t, sourceType, simulate.New(everything(1, sourceType, october)), wellAfter), sourceType)
		})
	}
}

func TestGatewaysGiveTheSameAnswersTwiceAndOffline(t *testing.T) {
	eachGateway(t, func(t *testing.T, m *merchant, _ string) {
		first := m.run(job.Request{Range: october})
		m.grade(first, october, m.sim.Answers)
		want := text(first.Files.CSV)
		if text(m.run(job.Request{Range: october}).Files.CSV) != want {
			t.Error("a second run gave other rows")
		}
		m.server.Close()
		if text(m.run(job.Request{Range: october, Offline: true}).Files.CSV) != want {
			t.Error("an offline run gave other rows")
		}
	})
}

func TestGatewaysThatThrottleFailCutAndShift(t *testing.T) {
	eachGateway(t, func(_ *testing.T, m *merchant, _ string) {
		m.server.SetFaults(sandbox.Faults{FailPercent: 12, ShiftPercent: 30, PageCap: 50})
		m.grade(m.run(job.Request{Range: october}), october, m.sim.Answers)
	})
}

func incomplete(t *testing.T, m *merchant, req job.Request, cause string) *job.Outcome {
	t.Helper()
	outcome, err := m.Run(t.Context(), req)
	if !errors.Is(err, job.ErrIncomplete) || !strings.Contains(err.Error(), cause) {
		t.Fatalf("got %v, want an incomplete run because of %q", err, cause)
	}
	return outcome
}

func assertNothingRestsOnAbsence(t *testing.T, rows []*payment.Exception) {
	t.Helper()
	absences := []payment.Kind{
		payment.MissingInLedger, payment.MissingAtGateway, payment.NotSettled, payment.NotCollected, payment.DuplicateEntry,
		payment.UnexpectedWithdrawal, payment.NotPaidOut, payment.PayoutMismatch, payment.MissingAtBank, payment.UnexpectedBankEntry,
	}
	for _, e := range rows {
		if slices.Contains(absences, e.Kind) {
			t.Errorf("an incomplete run raised %s: %s", e.Kind, e.Reason)
		}
	}
}

func TestGatewaysThatChangeShapeAreNoEmptyDay(t *testing.T) {
	eachGateway(t, func(t *testing.T, m *merchant, _ string) {
		m.server.SetFaults(sandbox.Faults{Reshape: true})
		assertNothingRestsOnAbsence(t, incomplete(t, m, job.Request{Range: october}, "expected shape").Report.Rows)
		incomplete(t, m, job.Request{Range: october, Offline: true}, "do not cover")
	})
}

func TestGatewaysRefuseAWrongKeyAtOnce(t *testing.T) {
	eachGateway(t, func(t *testing.T, m *merchant, sourceType string) {
		tried := func() (failures int) {
			check(t, m.Check(t.Context(), func(c job.Checked) {
				if c.Err != nil {
					failures++
				}
			}))
			return failures
		}
		if tried() != 0 {
			t.Error("check failed with the right key")
		}
		m.configure(strings.ReplaceAll(sourceYAML("main", m.server.Keys(sourceType)), sandbox.Secret, "wrong-key"))
		before, _ := m.server.Requests()
		incomplete(t, m, job.Request{Range: october}, "refused the credentials (401)")
		if after, _ := m.server.Requests(); after-before > 20 {
			t.Errorf("a wrong key was sent %d times", after-before)
		}
		if tried() != 1 {
			t.Error("check passed with the wrong key")
		}
	})
}

func TestRefusedDisputesNameTheirSettingAndKeepTheReturns(t *testing.T) {
	t.Parallel()
	m := newMerchant(t, "forte", simulate.New(everything(2, "forte", october)), wellAfter)
	m.server.SetFaults(sandbox.Faults{Refuse: "disputes"})
	outcome := incomplete(t, m, job.Request{Range: october, Mail: new(true)}, "disputes: false")
	assertNothingRestsOnAbsence(t, outcome.Report.Rows)
	find(t, outcome.Report.Rows, payment.Reject)
	if subject := m.inbox.messages[0].Subject; !strings.HasPrefix(subject, "INCOMPLETE") {
		t.Errorf("subject %q", subject)
	}
	m.configure(sourceYAML("main", append(m.server.Keys("forte"), "disputes: false")))
	if spots := strings.Join(m.run(job.Request{Range: october}).Report.BlindSpots, " "); !strings.Contains(spots, "Disputes are turned off") {
		t.Errorf("the report does not say what it cannot see: %q", spots)
	}
}

func TestPagesThatAlwaysHideRowsMakeTheRunIncomplete(t *testing.T) {
	t.Parallel()
	o := everything(0, "forte", october)
	o.Busy, o.Ordinary = october.From.Around(0), 200
	m := newMerchant(t, "forte", simulate.New(o), wellAfter)
	m.server.SetFaults(sandbox.Faults{ShiftPercent: 100, PageCap: 50})
	assertNothingRestsOnAbsence(t, incomplete(t, m, job.Request{Range: october}, "but gave only").Report.Rows)
}

func TestSeveralSourcesAgainstOneLedger(t *testing.T) {
	t.Parallel()
	first, second := everything(4, "forte", october), everything(8, "fortebank", october)
	second.Innocent, second.Faulty, second.CashFaults = simulate.LookAlikeKinds, 16, false
	m, other := newMerchant(t, "forte", simulate.New(first), wellAfter), simulate.New(second)
	server := sandbox.Serve(other.World, wellAfter)
	defer server.Close()
	check(t, other.WriteLedger(filepath.Join(m.dir, "ledger", "other.csv"), payment.Span{To: wellAfter}))
	other.Bank = slices.DeleteFunc(other.Bank, func(l payment.BankLine) bool { return l.Text == simulate.FeeText })
	check(t, other.WriteBank(filepath.Join(m.dir, "bank", "other.csv"), wellAfter))
	m.configure(sourceYAML("main", m.server.Keys("forte")) + sourceYAML("abroad", server.Keys("fortebank")))

	server.SetFaults(sandbox.Faults{Refuse: "reports"})
	partial := incomplete(t, m, job.Request{Range: october}, `source "abroad"`)
	if e := find(t, partial.Report.Rows, payment.NotSettled); e.Source != "main" {
		t.Errorf("not_settled came from %q", e.Source)
	}
	if i := slices.IndexFunc(partial.Report.Rows, func(e *payment.Exception) bool { return e.Kind == payment.MissingAtGateway }); i >= 0 {
		t.Errorf("an entry was called missing while a source was down: %s", partial.Report.Rows[i].Reason)
	}

	server.SetFaults(sandbox.Faults{})
	whole := m.run(job.Request{Range: october})
	m.grade(whole, october, slices.Concat(m.sim.Answers, other.Answers))
	sources := map[string]bool{}
	for _, place := range whole.Report.Books.Places {
		sources[place.Source] = true
	}
	if len(sources) != 2 {
		t.Errorf("there are totals for %v", sources)
	}
}
