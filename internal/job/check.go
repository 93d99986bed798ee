package job

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/tieout/tieout/fetch"
	"github.com/tieout/tieout/internal/intake"
	"github.com/tieout/tieout/internal/store"
	"github.com/tieout/tieout/payment"
)

// Checked is the result of trying one thing.
type Checked struct {
	What, Found string
	Err         error
}

// Check tries everything that a run depends on, and changes nothing.
func (j *Job) Check(ctx context.Context, tell func(Checked)) error {
	c := j.Config
	if err := c.NeedSecrets(""); err != nil {
		return err
	}
	tell(Checked{What: "config", Found: c.File})
	for _, s := range c.Sources {
		gateway, err := c.Open(s, fetch.Options{Log: j.Log})
		if err == nil {
			err = gateway.Check(ctx, j.Today()-1)
		}
		tell(Checked{fmt.Sprintf("source %q", s.Name), s.Traits().Title + " accepts the credentials", err})
	}
	j.checkFiles("ledger", c.Ledger.Files, tell, func(f intake.File) (intake.Reading, error) {
		return c.Ledger.ReadFile(f, func(payment.Entry) error { return nil })
	})
	if c.Ledger.SQLite.Path != "" {
		reading, err := j.readQuery(ctx, func(payment.Entry) error { return nil })
		tell(Checked{"ledger", found(c.Ledger.SQLite.Path, reading), err})
	}
	j.checkFiles("bank", c.Bank.Files, tell, func(f intake.File) (intake.Reading, error) {
		return c.Bank.ReadFile(f, func(payment.BankLine) error { return nil })
	})
	if err := j.read(ctx, func(*store.DB) error { return nil }); errors.Is(err, store.ErrNoDatabase) {
		tell(Checked{What: "database", Found: "the first run will make " + j.databasePath()})
	} else {
		tell(Checked{"database", j.databasePath(), err})
	}
	if c.Email.Host == "" {
		tell(Checked{What: "mail", Found: "not set up, so no mail will be sent"})
	} else {
		tell(Checked{"mail", c.Email.Host + " accepts the connection; nothing was sent", j.server().Check(ctx)})
	}
	return ctx.Err()
}

func (j *Job) checkFiles(what string, patterns []string, tell func(Checked), read func(intake.File) (intake.Reading, error)) {
	files, unmatched, err := intake.Find(j.Config.Dir(), patterns)
	if err == nil && len(files) == 0 && len(unmatched) > 0 {
		err = fmt.Errorf("no file matches %s; put the export there, or correct %s.files", strings.Join(unmatched, ", "), what)
	}
	if err != nil {
		tell(Checked{What: what, Err: err})
	}
	for _, f := range files {
		reading, err := read(f)
		tell(Checked{what, found(f.Name, reading), err})
	}
}

func found(name string, reading intake.Reading) string {
	text := fmt.Sprintf("%s has %s", name, payment.Count(reading.Rows, "row", "rows"))
	if !reading.Span.Empty() {
		text += ", " + reading.Span.String()
	}
	return strings.Join(append([]string{text}, reading.Notes...), "; ")
}

// Backup writes a consistent copy of the database to a new file, even during a run.
func (j *Job) Backup(ctx context.Context, path string) error {
	if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
		return Usagef("%s is already there, and a backup never overwrites; name a new file", path)
	}
	return j.read(ctx, func(db *store.DB) error {
		partial, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".partial")
		if err != nil {
			return fmt.Errorf("the backup cannot be written: %w", err)
		}
		defer os.Remove(partial.Name())
		if err := errors.Join(db.Backup(ctx, partial.Name()), partial.Sync(), partial.Close()); err != nil {
			return err
		}
		return os.Rename(partial.Name(), path)
	})
}
