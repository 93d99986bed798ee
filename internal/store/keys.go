package store

import (
	"context"
	"fmt"
	"hash/fnv"
	"math"
	"strings"

	"github.com/jmoiron/sqlx"

	"github.com/tieout/tieout/payment"
)

// key is the indexed stand-in for an id or a reference.
func key(text string) int64 {
	h := fnv.New64a()
	h.Write([]byte(text))
	return int64(h.Sum64() & math.MaxInt64)
}

func keys(texts []string) []int64 {
	list := make([]int64, len(texts))
	for i, text := range texts {
		list[i] = key(text)
	}
	return list
}

// age is how a row holds its keys. The table recent in schema.sql says why there are two ways.
type age int64

const (
	old    age = 0
	recent age = ^0
)

func ageOn(day, firstRecent payment.Day) age {
	if day < firstRecent {
		return old
	}
	return recent
}

func (a age) key(text string) int64 { return key(text) ^ int64(a) }

// optionalKey gives NULL for no text, which keeps the row out of the index.
func (a age) optionalKey(text string) any {
	if text == "" {
		return nil
	}
	return a.key(text)
}

func (a age) refKey(reference string) any { return a.optionalKey(payment.ReferenceKey(reference)) }

// plain is the key that a row of either age holds.
func plain(held int64) int64 { return max(held, ^held) }

// eitherAge is the keys in both forms, as a parameter for json_each.
func eitherAge(keys []int64) string {
	both := make([]int64, 2*len(keys))
	for i, k := range keys {
		both[len(keys)-1-i], both[len(keys)+i] = ^k, k // sorted keys stay sorted
	}
	return jsonArray(both)
}

// A row is recent for two weeks at least, because a night reads the last days again.
// Rows age a month at a time, since one day's would rewrite as much of an index.
const (
	recentDays = 14
	ageingDays = 30
)

// Age keeps the recent rows few, given the last day that a run is about. It changes no answer.
func (db *DB) Age(ctx context.Context, last payment.Day) error {
	var was payment.Day
	first := last.Add(-recentDays)
	if err := db.db.GetContext(ctx, &was, "SELECT first_day FROM recent"); err != nil || first < was.Add(ageingDays) {
		return err
	}
	return db.writeMany(ctx, func(tx *sqlx.Tx) error {
		// The cache has room for the indexes of one table after a busy year.
		if _, err := tx.ExecContext(ctx, "PRAGMA cache_size = -180000"); err != nil {
			return err
		}
		statements := []string{"UPDATE recent SET first_day = ?1"}
		for _, s := range []shape{transactions.shape, settlements.shape, disputes.shape, entries} {
			set := []string{"key = ~key"}
			for _, column := range s.columns {
				if strings.HasSuffix(column, "_key") {
					set = append(set, column+" = ~"+column)
				}
			}
			statements = append(statements, fmt.Sprintf("UPDATE OR FAIL %s SET %s WHERE day BETWEEN %d AND ?1 - 1", s.name, strings.Join(set, ", "), was))
		}
		return execAll(ctx, tx, first, statements...)
	})
}
