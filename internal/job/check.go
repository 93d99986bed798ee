package job

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/tieout/tieout/fetch"
	"github.com/tieout/tieout/fetch/files"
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
		if account, exported := s.Account.(*files.Account); exported {
			j.checkFiles(fmt.Sprintf("source %q", s.Name), account.Files, tell, func(f intake.File) (intake.Reading, error) {
				return account.ReadFile(f, c.Zone, c.Currency, func(payment.ExportRow) error { return nil })
			})
			continue
		}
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
		reading, err := c.Ledger.ReadQuery(ctx, c.LedgerDatabase(), c.Ledger.SQLite.Query, func(payment.Entry) error { return nil })
		tell(Checked{"ledger", found(c.Ledger.SQLite.Path, reading), err})
	}
	j.checkFiles("bank", c.Bank.Files, tell, func(f intake.File) (intake.Reading, error) {
		return c.Bank.ReadFile(f, func(payment.BankLine) error { return nil })
	})
	tell(j.checkDatabase(ctx))
	if c.Email.Host == "" {
		tell(Checked{What: "mail", Found: "not set up, so no mail will be sent"})
	} else {
		tell(Checked{"mail", c.Email.Host + " accepts the connection; nothing was sent", j.server().Check(ctx)})
	}
	return ctx.Err()
}

func (j *Job) checkDatabase(ctx context.Context) Checked {
	db, err := store.Open(ctx, j.databasePath())
	switch {
	case errors.Is(err, store.ErrNoDatabase):
		return Checked{What: "database", Found: "the first run will make " + j.databasePath()}
	case errors.Is(err, store.ErrOldFormat):
		return Checked{What: "database", Found: "the next run will bring " + j.databasePath() + " up to date"}
	case err != nil:
		return Checked{What: "database", Err: err}
	default:
		return Checked{"database", j.databasePath(), db.Close()}
	}
}

func (j *Job) checkFiles(what string, patterns []string, tell func(Checked), read func(intake.File) (intake.Reading, error)) {
	inputs, unmatched, err := intake.Find(j.Config.Dir(), patterns)
	if err == nil && len(inputs) == 0 && len(unmatched) > 0 {
		err = fmt.Errorf("no file matches %s; put the export there, or correct files", strings.Join(unmatched, ", "))
	}
	if err != nil {
		tell(Checked{What: what, Err: err})
	}
	for _, f := range inputs {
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
