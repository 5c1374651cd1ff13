# The doubts that only a data frame can show. The command takes them into its verdict.

# These attributes describe columns, and hold nothing of any person.
frame_attributes <- c(
  "names", "row.names", "class", "label",
  "spec", "problems", # readr
  ".internal.selfref", "sorted", # data.table
  "codepage", "variable.labels" # foreign
)

# The cause goes into reports, so it quotes no value.
doubt <- function(code, cause, advice, column = "") {
  list(code = code, column = column, cause = cause, advice = advice)
}

# Returns the flags for what the copy of a frame cannot show. A command without such a verdict gets warnings.
declare_doubts <- function(command, frame, columns, settings) {
  counts_rows <- is.null(settings[["person"]]) && !left_to_config(settings, "person") &&
    !identical(settings[["layout"]], "pairs")
  doubts <- c(if (counts_rows) doubts_of_rows(frame), if (command == "audit") doubts_as_it_stands(frame, columns))

  if (command %in% c("release", "audit")) {
    return(vapply(doubts, function(one) paste0("--frame-doubt=", jsonlite::toJSON(one, auto_unbox = TRUE)), ""))
  }
  for (one in doubts) {
    warning(warningCondition(paste0(one$cause, "; ", one$advice), class = "kith_warning"))
  }
}

# A panel of plm keeps its people and times in an index, which may be no column. A column taken from it does too.
index_of <- function(frame) {
  index <- Find(is.data.frame, lapply(c(list(frame), unclass(frame)), attr, "index", exact = TRUE))
  unclass(index)[setdiff(names(index), names(frame))]
}

# One doubt stands for all parts of the index that repeat, since a panel's times repeat as its people do.
doubts_of_rows <- function(frame) {
  repeated <- sprintf("\"%s\"", names(Filter(anyDuplicated, index_of(frame))))
  if (length(repeated) > 0) {
    cause <- sprintf("the index repeats in %s, so several rows may be one person", paste(repeated, collapse = " and "))
    list(doubt("repeated_index", cause, "if it names people, make it a column and give it as `person`"))
  }
}

# dplyr keeps the values and rows of each group. They add nothing if the frame's own rows hold those values.
groups_add_nothing <- function(frame) {
  groups <- attr(frame, "groups", exact = TRUE)
  if (!is.data.frame(groups) || is.null(groups[[".rows"]])) {
    return(FALSE)
  }

  is_held <- function(key) key %in% names(frame) && all(groups[[key]] %in% frame[[key]])
  all(vapply(setdiff(names(groups), ".rows"), is_held, NA))
}

# An audit judges the frame that the user will publish, with all that is saved with it.
doubts_as_it_stands <- function(frame, columns) {
  doubts <- unlist(lapply(names(columns), function(name) doubts_of_column(columns[[name]], name)), recursive = FALSE)

  if (!identical(as.character(attr(frame, "row.names")), as.character(seq_len(nrow(frame))))) {
    cause <- "the row names are saved with the frame, and may name people or their rows in the original"
    doubts <- c(doubts, list(doubt("row_names", cause, "set them to NULL, or make them a column to audit them too")))
  }
  for (name in setdiff(names(attributes(frame)), c(frame_attributes, if (groups_add_nothing(frame)) "groups"))) {
    advice <- if (name == "groups") "use ungroup()" else "set it to NULL"
    cause <- sprintf("the attribute \"%s\" is saved with the frame, and is not audited", name)
    doubts <- c(doubts, list(doubt("attached_values", cause, advice)))
  }
  doubts
}

doubts_of_column <- function(column, name) {
  found <- function(code, what, advice) list(doubt(code, sprintf("column \"%s\" has %s", name, what), advice, name))
  original <- column$original
  known <- c(typing_attributes, display_attributes, "levels", "contrasts", "label", "dim")
  others <- setdiff(names(attributes(original)), known)

  unused_levels <- is.factor(original) && !all(seq_along(levels(original)) %in% as.integer(original))
  c(
    if (unused_levels || !all(labels_in_use(original))) {
      found("attached_values", "levels or labels that no row holds", "drop them, as droplevels() does")
    },
    if (length(others) > 0) {
      found("attached_values", sprintf("the attribute \"%s\", which is not audited", others[1]), "set it to NULL")
    },
    if (anyDuplicated(trimws(column$texts))) {
      found("merged_values", "values that differ too little for kith, as in white space", "trim or round them")
    }
  )
}
