package gather

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/tieout/tieout/internal/config"
	"github.com/tieout/tieout/internal/intake"
	"github.com/tieout/tieout/internal/store"
	"github.com/tieout/tieout/payment"
)

// folder is the files of one setting.
type folder struct {
	kind     store.OriginKind
	source   string
	setting  string
	patterns []string
	settings string // a file is read again when they change
	required bool   // some file must have been read, though it may be archived since
	sync     func(store.Origin, intake.File) error
}

// known gives the folder's files that have been read, by name.
func (g *gatherer) known(ctx context.Context, f folder) (map[string]store.Origin, error) {
	origins, err := g.DB.Origins(ctx)
	known := map[string]store.Origin{}
	for _, o := range origins {
		if o.Kind == f.kind && o.Source == f.source {
			known[o.Name] = o
		}
	}
	return known, err
}

// syncFolder reads the files that have changed, and reports whether all could be read.
func (g *gatherer) syncFolder(ctx context.Context, f folder) (bool, error) {
	found, unmatched, err := intake.Find(g.Config.Dir(), f.patterns)
	if err != nil {
		return false, &config.Error{File: g.Config.File, Err: fmt.Errorf("%s: %w", f.setting, err)}
	}
	known, err := g.known(ctx, f)
	if err != nil {
		return false, err
	}
	problems := len(g.Problems)
	for _, pattern := range unmatched {
		if !strings.ContainsAny(pattern, "*?[") {
			g.Problems = append(g.Problems, fmt.Sprintf("%s: there is no file %s; put the export there", f.setting, pattern))
		}
	}
	switch text := fmt.Sprintf("%s: no file matches %s", f.setting, strings.Join(f.patterns, " or ")); {
	case len(found) > 0 || len(f.patterns) == 0 || len(g.Problems) > problems:
	case f.required && len(known) == 0:
		g.Problems = append(g.Problems, text+"; put the export there")
	default:
		g.Warnings = append(g.Warnings, text)
	}
	gone := maps.Clone(known)
	for _, file := range found {
		delete(gone, file.Name)
	}
	for _, file := range found {
		if _, err := g.unreadable(g.syncFile(ctx, f, file, known, gone)); err != nil {
			return false, err
		}
	}
	return len(g.Problems) == problems, g.warnOfNotes(ctx, f, found)
}

// unreadable makes a file's own fault a problem of the report, and passes on any other error.
func (g *gatherer) unreadable(err error) (bool, error) {
	if _, ok := errors.AsType[*intake.Error](err); !ok {
		return false, err
	}
	g.Problems = append(g.Problems, err.Error())
	return true, nil
}

func (g *gatherer) syncFile(ctx context.Context, f folder, file intake.File, known, gone map[string]store.Origin) error {
	content, err := file.Fingerprint()
	if err != nil {
		return err
	}
	before, seen := known[file.Name]
	if !seen { // it may be a file that was renamed
		for _, name := range slices.Sorted(maps.Keys(gone)) {
			if strings.HasPrefix(gone[name].Fingerprint, content) {
				before = gone[name]
				delete(gone, name)
				if err := g.DB.RenameOrigin(ctx, before, file.Name); err != nil {
					return err
				}
				break
			}
		}
	}
	fingerprint := fmt.Sprintf("%s-%.4x", content, sha256.Sum256([]byte(g.Version+f.settings)))
	if before.Fingerprint == fingerprint {
		return nil
	}
	info, err := os.Stat(file.Path)
	if err != nil {
		return &intake.Error{File: file.Name, Err: err}
	}
	return f.sync(store.Origin{Kind: f.kind, Source: f.source, Name: file.Name, Fingerprint: fingerprint, Modified: info.ModTime()}, file)
}

// warnOfNotes passes on what was noted when the files were read. A year of daily
// exports may all have the same thing to say, so each note is given once.
func (g *gatherer) warnOfNotes(ctx context.Context, f folder, found []intake.File) error {
	known, err := g.known(ctx, f)
	var notes []string
	saidOf := map[string][]string{}
	for _, file := range found {
		for note := range strings.Lines(known[file.Name].Notes) {
			note = strings.TrimSuffix(note, "\n")
			if saidOf[note] == nil {
				notes = append(notes, note)
			}
			saidOf[note] = append(saidOf[note], file.Name)
		}
	}
	for _, note := range notes {
		names := saidOf[note]
		where := names[len(names)-1]
		if len(names) > 1 {
			where += " and " + payment.Count(len(names)-1, "other file", "other files")
		}
		g.Warnings = append(g.Warnings, where+": "+note)
	}
	return err
}
