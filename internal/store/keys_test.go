package store

import (
	"fmt"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/tieout/tieout/payment"
)

// ageFrom makes day the first recent one.
func ageFrom(t *testing.T, db *DB, day payment.Day) {
	t.Helper()
	if err := db.Age(t.Context(), day+recentDays); err != nil {
		t.Fatal(err)
	}
}

func book(t *testing.T, db *DB, file string, modified int64, rows ...payment.Entry) {
	t.Helper()
	err := db.SyncLedger(t.Context(), Origin{Name: file, Modified: time.Unix(modified, 0)}, func(yield func(payment.Entry) error) (payment.Span, []string, error) {
		for _, row := range rows {
			if err := yield(row); err != nil {
				return payment.Span{}, nil, err
			}
		}
		return payment.Span{From: rows[0].Day, To: rows[len(rows)-1].Day}, nil, nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestLinksHoldWhateverTheAgeOfTheRows(t *testing.T) {
	for _, storedAt := range []payment.Day{0, 40, 80, 120} {
		db := create(t)
		ageFrom(t, db, storedAt)
		save(t, db, 0, payment.Records{
			Transactions: []payment.Transaction{{ID: "sale", Day: 10, Reference: "INV-1"}, {ID: "refund", Day: 100, ParentID: "sale"}, {ID: "stranger", Day: 99}},
			Settlements:  []payment.Settlement{{ID: "return", TransactionID: "sale", Day: 60}, {ID: "early", TransactionID: "refund", Day: 30}},
			Disputes:     []payment.Dispute{{ID: "dispute", TransactionID: "sale", Day: 90}},
		})
		book(t, db, "books", 1, payment.Entry{ID: "by reference", Day: 50, Reference: "INV-1"}, payment.Entry{ID: "by id", Day: 95, TransactionID: "sale"})
		for first := storedAt; first <= 120; first += 40 {
			ageFrom(t, db, first)
			batches := deliver(t, db, 200, payment.Day(100).Around(0))
			unheld := must(db.Pointers(t.Context(), "", payment.Spans{{From: 1, To: 200}}))
			var stale int
			if err := db.db.Get(&stale, "SELECT count(*) FROM transactions WHERE (key < 0) <> (day >= ?)", first); err != nil {
				t.Fatal(err)
			}
			if len(batches) != 1 || batches[0].Len() != 7 || len(unheld) != 0 || stale != 0 {
				t.Errorf("stored at %d, aged to %d: got %v, %v unheld, %d of the wrong age", storedAt, first, batches, unheld, stale)
			}
		}
	}
}

func TestARecordWhoseDateChangesItsAgeIsStillOneRecord(t *testing.T) {
	on := func(day payment.Day) payment.Records {
		return payment.Records{
			Transactions: []payment.Transaction{{ID: "t", Day: day, Reference: "r"}},
			Settlements:  []payment.Settlement{{ID: "s", Day: day, TransactionID: "t"}},
			Disputes:     []payment.Dispute{{ID: "d", Day: day, TransactionID: "t"}},
			Entries:      []payment.Entry{{ID: "e", Day: day, Reference: "r"}},
		}
	}
	db := create(t)
	ageFrom(t, db, 100)
	save(t, db, 0, on(100), on(99)) // into empty tables, which have a path of their own
	for i, day := range []payment.Day{99, 100, 99, 100, 99} {
		if i > 0 {
			save(t, db, 0, on(day))
		}
		book(t, db, fmt.Sprint("export ", i/3), int64(i), on(day).Entries...) // a file corrected, then a newer one
		if diff := cmp.Diff([]payment.Records{on(day)}, deliver(t, db, 200, payment.Span{From: 99, To: 100})); diff != "" {
			t.Errorf("step %d:\n%s", i, diff)
		}
	}
}

func TestAgeingIsNoChangeToTheRecords(t *testing.T) {
	db := create(t)
	save(t, db, 0, sales(3, "ready"))
	book(t, db, "books", 1, payment.Entry{ID: "e", Day: 100, Reference: "r"})
	db.db.MustExec("DELETE FROM changed_days")
	ageFrom(t, db, 150)
	save(t, db, 0, sales(3, "ready"))
	if changed := must(db.ChangedDays(t.Context())); len(changed) != 0 {
		t.Errorf("the next night would judge %v again", changed)
	}
}
