//go:build !windows

package main

import "os"

func commandLine() []string { return os.Args[1:] }
