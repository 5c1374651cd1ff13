package web

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/kithdata/kith/ingest"
	"github.com/kithdata/kith/internal/job/settings"
	"github.com/kithdata/kith/internal/source"
)

// recalled is a config file as it applies to the input.
type recalled struct {
	// Settings name only columns that the input has, each by its own name.
	Settings map[string][]string `json:"settings"`
	Gone     []string            `json:"gone"` // the columns that it lacks
	// Files are the settings that name a file, which the page cannot reach and must be given again.
	Files []string `json:"files"`
}

// config reads a config file that was dropped on the page. It opens no file that the config names.
func (r *run) config(_ context.Context, into *status) error {
	config, err := r.file(cmp.Or(r.Files["config"]...))
	if err != nil {
		return err
	}
	saved := settings.New("release")
	saved.Config = config.path
	if err := saved.Load(); err != nil {
		return err
	}

	found := &recalled{Settings: saved.Values(), Gone: []string{}, Files: []string{}}
	delete(found.Settings, "skip-rows") // they were the rows of another file
	for _, name := range slices.Sorted(maps.Keys(found.Settings)) {
		if !saved.Plain(name) {
			delete(found.Settings, name)
			found.Files = append(found.Files, name)
		}
	}
	into.Recalled = found
	if saved.Layout == "baskets" || saved.Layout == "graph" {
		return nil
	}

	options, err := saved.Reading()
	if err != nil {
		return err
	}
	options.AllowAbsent, options.SkipRows = true, nil
	input, err := source.At(r.input.path, options)
	if err != nil {
		return err
	}
	defer input.Close()
	if err := input.Open(); err != nil {
		return err
	}
	return found.match(input, saved.Rest)
}

// match puts the input's own names in place of those of the settings, and of their patterns.
func (found *recalled) match(input *source.Source, rest string) error {
	values := found.Settings
	others := []string{"person", "item", "sample-weight", "household", "pseudonym", "shift-dates", "fold", "mask"}
	for _, name := range append([]string{"qi", "sensitive", "keep", "drop"}, others...) {
		values[name] = slices.DeleteFunc(values[name], func(entry string) bool {
			_, err := input.Match(entry)
			if err != nil && !slices.Contains(found.Gone, entry) {
				found.Gone = append(found.Gone, entry)
			}
			return err != nil
		})
	}

	given := ingest.Roles{
		QuasiIdentifiers: values["qi"],
		Sensitive:        values["sensitive"],
		Keep:             values["keep"],
		Drop:             values["drop"],
	}
	given.Person = cmp.Or(values["person"]...)
	roles, err := input.Named(given)
	if err != nil {
		return err
	}
	values["qi"], values["sensitive"] = roles.QuasiIdentifiers, roles.Sensitive
	values["keep"], values["drop"] = roles.Keep, roles.Drop
	if rest != "" {
		values[rest] = append(values[rest], input.WithoutRole(roles)...)
	}

	for _, name := range others {
		values[name], _ = input.Expand(values[name]) // those that match nothing are gone
	}
	delete(values, "rest")
	maps.DeleteFunc(values, func(_ string, list []string) bool { return len(list) == 0 })
	return nil
}
