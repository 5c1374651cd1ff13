//go:build cgo

package main

/*
// glibc reserves 64 MiB of address space for each thread that calls malloc,
// which under "ulimit -v" leaves Go none. Only SQLite calls it, so one arena is enough.
#include <stdlib.h>
#ifdef __GLIBC__
#include <malloc.h>
__attribute__((constructor)) static void useOneArena(void) { mallopt(M_ARENA_MAX, 1); }
#endif
*/
import "C"
