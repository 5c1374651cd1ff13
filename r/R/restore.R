# Gives a released column the type of its original, if that holds its values. Labels such as [30..39] stay text.

# These attributes make a column's type.
typing_attributes <- c("class", "tzone", "units", "labels", "na_values", "na_range")

# The attributes that haven reads from a file and that say nothing of any person.
display_attributes <- c("format.stata", "format.spss", "format.sas", "display_width")

restore_column <- function(cells, column) {
  texts <- unique(cells)
  known <- match(texts, column$texts)
  known[is.na(known)] <- match(texts[is.na(known)], trimws(column$texts)) # kith trims the white space around a value
  absent <- texts %in% column$absent | (texts == "" & is.na(known))

  restore <- if (is.factor(column$original)) restore_factor else restore_values
  values <- restore(texts, known, absent, column)

  restored <- values[match(cells, texts)]
  kept <- c(
    "label",
    if (identical(class(values), class(column$original))) display_attributes,
    if (identical(levels(values), levels(column$original))) "contrasts"
  )
  kept <- intersect(kept, names(attributes(column$original)))
  attributes(restored)[kept] <- attributes(column$original)[kept]
  restored
}

restore_factor <- function(texts, known, absent, column) {
  is_label <- is.na(known) & !absent
  codes <- as.integer(column$values)[known]

  # A level that no row holds may be a value that the release hides, or that of a person who was left out.
  used <- sort(unique(codes))
  labels <- sort(texts[is_label])
  codes <- replace(match(codes, used), is_label, length(used) + match(texts[is_label], labels))
  levels <- c(levels(column$original)[used], labels)

  # Labels have no place in the order.
  is_ordered <- is.ordered(column$original) && !any(is_label)
  structure(codes, levels = levels, class = c(if (is_ordered) "ordered", "factor"))
}

restore_values <- function(texts, known, absent, column) {
  original <- column$original
  is_new <- is.na(known) & !absent
  parsed <- parse_values(texts[is_new], original)
  if (is.null(parsed)) {
    return(as_labels(texts, known, column))
  }

  bare <- as.vector(unclass(column$values))[known]
  bare[is_new] <- parsed
  attributes(bare) <- attributes(original)[intersect(typing_attributes, names(attributes(original)))]
  fit_labels(bare)
}

# Reads the values that the original does not hold, such as means. Returns NULL if one is not of its type.
parse_values <- function(texts, original) {
  if (length(texts) == 0 || is.character(original)) {
    return(as.vector(texts, typeof(original)))
  }
  if (inherits(original, time_classes)) {
    return(parse_times(texts, original))
  }
  if (!all(is_number(texts)) || inherits(original, c("integer64", "logical"))) {
    return(NULL)
  }

  numbers <- as.numeric(texts)
  if (is.integer(original) && all(numbers %% 1 == 0)) as.integer(numbers) else numbers
}
