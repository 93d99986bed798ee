package job_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/tieout/tieout/internal/job"
	"github.com/tieout/tieout/payment"
)

const matchCell = "Match? (yes, or an id)"

// offered is a workbook in which an unbooked payment and an uncharged entry are offered to each other.
type offered struct {
	*merchant

	workbook                   string
	unbooked, uncharged, other *payment.Exception
	pair                       payment.Pairing
}

func newOffered(t *testing.T) offered {
	t.Helper()
	m := everyday(t, "forte", 10, wellAfter)
	m.write("ledger/more.csv", "id,date,amount\nK1,2026-10-12,70001.17")
	r := m.run(job.Request{Range: october}).Report
	o := offered{merchant: m, unbooked: find(t, r.Rows, payment.MissingInLedger), other: find(t, r.Rows, payment.MissingAtGateway)}
	o.uncharged = find(t, r.Rows[slices.Index(r.Rows, o.other)+1:], payment.MissingAtGateway)
	o.pair = payment.Pairing{LedgerID: o.uncharged.LedgerIDs[0], TransactionID: o.unbooked.TransactionIDs[0]}
	offer := payment.Offer{LedgerID: o.pair.LedgerID, TransactionID: o.pair.TransactionID, Counterpart: "=The other one"}
	o.unbooked.Offer, o.uncharged.Offer = offer, offer
	o.workbook = must(r.Write(t.TempDir(), false)).Workbook
	return o
}

// answer fills in Match cells by exception id, and an owner besides, and hands the workbook in.
func (o offered) answer(answers map[string]string) (job.Reviewed, error) {
	path := edited(o.t, o.workbook, o.other.ID, map[string]string{"Owner": "sales"})
	for id, answer := range answers {
		path = edited(o.t, path, id, map[string]string{matchCell: answer})
	}
	return o.Review(o.t.Context(), path, "tester")
}

func pairsIn(r job.Reviewed) (pairs []payment.Pairing) {
	for _, d := range r.Recorded {
		if d.Verb == payment.Pair {
			pairs = append(pairs, d.Pairing)
		}
	}
	return pairs
}

func TestAPairAnsweredInTheWorkbookIsMatchedOnce(t *testing.T) {
	t.Parallel()
	o := newOffered(t)
	both := map[string]string{o.unbooked.ID: "Yes", o.uncharged.ID: o.pair.TransactionID}
	if got := pairsIn(must(o.answer(both))); !slices.Equal(got, []payment.Pairing{o.pair}) {
		t.Fatalf("it matched %v", got)
	}
	got := must(o.answer(map[string]string{o.unbooked.ID: "K1"}))
	if len(got.Recorded) > 0 || !strings.Contains(fmt.Sprint(got.Notes), "unmatch") {
		t.Errorf("another answer for a matched payment: %+v", got)
	}
	rows := o.run(job.Request{Range: october, Offline: true}).Report.Rows
	if byID(rows, o.unbooked.ID).ID+byID(rows, o.uncharged.ID).ID != "" {
		t.Error("the cases are still there")
	}
	if got := must(o.answer(both)); len(got.Recorded)+len(got.Notes) > 0 {
		t.Errorf("the second time: %+v", got)
	}
	o.decide(payment.Decision{Verb: payment.Unpair, Pairing: o.pair})
	o.run(job.Request{Range: october, Offline: true})
	if got := must(o.answer(both)); len(got.Recorded) > 0 || !strings.Contains(fmt.Sprint(got.Notes), "a newer decision undid") {
		t.Errorf("after unmatch: %+v", got)
	}
}

