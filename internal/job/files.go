package job

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/tieout/tieout/internal/intake"
	"github.com/tieout/tieout/internal/store"
	"github.com/tieout/tieout/payment"
)

// syncFiles brings in the ledger and the bank statements.
func (r *run) syncFiles(ctx context.Context) (err error) {
	c := r.Config
	r.ledgerWhole, err = r.syncEach(ctx, store.LedgerOrigin, c.Ledger.Files, c.Ledger.Ledger, func(origin store.Origin, f intake.File) error {
		return r.db.SyncLedger(ctx, origin, reader(func(yield func(payment.Entry) error) (intake.Reading, error) { return c.Ledger.ReadFile(f, yield) }))
	})
	if err != nil {
		return err
	}
	if c.Ledger.SQLite.Path != "" {
		if err := r.syncQuery(ctx); err != nil {
			return err
		}
	}
	r.bankWhole, err = r.syncEach(ctx, store.BankOrigin, c.Bank.Files, c.Bank, func(origin store.Origin, f intake.File) error {
		return r.db.SyncBank(ctx, origin, reader(func(yield func(payment.BankLine) error) (intake.Reading, error) { return c.Bank.ReadFile(f, yield) }))
	})
	r.Log.Debug("files read")
	return err
}

func reader[Record any](read func(yield func(Record) error) (intake.Reading, error)) store.Reader[Record] {
	return func(yield func(Record) error) (payment.Span, []string, error) {
		reading, err := read(yield)
		return reading.Span, reading.Notes, err
	}
}

// unreadable makes a file's own fault a problem of the report, and passes on any other error.
func (r *run) unreadable(err error) (bool, error) {
	if _, ok := errors.AsType[*intake.Error](err); !ok {
		return false, err
	}
	r.report.Problems = append(r.report.Problems, err.Error())
	return true, nil
}

// queryOrigin is the name under which the query's rows are kept.
const queryOrigin = "ledger.sqlite"

func (j *Job) readQuery(ctx context.Context, yield func(payment.Entry) error) (intake.Reading, error) {
	l := j.Config.Ledger
	return l.ReadQuery(ctx, intake.File{Path: j.Config.Path(l.SQLite.Path), Name: l.SQLite.Path}, l.SQLite.Query, yield)
}

func (r *run) syncQuery(ctx context.Context) error {
	var notes []string
	bad, err := r.unreadable(r.db.SyncLedger(ctx, store.Origin{Name: queryOrigin, Modified: r.Now(), Live: true},
		reader(func(yield func(payment.Entry) error) (intake.Reading, error) {
			reading, err := r.readQuery(ctx, yield)
			notes = reading.Notes
			return reading, err
		})))
	r.ledgerWhole = r.ledgerWhole && !bad
	r.warnOf(queryOrigin, notes)
	return err
}

func (r *run) warnOf(name string, notes []string) {
	for _, note := range notes {
		r.report.Warnings = append(r.report.Warnings, name+": "+note)
	}
}

// syncEach reads the files that have changed, or whose settings have, and reports whether all could be read.
func (r *run) syncEach(ctx context.Context, kind store.OriginKind, patterns []string, settings any, sync func(store.Origin, intake.File) error) (bool, error) {
	files, unmatched, err := intake.Find(r.Config.Dir(), patterns)
	if err != nil {
		return false, Usagef("%s.files: %w", kind, err)
	}
	known, err := r.db.Origins(ctx, kind)
	if err != nil {
		return false, err
	}
	whole := true
	for _, pattern := range unmatched {
		if !strings.ContainsAny(pattern, "*?[") {
			whole, r.report.Problems = false, append(r.report.Problems, fmt.Sprintf("%s.files: there is no file %s; put the export there", kind, pattern))
		}
	}
	// Files that have been read may be archived, but a ledger has to have come from somewhere.
	switch text := fmt.Sprintf("%s.files: no file matches %s", kind, strings.Join(patterns, " or ")); {
	case len(files) > 0 || len(patterns) == 0 || !whole:
	case kind == store.LedgerOrigin && len(known) == 0 && r.Config.Ledger.SQLite.Path == "":
		whole, r.report.Problems = false, append(r.report.Problems, text+"; put the export there")
	default:
		r.report.Warnings = append(r.report.Warnings, text)
	}
	gone := maps.Clone(known)
	for _, f := range files {
		delete(gone, f.Name)
	}
	digest := fmt.Sprintf("-%.4x", sha256.Sum256(fmt.Append(nil, r.Version, settings)))
	for _, f := range files {
		bad, err := r.unreadable(r.syncFile(ctx, kind, f, digest, known, gone, sync))
		if whole = whole && !bad; err != nil {
			return false, err
		}
	}
	if known, err = r.db.Origins(ctx, kind); err != nil {
		return false, err
	}
	// A year of daily exports may all have the same thing to say.
	const shown = 3
	noted := slices.DeleteFunc(files, func(f intake.File) bool { return len(known[f.Name].Notes) == 0 })
	for _, f := range noted[max(0, len(noted)-shown):] {
		r.warnOf(f.Name, known[f.Name].Notes)
	}
	if len(noted) > shown {
		r.report.Warnings = append(r.report.Warnings, fmt.Sprintf("%d more %s files have notes; tieout check shows them all.", len(noted)-shown, kind))
	}
	return whole, nil
}

func (r *run) syncFile(ctx context.Context, kind store.OriginKind, f intake.File, digest string, known, gone map[string]store.Origin,
	sync func(store.Origin, intake.File) error,
) error {
	content, err := f.Fingerprint()
	if err != nil {
		return err
	}
	before, seen := known[f.Name]
	if !seen { // it may be a file that was renamed
		for _, name := range slices.Sorted(maps.Keys(gone)) {
			if strings.HasPrefix(gone[name].Fingerprint, content) {
				if err := r.db.RenameOrigin(ctx, kind, name, f.Name); err != nil {
					return err
				}
				before = gone[name]
				delete(gone, name)
				break
			}
		}
	}
	if before.Fingerprint == content+digest {
		return nil
	}
	info, err := os.Stat(f.Path)
	if err != nil {
		return &intake.Error{File: f.Name, Err: err}
	}
	return sync(store.Origin{Name: f.Name, Fingerprint: content + digest, Modified: info.ModTime()}, f)
}

// Forget removes the rows of a file that should never have been read, and returns how many.
func (j *Job) Forget(ctx context.Context, name string) (rows int, err error) {
	err = j.amend(ctx, "forget", func(db *store.DB) error {
		var names []string
		for _, kind := range []store.OriginKind{store.LedgerOrigin, store.BankOrigin} {
			known, err := db.Origins(ctx, kind)
			if err != nil {
				return err
			}
			names = slices.AppendSeq(names, maps.Keys(known))
		}
		if slices.Sort(names); !slices.Contains(names, name) {
			return Usagef("no file %q has been read; those that have are: %s", name, strings.Join(names, ", "))
		}
		rows, err = db.ForgetOrigin(ctx, name)
		return err
	})
	return rows, err
}
