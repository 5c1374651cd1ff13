package value

import "regexp"

var unnamedIndex = regexp.MustCompile(`^__index_level_\d+__$`)

// IsUnnamedIndex reports whether a column is called what pandas calls a level of an index that has no name.
func IsUnnamedIndex(name string) bool { return unnamedIndex.MatchString(name) }
