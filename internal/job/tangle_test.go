package job_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/internal/job"
	"github.com/tieout/tieout/internal/sandbox"
	"github.com/tieout/tieout/internal/sandbox/simulate"
	"github.com/tieout/tieout/payment"
)

var tangles = flag.Uint64("tangles", 20, "how many tangled worlds to run night by night")

// openCases is all that a reader sees of each open case.
func openCases(rows []*payment.Exception) map[string]string {
	open := map[string]string{}
	for _, e := range rows {
		if e.Status == payment.Open {
			open[e.ID] = fmt.Sprint(e.Kind, " ", e.Day, " ", e.Difference, e.LedgerIDs, e.TransactionIDs, e.Reason, " ", e.Action)
		}
	}
	return open
}

// afresh runs tonight on a new database, and in batches of the usual size.
func (m *merchant) afresh() (*job.Outcome, []string) {
	m.t.Helper()
	fresh, settings, dir := *m.Job, *m.Config, m.t.TempDir()
	defer os.RemoveAll(dir)
	fresh.Config, fresh.Sender, fresh.BatchSize = &settings, nil, 0
	settings.Database = filepath.Join(dir, "fresh.db")
	outcome, err := fresh.Run(m.t.Context(), job.Request{Out: dir})
	check(m.t, err)
	return outcome, matchesIn(settings.Database)
}

func matchesIn(database string) (pairs []string) {
	db := sqlx.MustOpen("sqlite3", database)
	defer db.Close()
	if err := db.Select(&pairs, "SELECT concat_ws(' ', ledger_id, transaction_id, settlement_id, rule) FROM matched ORDER BY 1"); err != nil {
		panic(err)
	}
	return pairs
}

// bracket writes two rows of nothing around the ledger, so that it spans every
// day and each deletion counts.
func (m *merchant) bracket() {
	path := filepath.Join(m.dir, "ledger", "books.csv")
	m.write("ledger/books.csv", text(path)+"first,2026-09-30,0,USD,,,\nlast,2027-12-31,0,USD,,,\n")
}

func TestEveryNightEqualsANewDatabase(t *testing.T) {
	busy := payment.Span{From: october.From, To: october.From.Add(24)}
	for seed := range *tangles {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			world, dice := simulate.NewTangle(seed, busy), rand.New(rand.NewPCG(seed, 1))
			m := newMerchant(t, "forte", world.Simulation, busy.From, "start_date: 2026-10-01")
			m.BatchSize = 1 + dice.IntN(3)
			for today := busy.From + 1; today <= busy.To.Add(40); today++ {
				world.Edit(today)
				if dice.IntN(3) > 0 { // the machine is off
					continue
				}
				m.moveTo(today)
				m.bracket()
				if dice.IntN(8) == 0 {
					m.run(job.Request{Range: today.Add(-dice.IntN(30)).Around(0), AsOf: today, Out: t.TempDir()})
				}
				night := m.run(job.Request{})
				fresh, matches := m.afresh()
				if diff := cmp.Diff(openCases(fresh.Report.Rows), openCases(night.Report.Rows)); diff != "" {
					t.Fatalf("%s: a new database (-) and the night (+):\n%s", today, diff)
				}
				if diff := cmp.Diff(matches, matchesIn(m.Config.Path(m.Config.Database))); diff != "" {
					t.Fatalf("%s: the matches of a new database (-) and of the night (+):\n%s", today, diff)
				}
			}
		})
	}
}

func TestAnEntryThatLosesItsPaymentToALaterOneIsRaised(t *testing.T) {
	t.Parallel()
	sim := simulate.New(simulate.Options{Zone: time.UTC, Locations: []string{"loc_100"}})
	sale := payment.Transaction{ID: "trn_1", Location: "loc_100", Method: payment.Card, Currency: payment.USD}
	sim.Charges = []*sandbox.Charge{{
		ID: sale.ID, Location: sale.Location, Action: payment.Sale, State: payment.Approved, Method: sale.Method,
		At: october.From.Time(), Currency: sale.Currency, Amount: 10000,
		Events: []*sandbox.Event{{Settlement: sale.Settlement("stl_1", october.From+1, 10000)}},
	}}
	sim.Entries = []*sandbox.Entry{
		{Entry: payment.Entry{ID: "by amount", Day: october.From, Currency: payment.USD, Amount: 10000}},
		{Entry: payment.Entry{ID: "by id", Day: october.From + 21, Currency: payment.USD, Amount: 10000, TransactionID: sale.ID}},
	}
	m := newMerchant(t, "forte", sim, october.From+10, "start_date: 2026-10-01")
	m.run(job.Request{})
	m.moveTo(october.From + 20)
	m.run(job.Request{})
	m.moveTo(october.From + 22)
	if e := find(t, m.run(job.Request{}).Report.Rows, payment.MissingAtGateway); !slices.Equal(e.LedgerIDs, []string{"by amount"}) {
		t.Errorf("got %+v", e)
	}
}
