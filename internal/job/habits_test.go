package job_test

import (
	"flag"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tieout/tieout/internal/config"
	"github.com/tieout/tieout/internal/job"
	"github.com/tieout/tieout/internal/sandbox/simulate"
	"github.com/tieout/tieout/payment"
)

var habitSeeds = flag.Uint64("habits", 2, "how many businesses of each kind to reconcile")

// business is a merchant with habits, and the settings that suit them.
type business struct {
	*merchant

	truth *simulate.Business
}

func newBusiness(t *testing.T, h simulate.Habits, seed uint64) *business {
	t.Helper()
	first := payment.Date(2026, time.Month(1+(8+seed)%12), 1)
	truth := simulate.NewBusiness(h, seed, first, must(time.LoadLocation("America/Chicago")))
	m := newMerchant(t, "forte", truth.Simulation, first)
	source := sourceYAML("main", append(m.server.Keys("forte"), h.SourceKeys...))
	m.configure(source + "reports: {matches: true}\nstart_date: " + first.String())
	path := filepath.Join(m.dir, "config.yaml")
	keys := strings.Join(append([]string{"files: [ledger/*]"}, h.LedgerKeys...), ", ")
	m.write("config.yaml", strings.Replace(text(path), "files: [ledger/*]", keys, 1))
	m.Config = must(config.Load(path))
	return &business{m, truth}
}

func (b *business) show(e *payment.Exception) string {
	records := slices.Concat(e.LedgerIDs, e.TransactionIDs)
	return fmt.Sprintf("%s %s of %s, %d records: %s%s", e.Status, e.Kind, e.Day, len(records), e.Reason, b.truth.Rows(records...))
}

func (b *business) assertNamed(missed []simulate.Fault, o *job.Outcome) {
	b.t.Helper()
	for _, f := range missed {
		instead := "no case"
		if i := slices.IndexFunc(o.Report.Rows, f.CitedBy); i >= 0 {
			instead = b.show(o.Report.Rows[i])
		}
		b.t.Errorf("missed %q, which is %s %v%s\ngot %s", f.Name, f.Status, f.Kinds, b.truth.Rows(f.Records...), instead)
	}
}

func (b *business) assertFew(falseAlarms []*payment.Exception) {
	b.t.Helper()
	for _, e := range falseAlarms[:min(len(falseAlarms), 5)] {
		b.t.Log("false alarm:", b.show(e))
	}
	if payments := len(b.truth.Charges); 100*len(falseAlarms) >= payments {
		b.t.Errorf("%d false alarms on %d payments", len(falseAlarms), payments)
	}
}

// assertSound checks what must hold of any run, however much has been booked.
func (b *business) assertSound(o *job.Outcome) {
	b.t.Helper()
	for _, e := range b.truth.HiddenReturns(o.Report.Rows) {
		b.t.Errorf("%s: a return that nobody booked is %s", b.today, b.show(e))
	}
	for _, p := range slices.Concat(o.Report.Books.Proofs, o.Report.Cash.Proofs) {
		if p.Unexplained != 0 {
			b.t.Errorf("%s: the proof leaves %s", b.today, p.Currency.Plain(p.Unexplained))
		}
	}
	if advice := o.Report.Books.Advice; len(advice) > 0 {
		b.t.Errorf("%s: the settings are right, and the advice is %q", b.today, advice)
	}
}

// assertPairs spares a payer whom the books are yet to name: nothing says that the payment is not another customer's.
func (b *business) assertPairs(o *job.Outcome) (wrongPairs int) {
	b.t.Helper()
	stillBooking := b.today < b.truth.Months.To.Add(25)
	for _, match := range o.Report.Books.Matches {
		for _, entry := range match.LedgerIDs {
			wrong := func(id string) bool {
				return !b.truth.RightPair(entry, id) && (!stillBooking || b.truth.PayerIsBooked(id, b.today))
			}
			if i := slices.IndexFunc(match.TransactionIDs, wrong); i >= 0 {
				wrongPairs++
				b.t.Errorf("%s: a wrong pair by rule %d%s", b.today, match.Rule, b.truth.Rows(entry, match.TransactionIDs[i]))
			}
		}
	}
	return wrongPairs
}

func TestBusinessesWithHabits(t *testing.T) {
	for _, h := range simulate.AllHabits {
		for seed := range *habitSeeds {
			t.Run(fmt.Sprint(h.Name, "/", seed), func(t *testing.T) {
				t.Parallel()
				b := newBusiness(t, h, seed)
				b.moveTo(b.truth.Months.To.Add(35))
				// The range takes in the returns of the last payments.
				o := b.run(job.Request{Range: payment.Span{From: b.truth.Months.From, To: b.truth.Months.To.Add(20)}})
				score, wrongPairs := b.truth.Score(o.Report.Rows), b.assertPairs(o)
				b.assertSound(o)
				b.assertNamed(score.Missed, o)
				b.assertFew(score.FalseAlarms)
				t.Logf("%d payments, %d faults, %d missed, %d false alarms, %d wrong pairs, %d hidden returns",
					len(b.truth.Charges), len(b.truth.Faults), len(score.Missed), len(score.FalseAlarms),
					wrongPairs, len(score.HiddenReturns))
			})
		}
	}
}

// An alarm that the next night takes back was still mailed, so it counts.
func TestBusinessesWithHabitsNightByNight(t *testing.T) {
	for i, h := range simulate.AllHabits {
		t.Run(h.Name, func(t *testing.T) {
			t.Parallel()
			b := newBusiness(t, h, *habitSeeds+uint64(i))
			var last *job.Outcome
			var falseAlarms []*payment.Exception
			seen := map[string]bool{}
			for today := b.truth.Months.From + 2; today < b.truth.Months.To.Add(25); today += 5 {
				b.moveTo(today)
				last = b.run(job.Request{})
				b.assertSound(last)
				b.assertPairs(last)
				for _, e := range last.Report.Rows {
					if e.Status == payment.Open && !seen[e.ID] && !b.truth.Concerns(e) {
						seen[e.ID], falseAlarms = true, append(falseAlarms, e)
					}
				}
			}
			score := b.truth.Score(last.Report.Rows)
			for _, e := range score.FalseAlarms {
				if !seen[e.ID] {
					falseAlarms = append(falseAlarms, e)
				}
			}
			// A night lists what is open, and not what was cleared on an earlier one.
			missed := slices.DeleteFunc(score.Missed, func(f simulate.Fault) bool { return f.Status != payment.Open })
			b.assertNamed(missed, last)
			b.assertFew(falseAlarms)
			t.Logf("%d payments, %d faults, %d missed, %d false alarms",
				len(b.truth.Charges), len(b.truth.Faults), len(missed), len(falseAlarms))
		})
	}
}

func TestTheDemoRaisesWhatWasPlantedInItsUntidyBooks(t *testing.T) {
	t.Parallel()
	asOf := payment.Date(2026, 11, 6)
	m := newMerchant(t, "forte", simulate.Demo(october, asOf, must(time.LoadLocation("America/Chicago"))), asOf)
	o := m.run(job.Request{Range: october})
	m.grade(o, october, m.sim.Answers)
	if advice := o.Report.Books.Advice; len(advice) > 0 {
		t.Errorf("the demo's settings are right, and the advice is %q", advice)
	}
}
