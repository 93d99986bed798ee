package job_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/internal/job"
	"github.com/tieout/tieout/internal/sandbox/simulate"
	"github.com/tieout/tieout/payment"
)

// idle is a merchant with no activity, so that every entry shows as an exception.
func idle(t *testing.T) *merchant {
	t.Helper()
	m := newMerchant(t, "forte", simulate.New(simulate.Options{Zone: time.UTC, Locations: []string{"loc_100"}}), wellAfter)
	check(t, os.Remove(filepath.Join(m.dir, "ledger", "books.csv")))
	return m
}

func (m *merchant) booked() payment.Money {
	m.t.Helper()
	var sum payment.Money
	for _, p := range m.run(job.Request{Range: october}).Report.Books.Proofs {
		sum += p.From / 100
	}
	return sum
}

func TestExportsOverlapAndCorrectEachOther(t *testing.T) {
	t.Parallel()
	m := idle(t)
	for i, step := range []struct {
		why, file, rows string
		want            payment.Money
	}{
		{"equal rows stay two", "a.csv", ",1,1 ,5,2 ,5,2 ,9,4", 9},
		{"an overlap does not double", "b.csv", ",5,2 ,5,2 ,9,4 ,12,8", 17},
		{"a row dated before the newest is taken", "b.csv", ",5,2 ,5,2 ,7,16 ,9,4 ,12,8", 33},
		{"a deletion counts", "b.csv", ",5,2 ,5,2 ,9,4 ,12,8", 17},
		{"but not while another file has the row", "b.csv", ",5,2 ,12,8", 17},
		{"older rows are left alone", "a.csv", ",5,2 ,20,32", 1 + 2 + 8 + 32},
		{"an id is one row", "c.csv", "X,21,64", 43 + 64},
		{"whose newest version counts", "0.csv", "X,22,128", 43 + 128},
	} {
		content := "id,date,amount\n"
		for row := range strings.FieldsSeq(step.rows) {
			cells := strings.Split(row, ",")
			content += fmt.Sprintf("%s,2026-10-%02s,%s\n", cells[0], cells[1], cells[2])
		}
		m.write("ledger/"+step.file, content)
		saved := time.Unix(int64(1_800_000_000+i), 0)
		check(t, os.Chtimes(filepath.Join(m.dir, "ledger", step.file), saved, saved))
		if got := m.booked(); got != step.want {
			t.Fatalf("%s: the ledger comes to %d, want %d", step.why, got, step.want)
		}
	}
}

func TestCorrectionsThatMayNotBeMeantAreSaid(t *testing.T) {
	t.Parallel()
	m := idle(t)
	m.write("ledger/a.csv", "id,date,amount\n1,2026-10-01,1\n2,2026-10-30,2")
	m.booked()
	m.write("ledger/a.csv", "id,date,amount\n1,2026-10-01,1")
	m.write("ledger/b.csv", "id,date,amount\n1,2026-10-09,4")
	if got := strings.Join(m.run(job.Request{Range: october}).Report.Warnings, "\n"); !strings.Contains(got, "1 row dated after") || !strings.Contains(got, "row numbers") {
		t.Errorf("warnings: %s", got)
	}
}

func TestANewVersionSaysWhatItChangedAndKept(t *testing.T) {
	const month = "a,2026-10-01,1 b,2026-10-05,2 c,2026-10-09,4 d,2026-10-12,8 e,2026-10-20,16"
	for name, c := range map[string]struct {
		versions []string
		want     payment.Money
		says     string
	}{
		"more rows":             {[]string{month + " f,2026-10-21,32"}, 63, ""},
		"the next period":       {[]string{"f,2026-10-21,32"}, 63, ""},
		"a changed row":         {[]string{strings.Replace(month, "09,4", "09,5", 1)}, 32, "changed 1 row (c)"},
		"a run of deleted rows": {[]string{"a,2026-10-01,1 e,2026-10-20,16"}, 17, "deleted 3 rows (b, c, d)"},
		"the first row deleted": {[]string{month[len("a,2026-10-01,1 "):]}, 31, "1 row dated before its first one (a), which still count"},
		"a back-dated row":      {[]string{"x,2026-10-02,64 f,2026-10-21,32"}, 127, "lacks 4 rows in between"},
		"and that row again":    {[]string{"x,2026-10-02,64 f,2026-10-21,32", "x,2026-10-02,64 g,2026-10-22,128"}, 255, "lacks 5 rows in between"},
		"no rows at all":        {[]string{""}, 31, "5 rows dated after"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := idle(t)
			var got payment.Money
			for _, rows := range append([]string{month}, c.versions...) {
				m.write("ledger/a.csv", "id,date,amount\n"+strings.ReplaceAll(rows, " ", "\n"))
				got = m.booked()
			}
			said := strings.Join(m.run(job.Request{Range: october}).Report.Warnings, "\n")
			if got != c.want || !strings.Contains(said, c.says) || c.says == "" && said != "" {
				t.Errorf("the ledger comes to %d, and the report says %q", got, said)
			}
		})
	}
}

func TestFilesMayBeRenamedArchivedAndForgotten(t *testing.T) {
	t.Parallel()
	m := idle(t)
	m.write("ledger/a.csv", "date,amount\n2026-10-01,1\n2026-10-02,2\n2026-10-03,4")
	m.booked()
	check(t, os.Rename(filepath.Join(m.dir, "ledger", "a.csv"), filepath.Join(m.dir, "ledger", "b.csv")))
	m.booked()
	m.write("ledger/b.csv", "date,amount\n2026-10-01,1\n2026-10-03,4")
	corrected := m.booked()
	check(t, os.Remove(filepath.Join(m.dir, "ledger", "b.csv")))
	m.write("ledger/c.csv", "date,amount\n2026-10-09,8")
	archived := m.booked()
	if dropped := must(m.Forget(t.Context(), "ledger/b.csv")); corrected != 5 || archived != 13 || dropped != 2 || m.booked() != 8 {
		t.Errorf("corrected %d, archived %d, dropped %d", corrected, archived, dropped)
	}
}

