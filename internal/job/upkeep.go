package job

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tieout/tieout/internal/store"
)

// Backup writes a consistent copy of the database to a new file, even during a run.
func (j *Job) Backup(ctx context.Context, path string) error {
	if _, err := os.Lstat(path); !errors.Is(err, fs.ErrNotExist) {
		return Usagef("%s is already there, and a backup never overwrites; name a new file", path)
	}
	partial, err := os.CreateTemp(filepath.Dir(path), "."+filepath.Base(path)+".partial")
	if err != nil {
		return fmt.Errorf("the backup cannot be written: %w", err)
	}
	defer os.Remove(partial.Name())
	if err := errors.Join(store.Backup(ctx, j.databasePath(), partial.Name()), partial.Sync(), partial.Close()); err != nil {
		return err
	}
	return os.Rename(partial.Name(), path)
}

// Forget removes the rows of a file that should never have been read, and returns how many.
func (j *Job) Forget(ctx context.Context, name string) (rows int, err error) {
	err = j.amend(ctx, "forget", func(db *store.DB) error {
		origins, err := db.Origins(ctx)
		if err != nil {
			return err
		}
		var names []string
		for _, o := range origins {
			names = append(names, o.Name)
		}
		if !slices.Contains(names, name) {
			return Usagef("no file %q has been read; those that have are: %s", name, strings.Join(names, ", "))
		}
		rows, err = db.ForgetOrigin(ctx, name)
		return err
	})
	return rows, err
}
