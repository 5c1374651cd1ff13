# Spells a column for kith.

# kith takes whole numbers for codes if there are no more than this many.
most_codes <- 12

# Another class may store something other than it shows, as lubridate's periods do.
known_classes <- c(
  "logical", "integer", "numeric", "double", "character", "factor", "ordered", "integer64", "AsIs",
  "Date", "IDate", "POSIXct", "POSIXt", "difftime", "hms",
  "haven_labelled", "haven_labelled_spss", "vctrs_vctr", "labelled"
)

# These classes only add methods to the values that they show.
wrapping_classes <- c("pseries", "glue", "table")

# Returns the column in a class that kith reads. One that is dropped is only reviewed, so its text will do.
readable_column <- function(column, name, dropped) {
  if (inherits(column, "POSIXlt")) {
    column <- as.POSIXct(column)
  }
  if (inherits(column, wrapping_classes)) {
    oldClass(column) <- setdiff(oldClass(column), c(wrapping_classes, "character"))
  }

  is_plain <- typeof(column) %in% c("logical", "integer", "double", "character") && NCOL(column) == 1
  if (is_plain && all(oldClass(column) %in% known_classes)) {
    return(column)
  }

  if (!tolower(name) %in% tolower(dropped)) {
    refuse(sprintf(
      "column \"%s\" is a %s, which kith cannot read; convert it to numbers, texts or dates, or use drop = \"%s\"",
      name, c(setdiff(class(column), "AsIs"), typeof(column))[1], name
    ))
  }
  if (is.null(dim(column))) as.character(column) else rep(NA, NROW(column))
}

# A description has the column's distinct `values`, their `texts`, each row's `codes` into both,
# the texts that are `absent` values, and the `type` to declare if kith could not detect it.
describe_column <- function(column, name) {
  keys <- if (inherits(column, "integer64")) as.character(column) else as.vector(unclass(column))
  codes <- match(keys, keys)

  # R's own matching takes all of haven's tagged missing values for one.
  if (is.double(keys)) {
    absent <- which(is.na(keys))
    kinds <- paste(missing_tags(keys[absent]), is.nan(keys[absent]))
    codes[absent] <- absent[match(kinds, kinds)]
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
  if (inherits(values, "integer64")) {
    return(list(texts = as.character(values)))
  }
  if (inherits(values, time_classes)) {
    return(list(texts = spell_times(values)))
  }

  bare <- as.vector(unclass(values))
  texts <- replace(as_text(bare), is.na(bare), NA)
  if (is.numeric(bare) && !is.null(attr(values, "labels", exact = TRUE))) {
    return(spell_labelled(values, texts))
  }
  list(texts = texts)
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

  # Besides NA there may be NaN, or a factor's level NA.
  unused <- setdiff(c(default_missing, ""), trimws(texts))
  texts[is.na(texts)] <- rep_len(unused, sum(is.na(texts)))

  list(texts = texts, type = spelled$type, absent = texts[absent])
}