func TestABadRowImportsNothingAndClearsNothing(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 12, wellAfter)
	path := filepath.Join(m.dir, "ledger", "books.csv")
	good := text(path)
	m.write("ledger/books.csv", good+"L9,2026-10-20,lots,USD,,,\n")
	outcome := incomplete(t, m, job.Request{Range: october}, `ledger/books.csv, row`)
	assertNothingRestsOnAbsence(t, outcome.Report.Rows)
	// With no ledger, a reject looks like one of a payment that was never booked.
	if e := find(t, outcome.Report.Rows, payment.Reject); e.Status != payment.Open || outcome.Report.Books.Proofs[0].From != 0 {
		t.Errorf("%+v", e)
	}
	m.write("ledger/books.csv", good)
	m.grade(m.run(job.Request{Range: october}), october, m.sim.Answers)
}

func TestALedgerSavedAnotherWayReconcilesTheSame(t *testing.T) {
	t.Parallel()
	clean, messy := everyday(t, "forte", 16, wellAfter), everyday(t, "forte", 16, wellAfter)
	content := "Payments received\r\n\r\nCustomer Name;Invoice No.;Payment Date;Debit;Credit;Gateway ID;Entry ID\r\n"
	for _, e := range messy.sim.Entries {
		content += fmt.Sprintf("%s;%s;%s;%s;;%s;%s\r\n", e.Customer, e.Reference, e.Day.Time().Format("2.1.2006"), strings.Replace(e.Currency.Plain(e.Amount), ".", ",", 1), e.TransactionID, e.ID)
	}
	messy.write("ledger/books.csv", "\ufeff"+content)
	if text(messy.run(job.Request{Range: october}).Files.CSV) != text(clean.run(job.Request{Range: october}).Files.CSV) {
		t.Error("the reports differ")
	}
}

func TestTheMerchantsOwnDatabaseIsFollowedAndUntouched(t *testing.T) {
	t.Parallel()
	m := idle(t)
	path := filepath.Join(m.dir, "books.db")
	books := sqlx.MustOpen("sqlite3", path)
	defer books.Close()
	books.MustExec("CREATE TABLE p (id, date, amount); INSERT INTO p VALUES (1, '2026-10-01', 1.0), (2, '2026-10-02', 2), (3, '2026-10-03', '4.00')")
	m.Config.Ledger.SQLite.Path, m.Config.Ledger.SQLite.Query = "books.db", "SELECT * FROM p"
	before, first := text(path), m.booked()
	if text(path) != before || first != 7 {
		t.Fatalf("the ledger comes to %d, or its file has changed", first)
	}
	books.MustExec("DELETE FROM p WHERE id = 3; UPDATE p SET amount = 16 WHERE id = 2")
	if got := m.booked(); got != 17 {
		t.Errorf("after a deletion and a correction: %d", got)
	}
}

func TestARangeWithNoRecordsSaysNoActivity(t *testing.T) {
	t.Parallel()
	m := idle(t)
	incomplete(t, m, job.Request{Range: october}, "no file matches")
	m.write("ledger/a.csv", "date,amount\n")
	m.run(job.Request{Range: october, Mail: new(true)})
	if subject := m.inbox.messages[0].Subject; !strings.HasPrefix(subject, "No activity") {
		t.Errorf("subject %q", subject)
	}
}

func TestAnAdHocRunListsOlderItemsStillOpen(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 2, payment.Date(2027, 3, 1))
	m.run(job.Request{Range: october})
	if o := m.run(job.Request{Range: payment.Date(2027, 2, 1).Month()}); len(o.Report.Rows) != 0 || len(o.Report.Older) != 2 {
		t.Errorf("%d rows and %d older items", len(o.Report.Rows), len(o.Report.Older))
	}
}

func TestFilesOfTwoLocationsAreNoOverlap(t *testing.T) {
	t.Parallel()
	m := idle(t)
	m.write("ledger/a.csv", "date,amount,location\n2026-10-01,1,100")
	m.write("ledger/b.csv", "date,amount,location\n2026-10-01,1,loc_200")
	m.write("ledger/c.csv", "date,amount,location\n2026-10-01,1,loc_100")
	if got := m.booked(); got != 2 {
		t.Errorf("the ledger comes to %d, want 2", got)
	}
}

func TestOnlyAnotherGatewayLocationKeepsAnEntryFromItsPayment(t *testing.T) {
	t.Parallel()
	for location, matches := range map[string]bool{"100": true, "Downtown": true, "loc_200": false} {
		m := everyday(t, "forte", 0, wellAfter)
		content := "date,amount,reference,location\n"
		for _, e := range m.sim.Entries {
			content += fmt.Sprintf("%s,%s,%s,%s\n", e.Day, e.Currency.Plain(e.Amount), e.Reference, location)
		}
		m.write("ledger/books.csv", content)
		if r := m.run(job.Request{Range: october}).Report; (len(r.Rows) == 0) != matches || (r.Books.Matched > 0) != matches {
			t.Errorf("at %s: %d cases, and %d matched", location, len(r.Rows), r.Books.Matched)
		}
	}
}
