package job_test

import (
	"fmt"
	"path/filepath"
	"strings"
	"testing"

	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/internal/config"
	"github.com/tieout/tieout/internal/job"
	"github.com/tieout/tieout/payment"
)

// bookWithMethods exports tidy books with a Type and a Payment Method, and adds rows such as "12,Payment,Check", by day of October.
func (m *merchant) bookWithMethods(rows ...string) {
	m.t.Helper()
	content := "id,date,amount,reference,customer,Type,Payment Method\n"
	for i, e := range m.sim.Entries {
		method := []string{"ACH", "Visa", `"Card, other: #1"`, ""}[i%4]
		content += fmt.Sprintf("%s,%s,%s,%s,%q,Payment,%s\n", e.ID, e.Day, e.Currency.Plain(e.Amount), e.Reference, e.Customer, method)
	}
	for i, row := range rows {
		day, rest, _ := strings.Cut(row, ",")
		content += fmt.Sprintf("K%d,2026-10-%s,%d.17,CHK-%[3]d,Walk-in %[1]d,%[4]s\n", i, day, 70001+13*i, rest)
	}
	m.write("ledger/books.csv", content)
}

// setLedger writes the config's ledger anew, with one more line as a user would paste it.
func (m *merchant) setLedger(line string) {
	m.t.Helper()
	m.configure(sourceYAML("main", m.server.Keys("forte")))
	path := filepath.Join(m.dir, "config.yaml")
	m.write("config.yaml", strings.Replace(text(path), "ledger: {files: [ledger/*]}", "ledger:\n  files: [ledger/*]\n  "+line, 1))
	m.Config = must(config.Load(path))
}

func pastable(advice []string) string {
	_, line, _ := strings.Cut(strings.Join(advice, "\n"), "ledger section: ")
	return line
}

var checks = []string{"05,Payment,Check", "12,Payment,Check", "29,Payment,check"}

func TestTheOnlyLineCuresItsCases(t *testing.T) {
	const methods = `Payment Method: ["", ACH, "Card, other: #1", Visa]`
	for name, c := range map[string]struct {
		rows               []string
		set, archive, want string
		left               int
	}{
		"checks":                {rows: checks, want: "only: {" + methods + "}"},
		"too few":               {rows: checks[:2], left: 2},
		"methods that do match": {rows: []string{"05,Payment,ACH", "12,Payment,ACH", "29,Payment,Visa"}, left: 3},
		"under two percent":     {rows: append(strings.Fields(strings.Repeat("12,Payment,ACH ", 60)), checks...), left: 63},
		"checks and expenses": {
			rows: append([]string{"06,Expense,", "07,Expense,", "08,Expense,Visa", "09,Payment,Cash"}, checks...),
			want: "only: {" + methods + ", Type: [Payment]}",
		},
		"a lone Amex is a real case": {
			rows: append([]string{"09,Payment,Amex"}, checks...), left: 1,
			want: `only: {Payment Method: ["", ACH, Amex, "Card, other: #1", Visa]}`,
		},
		"another column is set": {
			rows: checks, set: "only: {Type: [Payment, Refund]}", want: "only: {" + methods + ", Type: [Payment, Refund]}",
		},
		"this column is set": {
			rows: checks, set: `only: {payment_method: [Visa, CHECK, JCB, ACH, "", "Card, other: #1"]}`,
			want: `only: {"payment_method": [Visa, JCB, ACH, "", "Card, other: #1"]}`,
		},
		"a value of long ago": {
			rows: checks, archive: "date,amount,Payment Method\n2026-01-05,1,Discover\n",
			want: `only: {Payment Method: ["", ACH, "Card, other: #1", Discover, Visa]}`,
		},
		"a file that the line would break": {rows: checks, archive: "date,amount,Class\n2026-01-05,1,Retail\n", left: 3},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := everyday(t, "forte", 0, wellAfter)
			m.bookWithMethods(c.rows...)
			if c.archive != "" {
				m.write("ledger/january.csv", c.archive)
				m.write("ledger/february.csv", "date,amount,Payment Method\n2026-02-05,1,ACH\n")
			}
			m.setLedger(c.set)
			r := m.run(job.Request{Range: october}).Report
			if pastable(r.Advice) != c.want || len(r.Rows) != len(c.rows) {
				t.Fatalf("%d cases, and the advice %q", len(r.Rows), r.Advice)
			}
			m.setLedger(c.want)
			if r = m.run(job.Request{Range: october}).Report; len(r.Rows) != c.left || len(r.Advice) > 0 {
				t.Errorf("after pasting: %d cases, the advice %q and the warnings %q", len(r.Rows), r.Advice, r.Warnings)
			}
		})
	}
}

func TestTheOnlyLineCuresAFilesFirstAndLastRows(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 0, wellAfter)
	m.bookWithMethods()
	content := text(filepath.Join(m.dir, "ledger", "books.csv"))
	for i, day := range []string{"09-21", "09-22", "09-23", "11-09"} {
		content += fmt.Sprintf("K%d,2026-%s,7000%[1]d.17,,,Payment,Check\n", i, day)
	}
	m.write("ledger/books.csv", content)
	days := job.Request{Range: october.Widen(15)}
	m.setLedger(pastable(m.run(days).Report.Advice))
	if r := m.run(days).Report; len(r.Rows) != 0 {
		t.Errorf("%d cases are left, with the warnings %q", len(r.Rows), r.Warnings)
	}
}

func TestANightAdvisesOnAQuerysColumns(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 0, wellAfter)
	books := sqlx.MustOpen("sqlite3", filepath.Join(m.dir, "books.db"))
	defer books.Close()
	books.MustExec("CREATE TABLE p (id, date, amount, reference, method)")
	for _, e := range m.sim.Entries {
		books.MustExec("INSERT INTO p VALUES (?, ?, ?, ?, 'ACH')", e.ID, e.Day.String(), e.Currency.Plain(e.Amount), e.Reference)
	}
	for i := range 3 {
		books.MustExec("INSERT INTO p VALUES (?, '2026-10-12', ?, '', 'Wire')", i, 70001+i)
	}
	l := &m.Config.Ledger
	l.Files, l.SQLite.Path, l.SQLite.Query = nil, "books.db", "SELECT * FROM p"
	if got := m.run(job.Request{}).Report.Advice; pastable(got) != "only: {method: [ACH]}" {
		t.Errorf("the advice is %q", got)
	}
}

func TestAnIncompleteRunGivesNoAdvice(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 0, wellAfter)
	m.bookWithMethods(checks...)
	m.write("bank/broken.csv", "date,amount\n2026-10-01,lots\n")
	r := incomplete(t, m, job.Request{Range: october}, "bank/broken.csv").Report
	if find(t, r.Rows, payment.MissingAtGateway); len(r.Advice) > 0 {
		t.Errorf("the advice is %q", r.Advice)
	}
}
