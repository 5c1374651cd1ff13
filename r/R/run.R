# One call: writes the data frames into a private folder, runs the command, and reads what it made.

exit_unmet <- 1

# Arguments without a kind are the command's tables.
run_command <- function(command, kinds, arguments) {
  tables <- arguments[setdiff(names(arguments), names(kinds))]
  settings <- Filter(Negate(is.null), arguments[names(kinds)])

  folder <- tempfile("kith-")
  on.exit(unlink(folder, recursive = TRUE, expand = FALSE))
  dir.create(folder, mode = "0700")
  folder <- normalizePath(folder)

  tables <- c(tables, settings[kinds[names(settings)] == "table"])
  dropped <- c(unlist(settings[["drop"]]), if (command == "release") without_role(names(tables[[1]]), settings))
  placed <- Map(place_table, tables, names(tables), folder, list(dropped))
  paths <- lapply(placed, function(table) table$path)
  is_setting <- names(paths) %in% names(kinds)
  settings[names(paths)[is_setting]] <- paths[is_setting]

  columns <- placed[[1]]$columns
  settings <- declare_columns(place_key(settings, folder), placed)
  output <- private_output(settings, kinds, folder, from_frame = !is.null(columns))
  settings <- utils::modifyList(list(report = file.path(folder, "report.html")), settings)
  if (!is.null(output)) {
    settings[c("output", "raw_csv")] <- list(output, TRUE)
  }

  flags <- Map(spell_flag, names(settings), kinds[names(settings)], settings)
  doubts <- if (!is.null(columns)) declare_doubts(command, tables[[1]], columns, settings)
  words <- unlist(c(command, flags, doubts, "--json", "--quiet", "--", paths[!is_setting]), use.names = FALSE)
  result <- read_result(execute(words, folder), kinds, settings, folder, names(index_of(tables[[1]])))
  if (command == "audit") {
    result$passed <- result$report$passed && length(result$report$required) > 0 && nrow(result$doubts) == 0
  }

  if (!is.null(output) && file.exists(output)) {
    result$data <- like_input(read_frame(output, if (command != "groups") columns), tables[[1]])
  }
  result
}

# Returns the columns that a release is sure to leave out for lack of a role. Only the command can tell
# which columns a pattern, a config file or a preset stands for, so with any of those there are none.
without_role <- function(columns, settings) {
  naming <- c("qi", "sensitive", "keep", "person", "item", "pseudonym", "shift_dates", "sample_weight", "household")
  named <- tolower(unlist(settings[naming]))

  drops_rest <- !is.null(settings[["qi"]]) && all(settings[["rest"]] == "drop")
  is_plain <- all(named %in% tolower(columns)) && !any(c("config", "preset", "layout") %in% names(settings))
  if (drops_rest && is_plain) trimws(columns[!tolower(columns) %in% named])
}

# Returns the path of a table. For a data frame it is that of a copy, and comes with a description of the columns.
place_table <- function(table, name, folder, dropped) {
  if (is.data.frame(table)) {
    path <- file.path(folder, name) # so that messages name what the user gave
    return(list(path = path, columns = write_frame(table, path, dropped)))
  }
  if (!is.character(table) || length(table) != 1) {
    refuse(sprintf("`%s` is a data frame or the path of a file", name))
  }
  list(path = path.expand(table))
}

place_key <- function(settings, folder) {
  key <- settings[["key"]]
  file <- settings[["key_file"]]

  # A key that is mistaken for its file would show in the list of processes.
  if (!is.null(file) && !isTRUE(is.character(file) && file.exists(file))) {
    refuse("`key_file` names no file; the key itself goes into `key`")
  }
  if (is.null(key)) {
    return(settings)
  }
  if (!is.null(file)) {
    refuse("give either `key` or `key_file`")
  }

  settings[["key"]] <- NULL
  settings$key_file <- file.path(folder, "key")
  writeBin(if (is.raw(key)) key else charToRaw(enc2utf8(key)), settings$key_file)
  settings
}

# Adds the settings that say what a CSV file cannot. The user's types come last, and win.
declare_columns <- function(settings, placed) {
  types <- unlist(lapply(placed[[1]]$columns, function(column) column$type))
  if (length(types) > 0 && !left_to_config(settings, "type")) {
    settings$type <- c(assignments(types), assignments(settings[["type"]]))
  }

  absent <- unlist(lapply(placed, function(table) lapply(table$columns, function(column) column$absent)))
  known <- if (is.null(settings[["missing"]])) default_missing else settings[["missing"]]
  if (!all(absent %in% c("", known)) && !left_to_config(settings, "missing")) {
    settings$missing <- setdiff(c(known, absent), "")
  }

  # These settings hold for every table of the call, so they would misread a file among the data frames.
  if (!any(vapply(placed, function(table) is.null(table$columns), NA))) {
    settings[c("header", "separator", "encoding")] <- list(TRUE, ",", "utf-8")
  }
  settings
}

# Reports whether only the config file has a setting, which a flag would replace unseen.
left_to_config <- function(settings, name) {
  config <- settings[["config"]]
  if (!is.null(settings[[name]]) || is.null(config) || !file.exists(config)) {
    return(FALSE)
  }
  lines <- readLines(config, warn = FALSE, skipNul = TRUE) # it may be UTF-16
  any(grepl(sprintf("^[^#]*\\b%s\\W?\\s*:", name), lines, ignore.case = TRUE, perl = TRUE, useBytes = TRUE))
}

# Returns the file through which the rows come back, or NULL if none do.
private_output <- function(settings, kinds, folder, from_frame) {
  if (from_frame && !is.null(settings[["output"]])) {
    refuse("`output` would lose a data frame's types and labels; write the result's data with R, as with haven")
  }
  has_no_rows <- !is.null(c(settings[["output"]], settings[["write_model"]])) || isTRUE(settings[["dry_run"]])
  if ("output" %in% names(kinds) && !has_no_rows) file.path(folder, "result.csv")
}
