//go:build !windows

package shell

// ancestors is needed only on Windows, whose shells quote in different ways.
func ancestors() []string { return nil }
