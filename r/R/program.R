# Finds the kith program and runs it.

find_program <- function() {
  chosen <- Sys.getenv("KITH")
  program <- unname(Sys.which(if (nzchar(chosen)) path.expand(chosen) else "kith"))
  if (nzchar(program)) {
    return(program)
  }

  refuse(paste0(
    if (nzchar(chosen)) sprintf("KITH is \"%s\", which is not a program.", chosen) else "kith is not on the PATH.",
    "\nUnpack the archive for your system, or run `go install ./cmd/kith` in a clone of kith.",
    "\nThen put its folder on the PATH, or name the program: Sys.setenv(KITH = \"/path/to/kith\")."
  ))
}

# The program's temporary files go into the folder too, so none outlives the call even if it is killed.
execute <- function(words, folder) {
  printed <- file.path(folder, "stdout")
  complained <- file.path(folder, "stderr")
  process <- processx::process$new(
    find_program(), enc2utf8(words),
    stdout = printed, stderr = complained, windows_hide_window = TRUE,
    supervise = TRUE, # ends it if R is killed
    env = c("current", TMPDIR = folder, TMP = folder, TEMP = folder)
  )
  on.exit(process$kill())
  process$wait()

  list(status = process$get_exit_status(), stdout = read_text(printed), stderr = read_text(complained))
}

read_text <- function(path) {
  paste(readLines(path, encoding = "UTF-8", warn = FALSE), collapse = "\n")
}
