# Spells a column for kith.

# kith takes whole numbers for codes if there are no more than this many.
most_codes <- 12

# A description has the column's distinct `values`, their `texts`, each row's `codes` into both,
# the texts that are `absent` values, and the `type` to declare if kith could not detect it.
describe_column <- function(column, name) {
  if (inherits(column, "POSIXlt")) {
    column <- as.POSIXct(column)
  }
  if (!is.atomic(column) || NCOL(column) != 1) {
    refuse(sprintf("column \"%s\" holds lists or a matrix; give it one value in each row, or remove it", name))
  }

  # R's own matching takes all of haven's tagged missing values for one.
  keys <- if (inherits(column, "integer64")) as.character(column) else as.vector(unclass(column))
  tags <- missing_tags(column)
  codes <- match(keys, keys)
  codes[!is.na(tags)] <- match(tags, tags)[!is.na(tags)]
  if (is.double(keys)) {
    codes[is.na(keys) & is.na(tags)] <- match(TRUE, is.na(keys) & is.na(tags))
  }
  first <- which(codes == seq_along(codes))

  values <- column[first]
  spelled <- spell_missing(spell_values(values), values)
  c(spelled, list(name = name, original = column, values = values, codes = match(codes, first)))
}

missing_tags <- function(column) {
  if (is.double(column) && anyNA(unclass(column)) && requireNamespace("haven", quietly = TRUE)) {
    return(haven::na_tag(as.vector(unclass(column))))
  }
  rep(NA_character_, length(column))
}

# Returns `texts`, with NA for a missing value, and perhaps a `type`.
spell_values <- function(values) {
  if (is.factor(values)) {
    return(list(texts = as.character(values), type = "text"))
  }
  if (inherits(values, c("Date", "integer64"))) {
    return(list(texts = as.character(values)))
  }
  if (inherits(values, "POSIXct")) {
    return(list(texts = spell_times(values)))
  }

  bare <- as.vector(unclass(values))
  texts <- replace(as_text(bare), is.na(bare), NA)
  if (is.numeric(bare) && !is.null(attr(values, "labels", exact = TRUE))) {
    return(spell_labelled(values, texts))
  }
  list(texts = texts)
}

# Writes the clock of the column's zone, to the microsecond. R's own format cuts fractions off and does not round.
spell_times <- function(values) {
  microseconds <- round(as.numeric(values) * 1e6)
  whole <- .POSIXct(microseconds %/% 1e6, attr(values, "tzone"))
  fraction <- sub("\\.?0*$", "", sprintf(".%06.0f", microseconds %% 1e6))
  replace(paste0(format(whole, "%Y-%m-%d %H:%M:%S"), fraction), is.na(values), NA)
}

# Labelled numbers are codes, which are never averaged. Among quantities, such as 99 for "refused", each
# becomes a text, so that it stands beside the scale.
spell_labelled <- function(values, texts) {
  bare <- as.vector(unclass(values))
  present <- !is.na(bare) & !is_user_missing(values)
  labels <- attr(values, "labels")
  labelled <- present & bare %in% labels

  few <- sum(present) <= most_codes && all(bare[present] %% 1 == 0)
  if (few || all(labelled[present])) {
    return(list(texts = texts, type = if (any(present)) "code"))
  }

  texts[labelled] <- sprintf("%s (%s)", names(labels)[match(bare[labelled], labels)], texts[labelled])
  list(texts = texts, type = "quantity")
}

is_user_missing <- function(values) {
  bare <- as.vector(unclass(values))
  range <- attr(values, "na_range")
  in_range <- if (is.null(range)) FALSE else bare >= range[1] & bare <= range[2]
  !is.na(bare) & (bare %in% attr(values, "na_values") | in_range)
}

# Gives each kind of missing value a text of its own, since a recipient can tell them apart.
spell_missing <- function(spelled, values) {
  texts <- spelled$texts
  tags <- missing_tags(values)
  declared <- is_user_missing(values)
  absent <- is.na(texts) | declared

  texts[declared] <- paste("missing", texts[declared])
  texts[!is.na(tags)] <- paste0(".", tags[!is.na(tags)])
  unused <- setdiff(c(default_missing, ""), trimws(texts))
  texts[is.na(texts)] <- unused[1]

  list(texts = texts, type = spelled$type, absent = texts[absent])
}
