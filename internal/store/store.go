// Package store keeps facts, findings and decisions in one SQLite file.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"

	"github.com/jmoiron/sqlx"
	"github.com/mattn/go-sqlite3"
)

// applicationID marks a file as tieout's: "TIEO".
const applicationID = 0x5449454f

// migrations[i] takes a database from version i+1 to version i+2. schema.sql is
// always the latest version, and a released migration is never edited.
var migrations []string

// driverName is SQLite with a write-ahead log that may grow to 1 GiB before a
// commit stops to copy it into the main file. See Checkpoint.
const driverName = "sqlite3-tieout"

func init() {
	sql.Register(driverName, &sqlite3.SQLiteDriver{ConnectHook: func(conn *sqlite3.SQLiteConn) error {
		_, err := conn.Exec("PRAGMA wal_autocheckpoint = 131072", nil)
		return err
	}})
}

// ErrNoDatabase means that nothing has been run yet.
var ErrNoDatabase = errors.New("there is no database yet; tieout run makes it")

// DB is an open database. Whoever writes to it must hold the job's lock.
type DB struct {
	db   *sqlx.DB
	path string
}

// Create opens the database for writing, making or migrating it as needed.
func Create(ctx context.Context, path, schema string) (*DB, error) {
	if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return nil, err
	}
	// SQLite gives its side files the mode of this one.
	file, err := os.OpenFile(path, os.O_CREATE|os.O_RDWR, 0o600)
	if err != nil {
		return nil, fmt.Errorf("database: %w", err)
	}
	if err := file.Close(); err != nil {
		return nil, err
	}
	return open(path, func(db *DB) error { return db.upgrade(ctx, schema, migrations) })
}

// Open opens an existing database for reading.
func Open(ctx context.Context, path string) (*DB, error) {
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: %w", path, ErrNoDatabase)
	}
	return open(path, func(db *DB) error {
		switch version, err := db.version(ctx, len(migrations)+1); {
		case err != nil:
			return err
		case version == 0:
			return ErrNoDatabase
		case version <= len(migrations):
			return errors.New("an earlier tieout wrote it; tieout run brings it up to date")
		default:
			return nil
		}
	})
}

func open(path string, prepare func(*DB) error) (*DB, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	// database/sql never shares a connection, so SQLite's own mutex is not needed.
	const settings = "mode=rw&_busy_timeout=60000&_txlock=immediate&_synchronous=FULL&_mutex=no&_cache_size=-4000"
	pool, err := sqlx.Open(driverName, (&url.URL{Scheme: "file", Path: absolute, RawQuery: settings}).String())
	if err != nil {
		return nil, err
	}
	db := &DB{pool, path}
	if err := prepare(db); err != nil {
		return nil, errors.Join(fmt.Errorf("database %s: %w", path, Explain(err)), pool.Close())
	}
	return db, nil
}

// Close closes the database.
func (db *DB) Close() error { return db.db.Close() }

// Checkpoint copies the write-ahead log into the main file, which Close would
// otherwise wait for.
func (db *DB) Checkpoint(ctx context.Context) {
	_, _ = db.db.ExecContext(ctx, "PRAGMA wal_checkpoint(PASSIVE)") // what is committed is as safe in the log
}

// version is 0 for an empty file. It writes nothing.
func (db *DB) version(ctx context.Context, latest int) (int, error) {
	var header struct{ Version, Application, Tables int }
	err := db.db.GetContext(ctx, &header, `SELECT user_version AS version, application_id AS application,
		(SELECT count(*) FROM sqlite_schema) AS tables FROM pragma_user_version, pragma_application_id`)
	switch {
	case err != nil:
		return 0, err
	case header.Tables > 0 && header.Application != applicationID:
		return 0, errors.New("it is not tieout's, and was left untouched; set database to another file")
	case header.Version > latest:
		return 0, fmt.Errorf("a newer tieout wrote it (format version %d; this one reads up to %d), and it was left untouched; upgrade tieout", header.Version, latest)
	default:
		return header.Version, nil
	}
}

// upgrade applies each step in a transaction of its own, so a crash leaves a whole version.
func (db *DB) upgrade(ctx context.Context, schema string, steps []string) error {
	latest := len(steps) + 1
	version, err := db.version(ctx, latest)
	if err != nil {
		return err
	}
	if _, err := db.db.ExecContext(ctx, "PRAGMA page_size = 8192; PRAGMA journal_mode = WAL"); err != nil {
		return err
	}
	for version < latest {
		script, next := schema, latest
		if version > 0 {
			script, next = steps[version-1], version+1
		}
		err := db.write(ctx, func(tx *sqlx.Tx) error {
			_, err := tx.ExecContext(ctx, fmt.Sprintf("%s;\nPRAGMA application_id = %d; PRAGMA user_version = %d", script, applicationID, next))
			return err
		})
		if err != nil {
			return err
		}
		version = next
	}
	return nil
}

// write does all of work or none of it.
func (db *DB) write(ctx context.Context, work func(*sqlx.Tx) error) error {
	tx, err := db.db.BeginTxx(ctx, nil)
	return commit(tx, err, work)
}

func commit(tx *sqlx.Tx, err error, work func(*sqlx.Tx) error) error {
	if err != nil {
		return err
	}
	defer tx.Rollback()
	if err := work(tx); err != nil {
		return err
	}
	return tx.Commit()
}

// writeMany is write on a connection of its own, whose large cache is freed afterward.
func (db *DB) writeMany(ctx context.Context, work func(*sqlx.Tx) error) error {
	conn, err := db.db.Connx(ctx)
	if err != nil {
		return err
	}
	defer release(conn)
	// The last connection to close copies the whole log first. This leaves another one open.
	if _, err := db.db.ExecContext(ctx, "PRAGMA user_version"); err != nil {
		return err
	}
	// An upsert journals each page that it touches, which must not mean a file.
	if _, err := conn.ExecContext(ctx, "PRAGMA cache_size = -32000; PRAGMA temp_store = MEMORY"); err != nil {
		return err
	}
	tx, err := conn.BeginTxx(ctx, nil)
	return commit(tx, err, work)
}

// Explain adds what to do next to the errors of SQLite that a user can act on.
func Explain(err error) error {
	fault, ok := errors.AsType[sqlite3.Error](err)
	switch {
	case !ok:
		return err
	case fault.Code == sqlite3.ErrFull || fault.Code == sqlite3.ErrIoErr:
		return fmt.Errorf("%w; nothing is lost: see that the disk has room, then run again", err)
	case fault.Code == sqlite3.ErrBusy:
		return errors.New("another program has been writing to the database for a minute; close it, then run again")
	case fault.Code == sqlite3.ErrCorrupt || fault.Code == sqlite3.ErrNotADB:
		return fmt.Errorf("%w; restore a backup, or set database to another file", err)
	default:
		return err
	}
}

// Backup writes a consistent copy to an empty or new file, even during a run.
func (db *DB) Backup(ctx context.Context, path string) error {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	_, err = db.db.ExecContext(ctx, "VACUUM INTO ?", absolute)
	return Explain(err)
}