func TestAWrongAnswerRecordsNothing(t *testing.T) {
	t.Parallel()
	o := newOffered(t)
	for want, answers := range map[string]map[string]string{
		"if both are meant":          {o.uncharged.ID: "yes", o.unbooked.ID: "K1"},
		"says no to that":            {o.uncharged.ID: "yes", o.unbooked.ID: "no"},
		"offers no counterpart":      {o.uncharged.ID: "yes", o.other.ID: "yes"},
		"is not the Transaction ID ": {o.uncharged.ID: "K1"},
		"is not the Ledger ID ":      {o.unbooked.ID: "maybe"},
	} {
		_, err := o.answer(answers)
		if !strings.Contains(fmt.Sprint(err), want) || !strings.HasSuffix(fmt.Sprint(err), "nothing was recorded") {
			t.Errorf("want %q, got %v", want, err)
		}
	}
	got := must(o.answer(map[string]string{o.unbooked.ID: "K1", o.uncharged.ID: "no"}))
	if len(got.Recorded) != 2 || !slices.Equal(pairsIn(got), []payment.Pairing{{LedgerID: "K1", TransactionID: o.pair.TransactionID}}) {
		t.Errorf("the owner and the typed pair should both be new: %+v", got)
	}
}

func TestAnAnswerIsNotTakenOnceTheRecordsHaveClearedItsCase(t *testing.T) {
	t.Parallel()
	o := newOffered(t)
	e := o.unbooked
	row := fmt.Sprintf("%s,%s,%s", e.Day, e.Currency.Plain(e.Gateway.Money), o.pair.TransactionID)
	o.write("ledger/late.csv", "date,amount,transaction_id\n"+row)
	o.run(job.Request{Range: october})
	got := must(o.answer(map[string]string{e.ID: "yes", o.uncharged.ID: "yes"}))
	if len(pairsIn(got)) > 0 || !strings.Contains(fmt.Sprint(got.Notes), "cleared") {
		t.Errorf("got %+v", got)
	}
}

func TestAWorkbookFromBeforeOffersIsStillRead(t *testing.T) {
	t.Parallel()
	o := newOffered(t)
	book := must(excelize.OpenFile(o.workbook))
	defer book.Close()
	for sheet, titles := range map[string][]string{
		"Exceptions": {"Likely counterpart", matchCell}, "As issued": {"Offered ledger ID", "Offered transaction ID"},
	} {
		for _, title := range titles {
			check(t, book.RemoveCol(sheet, must(excelize.ColumnNumberToName(1+slices.Index(must(book.GetRows(sheet))[0], title)))))
		}
	}
	check(t, book.Save())
	if got := must(o.answer(nil)); len(got.Recorded) != 1 || got.Recorded[0].Text != "sales" {
		t.Errorf("got %+v", got)
	}
}

func TestAYesToTheRulesOwnOfferEndsBothCases(t *testing.T) {
	t.Parallel()
	m := everyday(t, "forte", 0, wellAfter)
	entry := m.sim.Entries[len(m.sim.Entries)/2]
	entry.Reference, entry.TransactionID, entry.Customer = "R-900619", "", "Bolt Inc"
	m.moveTo(wellAfter)
	issued := m.run(job.Request{Range: october})
	path := issued.Files.Workbook
	shown := fmt.Sprint(must(must(excelize.OpenFile(path)).GetRows("Exceptions")))
	for _, e := range issued.Report.Rows {
		if e.Offer.Counterpart == "" || !strings.Contains(shown, " "+e.Offer.Counterpart+"  open") {
			t.Errorf("the row does not offer %+v: %s", e.Offer, shown)
		}
		path = edited(t, path, e.ID, map[string]string{matchCell: "yes"})
	}
	got := must(m.Review(t.Context(), path, "tester"))
	after := m.run(job.Request{Range: october, Offline: true}).Report
	if len(issued.Report.Rows) != 2 || len(got.Recorded) != 1 || len(after.Rows) != 0 || after.Books.MatchedBy.Person != 1 {
		t.Errorf("%d cases and %+v left %d cases, and %+v", len(issued.Report.Rows), got, len(after.Rows), after.Books.MatchedBy)
	}
}
