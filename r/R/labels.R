# Keeps haven's value labels readable in a release, and keeps them from giving a value away.

# In a column of text, a labelled value is shown by its label.
as_labels <- function(texts, known, column) {
  labels <- attr(column$original, "labels", exact = TRUE)
  bare <- as.vector(unclass(column$values))[known]
  label <- match(bare, labels, incomparables = NA)

  is_named <- !is.na(label)
  texts[texts %in% c("", column$absent)] <- NA
  texts <- replace(texts, is_named, names(labels)[label[is_named]])

  if (identical(column$type, "code") && length(labels) > 0) name_codes(texts, column) else texts
}

# A range of codes means nothing without the value labels, so one that covers all of them becomes *. Any other lists
# its labels, but only if every code has one.
name_codes <- function(texts, column) {
  codes <- sort(as.vector(unclass(column$values))[!column$texts %in% column$absent])
  labels <- attr(column$original, "labels", exact = TRUE)
  if (!all(codes %in% labels)) {
    return(texts)
  }

  for (at in grep("^[[{]", texts)) {
    covered <- codes[covers(texts[at], codes)]
    if (length(covered) > 0) {
      listed <- paste(names(labels)[match(covered, labels)], collapse = "|")
      texts[at] <- if (length(covered) == length(codes)) "*" else paste0("{", listed, "}")
    }
  }
  texts
}

# Reports which codes a label such as [0..9] or {[..3]|9} covers. It covers none if it has any other part.
covers <- function(label, codes) {
  parts <- strsplit(gsub("[][{}]", "", label), "|", fixed = TRUE)[[1]]
  lows <- sub("\\.\\..*", "", parts)
  highs <- sub(".*\\.\\.", "", parts)
  if (!all(is_number(setdiff(c(lows, highs), "")))) {
    return(FALSE)
  }

  lows <- as.numeric(sub("^$", "-Inf", lows))
  highs <- as.numeric(sub("^$", "Inf", highs))
  vapply(codes, function(code) any(lows <= code & code <= highs), NA)
}

# Reports for each value label whether a row holds its value.
labels_in_use <- function(values) {
  labels <- attr(values, "labels", exact = TRUE)
  held <- labels %in% as.vector(unclass(values))
  held & (!is.na(labels) | missing_tags(labels) %in% missing_tags(values))
}

# A label that no row holds must go, as a level must.
fit_labels <- function(values) {
  labels <- attr(values, "labels", exact = TRUE)
  if (is.null(labels)) {
    return(values)
  }
  labels <- labels[labels_in_use(values)]

  # haven wants the labels in the type of the values, and means turn integers into doubles.
  storage.mode(labels) <- typeof(values)
  classes <- sub("^integer$", typeof(values), oldClass(values))
  structure(unclass(values), labels = if (length(labels) > 0) labels, class = classes)
}
