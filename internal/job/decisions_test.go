package job_test

import (
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/tieout/tieout/internal/job"
	"github.com/tieout/tieout/payment"
)

func (m *merchant) decide(d payment.Decision) {
	m.t.Helper()
	d.By = "tester"
	_, err := m.Decide(m.t.Context(), d)
	check(m.t, err)
}

func (m *merchant) nextNight() *job.Outcome {
	m.t.Helper()
	m.moveTo(m.today + 1)
	return m.run(job.Request{})
}

func TestAResolvedCaseStaysSoUntilItsAmountChanges(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 8, wellAfter)
	e := find(t, m.run(job.Request{}).Report.Rows, payment.AmountMismatch)
	resolve := payment.Decision{Verb: payment.Resolve, ExceptionID: strings.ToLower(e.ID), Text: "Written off"}
	m.decide(resolve)
	if o := m.nextNight(); o.Report.Night.Resolved.Count != 1 || byID(o.Report.Rows, e.ID).Note != "Written off" {
		t.Errorf("the night after: %+v", o.Report.Night)
	}
	if byID(m.nextNight().Report.Rows, e.ID).ID != "" || byID(m.run(job.Request{Range: october}).Report.Rows, e.ID).Status != payment.Resolved {
		t.Error("a resolved case belongs in its month, and in no later night")
	}
	m.decide(payment.Decision{Verb: payment.Reopen, ExceptionID: e.ID})
	if got := byID(m.nextNight().Report.Rows, e.ID); got.Status != payment.Open {
		t.Errorf("after reopen: %q", got.Status)
	}
	m.decide(resolve)
	m.nextNight()
	for _, entry := range m.sim.Entries {
		if entry.ID == e.LedgerIDs[0] {
			entry.Amount--
		}
	}
	if o := m.nextNight(); o.Report.Night.New.Count != 1 || byID(o.Report.Rows, e.ID).Difference.Money != e.Difference.Money+1 {
		t.Errorf("after its amount changed: %+v", o.Report.Night)
	}
}

func TestAPersonsMatchComesFirstAndCanBeUndone(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 10, wellAfter)
	rows := m.run(job.Request{}).Report.Rows
	unbooked, uncharged := find(t, rows, payment.MissingInLedger), find(t, rows, payment.MissingAtGateway)
	pair := payment.Pairing{LedgerID: uncharged.LedgerIDs[0], TransactionID: unbooked.TransactionIDs[0]}
	m.decide(payment.Decision{Verb: payment.Pair, Pairing: pair})
	if n := m.nextNight().Report.Night; n.Cleared.Count != 2 || n.New.Count != 1 {
		t.Errorf("two should have become one mismatch: %+v", n)
	}
	var story strings.Builder
	check(t, must(m.Explain(t.Context(), uncharged.Reference)).Write(&story))
	for _, want := range []string{"Entry " + pair.LedgerID, "Sale " + pair.TransactionID, "deposit of", "by rule 1", "amount_mismatch: open", "tester, at 09:00: matched"} {
		if !strings.Contains(story.String(), want) {
			t.Errorf("the story lacks %q:\n%s", want, &story)
		}
	}
	m.decide(payment.Decision{Verb: payment.Unpair, Pairing: pair})
	if o := m.nextNight(); fmt.Sprint(openRows(o.Report.Rows)) != fmt.Sprint(openRows(rows)) {
		t.Errorf("after unmatch: %v", openRows(o.Report.Rows))
	}
	for _, wrong := range []payment.Decision{
		{Verb: payment.Unpair, Pairing: pair},
		{Verb: payment.Pair, Pairing: payment.Pairing{LedgerID: pair.TransactionID, TransactionID: pair.LedgerID}},
		{Verb: payment.Resolve, ExceptionID: "X0"},
		{Verb: payment.Reopen, ExceptionID: unbooked.ID},
	} {
		if _, err := m.Decide(t.Context(), wrong); !errors.As(err, new(job.UsageError)) {
			t.Errorf("%+v: got %v", wrong, err)
		}
	}
}

// edited saves a copy of a workbook with its rows in reverse, and some cells of one case filled in.
func edited(t *testing.T, path, id string, cells map[string]string) string {
	t.Helper()
	book := must(excelize.OpenFile(path))
	defer book.Close()
	rows := must(book.GetRows("Exceptions"))
	slices.Reverse(rows[1:])
	for i, row := range rows {
		row = append(row, make([]string, len(rows[0])-len(row))...)
		for title, value := range cells {
			if row[0] == id {
				row[slices.Index(rows[0], title)] = value
			}
		}
		check(t, book.SetSheetRow("Exceptions", fmt.Sprint("A", i+1), &row))
	}
	copied := filepath.Join(t.TempDir(), "edited.xlsx")
	check(t, book.SaveAs(copied))
	return copied
}

func TestReviewTakesOnlyEditsAndEachOnce(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 8, wellAfter)
	issued := m.run(job.Request{Range: october, Out: t.TempDir()})
	id := issued.Report.Rows[1].ID
	review := func(path string, want int, state string) {
		t.Helper()
		got := must(m.Review(t.Context(), path, "tester"))
		e := byID(m.run(job.Request{Range: october, Offline: true}).Report.Rows, id)
		if now := fmt.Sprint(e.Status, "|", e.Owner, "|", e.Note); len(got.Recorded) != want || now != state {
			t.Errorf("%d decisions, and the case is %q; want %d and %q", len(got.Recorded), now, want, state)
		}
	}
	filled := edited(t, issued.Files.Workbook, id, map[string]string{"Status": "Resolved", "Owner": "collections", "Note": "=Paid\nby check"})
	review(filled, 3, "resolved|collections|=Paid\nby check")
	review(issued.Files.Workbook, 0, "resolved|collections|=Paid\nby check")
	m.decide(payment.Decision{Verb: payment.Reopen, ExceptionID: id, Text: "It bounced"})
	m.decide(payment.Decision{Verb: payment.Assign, ExceptionID: id, Text: "legal"})
	review(filled, 0, "open|legal|It bounced")
	review(edited(t, issued.Files.Workbook, id, map[string]string{"Owner": "sales", "Note": "Called them"}), 1, "open|legal|It bounced / Called them")

	_, err := m.Review(t.Context(), edited(t, issued.Files.Workbook, id, map[string]string{"Status": "done", "Note": "x"}), "tester")
	if err == nil || !strings.Contains(err.Error(), `column "Status": "done"`) || !strings.Contains(err.Error(), "nothing was recorded") {
		t.Errorf("got %v", err)
	}
}

func TestReviewReadsWhatLibreOfficeSaved(t *testing.T) {
	office, err := exec.LookPath("soffice")
	if err != nil || testing.Short() {
		t.Skip("it needs LibreOffice")
	}
	t.Parallel()
	m, out := everyday(t, "forte", 8, wellAfter), t.TempDir()
	issued := m.run(job.Request{Range: october})
	id := issued.Report.Rows[0].ID
	filled := edited(t, issued.Files.Workbook, id, map[string]string{"Status": "resolved", "Note": "Paid by check"})
	if text, err := exec.CommandContext(t.Context(), office, "-env:UserInstallation=file://"+t.TempDir(), "--headless", "--convert-to", "xlsx", "--outdir", out, filled).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, text)
	}
	got := must(m.Review(t.Context(), filepath.Join(out, "edited.xlsx"), "tester"))
	if e := byID(m.run(job.Request{Range: october}).Report.Rows, id); len(got.Recorded) != 2 || e.Status != payment.Resolved || e.Note != "Paid by check" {
		t.Errorf("%+v gave %+v", got, e)
	}
}
