# Spells R's values as the command's flags.

# Returns the words for one argument. Each is --flag=value, so that no value can pass for a flag.
spell_flag <- function(name, kind, value) {
  if (inherits(value, "formula")) {
    value <- deparse1(value)
  }
  if (inherits(value, "difftime")) {
    value <- as.numeric(value, units = "secs")
  }
  check_argument(name, kind, value)

  text <- switch(kind,
    switch = tolower(value),
    duration = if (is.numeric(value)) sprintf("%fs", as.numeric(value)) else value,
    path = path.expand(value),
    paths = assignments(lapply(as.list(value), path.expand)),
    pairs = csv_line(assignments(value)),
    texts = csv_line(as_text(unlist(value))),
    integers = paste(as_text(unlist(value)), collapse = ","),
    as_text(value)
  )
  sprintf("--%s=%s", chartr("_", "-", name), text)
}

check_argument <- function(name, kind, value) {
  if (anyNA(value)) {
    refuse(sprintf("`%s` cannot be NA", name))
  }
  if (!kind %in% c("texts", "pairs", "integers", "paths") && length(value) != 1) {
    refuse(sprintf("`%s` takes one value", name))
  }
  if (kind %in% c("integer", "integers") && !all(grepl("^-?[0-9]+$", as_text(unlist(value))))) {
    refuse(sprintf("`%s` takes whole numbers", name))
  }
  if (name == "qi" && length(value) == 0) {
    refuse("`qi` is empty; leave it out to take every column that has no role")
  }
}

# Flattens a vector or a list. An element with a name gives NAME=VALUE for each of its values.
assignments <- function(value) {
  prefixes <- if (is.null(names(value))) character(length(value)) else sub("(.)$", "\\1=", names(value))
  as.character(unlist(Map(function(prefix, values) paste0(prefix, as_text(values)), prefixes, value)))
}

csv_line <- function(texts) {
  paste(csv_quote(texts), collapse = ",")
}

csv_quote <- function(texts) {
  sprintf("\"%s\"", gsub("\"", "\"\"", enc2utf8(texts), fixed = TRUE))
}

# Writes numbers without an exponent, since kith reads 1e+05 as text, and with the digits that tell them apart.
as_text <- function(values) {
  if (!is.double(values)) {
    return(as.character(values))
  }

  short_digits <- 15
  all_digits <- 17
  texts <- trimws(formatC(values + 0, digits = short_digits, format = "fg", decimal.mark = "."))
  inexact <- which(is.finite(values) & suppressWarnings(as.numeric(texts)) != values)
  texts[inexact] <- trimws(formatC(values[inexact], digits = all_digits, format = "fg", decimal.mark = "."))
  texts
}
