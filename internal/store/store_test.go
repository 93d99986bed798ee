package store

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/tieout/tieout/payment"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func schema() string { return string(must(os.ReadFile("../../schema.sql"))) }

func create(t *testing.T) *DB {
	t.Helper()
	db := must(Create(t.Context(), filepath.Join(t.TempDir(), "odd name?#%.db"), schema()))
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func save(t *testing.T, db *DB, changedOn payment.Day, all ...payment.Records) {
	t.Helper()
	deliveries := make(chan Delivery, len(all))
	for _, records := range all {
		deliveries <- Delivery{records, changedOn}
	}
	close(deliveries)
	if err := db.Save(t.Context(), deliveries); err != nil {
		t.Fatal(err)
	}
}

func deliver(t *testing.T, db *DB, asOf payment.Day, days payment.Span) (batches []payment.Records) {
	t.Helper()
	join := must(db.Join(t.Context(), asOf))
	defer join.Close()
	if err := errors.Join(join.Days(t.Context(), payment.Spans{days}), join.Deliver(t.Context(), func(batch payment.Records) error {
		batches = append(batches, batch)
		return nil
	})); err != nil {
		t.Fatal(err)
	}
	return batches
}

func sales(n int, status string) (r payment.Records) {
	for i := range n {
		r.Transactions = append(r.Transactions, payment.Transaction{
			Source: "main", ID: fmt.Sprint("t", i), Status: status, State: payment.State(status), Day: 100, Amount: payment.Money(i), Customer: "'); DROP TABLE x; --",
		})
	}
	return r
}

func TestOnlyItsOwnerCanReadIt(t *testing.T) {
	db := create(t)
	save(t, db, 0, sales(1, "ready"))
	must(db.Trail(t.Context())) // so that its side files are there too
	files := must(os.ReadDir(filepath.Dir(db.path)))
	for _, file := range files {
		if mode := must(file.Info()).Mode(); mode != 0o600 || len(files) != 3 {
			t.Errorf("%s, one of %d files, has mode %s", file.Name(), len(files), mode)
		}
	}
}

func TestTheLastCopyCountsAndOldStatusesAreKept(t *testing.T) {
	db := create(t)
	save(t, db, 101, sales(60, "new"), sales(60, "ready")) // into an empty table, which has a path of its own
	save(t, db, 102, sales(60, "ready"))
	save(t, db, 105, sales(60, "settling"))
	save(t, db, 109, sales(60, "voided"))
	for asOf, status := range map[payment.Day]string{100: "ready", 104: "ready", 105: "settling", 108: "settling", 109: "voided"} {
		if diff := cmp.Diff(sales(60, status).Transactions, deliver(t, db, asOf, payment.Day(100).Around(0))[0].Transactions); diff != "" {
			t.Errorf("as of day %d:\n%.500s", asOf, diff)
		}
	}
}

func TestEveryFieldComesBackAsItWent(t *testing.T) {
	for _, text := range []string{"", "ÿ", "a\x00b", "1,2", " 007 "} {
		db := create(t)
		want := payment.Records{
			Transactions: []payment.Transaction{{
				Source: text, ID: "t", Location: "l", ParentID: "p", Action: payment.Sale, State: payment.Settled, Status: text, Method: payment.ACH, Day: 100, At: 1 << 40,
				Currency: payment.USD, Amount: -1 << 60, Fee: 3, Reference: "r", AltReference: text, Customer: text, Last4: "0042", Attempt: 2,
			}},
			Settlements: []payment.Settlement{{
				Source: text, ID: "s", Location: "l", TransactionID: "t", PayoutID: "f", Type: payment.Withdrawal, Status: "x", Code: "R01", Method: payment.Card, Day: 100,
				Currency: payment.USD, Amount: -5, Reference: text,
			}},
			Disputes: []payment.Dispute{{
				Source: text, ID: "d", Location: "l", TransactionID: "t", State: "open", Status: "x", Day: 100, Due: 110, Currency: payment.USD, Amount: 7, Code: "10.4", Reason: text,
			}},
		}
		save(t, db, 0, want)
		if diff := cmp.Diff([]payment.Records{want}, deliver(t, db, 100, payment.Day(100).Around(0)), cmpopts.EquateEmpty()); diff != "" {
			t.Errorf("with %q:\n%s", text, diff)
		}
	}
}

func TestALargeLoadLeavesTheSchemaWhole(t *testing.T) {
	db := create(t)
	indexes := func() (sql []string) {
		if err := db.db.Select(&sql, "SELECT sql FROM sqlite_schema WHERE sql IS NOT NULL ORDER BY name"); err != nil {
			t.Fatal(err)
		}
		return sql
	}
	before := indexes()
	save(t, db, 0, sales(10, "ready"))
	save(t, db, 0, sales(manyRows+100, "ready"), sales(manyRows+200, "ready"))
	rows := 0
	for _, batch := range deliver(t, db, 100, payment.Day(100).Around(0)) {
		rows += batch.Len()
	}
	if !slices.Equal(before, indexes()) || rows != manyRows+200 {
		t.Errorf("%d rows, or the indexes changed", rows)
	}
}

func TestAJoinFollowsEveryLinkAndNoFurther(t *testing.T) {
	db := create(t)
	save(t, db, 0, payment.Records{
		Transactions: []payment.Transaction{
			{ID: "refund", Day: 100, ParentID: "sale"}, {ID: "sale", Day: 10, AltReference: " #inv-1"}, {ID: "again", Day: 50, Reference: "INV-1"}, {ID: "stranger", Day: 99},
		},
		Settlements: []payment.Settlement{{ID: "deposit", TransactionID: "again", Day: 51}, {ID: "nameless", Reference: "INV-1", Day: 5}, {ID: "future", TransactionID: "sale", Day: 201}},
		Disputes:    []payment.Dispute{{ID: "dispute", TransactionID: "sale", Day: 20}},
	})
	batches := deliver(t, db, 200, payment.Day(100).Around(0))
	if got := fmt.Sprint(batches); len(batches) != 1 || batches[0].Len() != 6 || strings.Contains(got, "stranger") || strings.Contains(got, "future") {
		t.Errorf("got %s", got)
	}
}

func TestTheTrailIsAppendOnly(t *testing.T) {
	db := create(t)
	if err := db.Decide(t.Context(), payment.Decision{Verb: payment.Resolve}); err != nil {
		t.Fatal(err)
	}
	for _, statement := range []string{"DELETE FROM decisions", "UPDATE decisions SET who = 'x'"} {
		if _, err := db.db.ExecContext(t.Context(), statement); err == nil {
			t.Errorf("%s went through", statement)
		}
	}
}

func TestOtherDatabasesAreRefusedUntouched(t *testing.T) {
	for change, want := range map[string]string{"PRAGMA user_version = 99": "a newer tieout wrote it", "PRAGMA application_id = 0": "not tieout's"} {
		db := create(t)
		db.db.MustExec(change + "; PRAGMA journal_mode = DELETE")
		if err := db.Close(); err != nil {
			t.Fatal(err)
		}
		before := must(os.ReadFile(db.path))
		_, errCreate := Create(t.Context(), db.path, schema())
		_, errOpen := Open(t.Context(), db.path)
		if strings.Count(fmt.Sprint(errCreate, errOpen), want) != 2 || !slices.Equal(before, must(os.ReadFile(db.path))) {
			t.Errorf("after %s: %v, %v", change, errCreate, errOpen)
		}
	}
}

func TestEachMigrationIsWholeOrNothing(t *testing.T) {
	db := create(t)
	steps := append(slices.Clone(migrations), "CREATE TABLE added (x)", "CREATE TABLE half (x); SELECT * FROM missing")
	err := db.upgrade(t.Context(), schema(), steps)
	var tables []string
	if selectErr := db.db.Select(&tables, "SELECT name FROM sqlite_schema WHERE name IN ('added', 'half')"); err == nil || selectErr != nil {
		t.Fatal(err, selectErr)
	}
	if version := must(db.version(t.Context(), 99)); version != len(steps) || fmt.Sprint(tables) != "[added]" {
		t.Errorf("version %d, with %v", version, tables)
	}
}

func TestAFullDiskLosesNothing(t *testing.T) {
	db := create(t)
	save(t, db, 0, sales(5, "ready"))
	db.db.MustExec("PRAGMA max_page_count = 1") // on the one idle connection, which Save takes
	deliveries := make(chan Delivery, 1)
	deliveries <- Delivery{Records: sales(5000, "ready")}
	close(deliveries)
	if err := Explain(db.Save(t.Context(), deliveries)); !strings.Contains(fmt.Sprint(err), "the disk has room") {
		t.Fatalf("got %v", err)
	}
	if got := deliver(t, db, 100, payment.Day(100).Around(0))[0].Len(); got != 5 {
		t.Errorf("%d rows are left", got)
	}
}
