# Gives a released column the type of its original, if that holds its values. Labels such as [30..39] stay text.

restore_column <- function(cells, column) {
  texts <- unique(cells)
  known <- match(texts, trimws(column$texts)) # kith trims the white space around a value
  absent <- texts %in% column$absent | (texts == "" & is.na(known))
  hides <- !all(trimws(column$texts) %in% c(texts, column$absent))

  values <- if (is.factor(column$original)) {
    restore_factor(texts, known, absent, column, hides)
  } else {
    restore_values(texts, known, absent, column, hides)
  }

  restored <- values[match(cells, texts)]
  kept <- intersect(c("label", if (identical(class(values), class(column$original))) display_attributes),
                    names(attributes(column$original)))
  attributes(restored)[kept] <- attributes(column$original)[kept]
  restored
}

# The attributes that haven reads from a file and that say nothing of any person.
display_attributes <- c("format.stata", "format.spss", "format.sas", "display_width")

restore_factor <- function(texts, known, absent, column, hides) {
  is_label <- is.na(known) & !absent
  values <- replace(as.character(column$values)[known], is_label, texts[is_label])

  # If the release hides a value, the list of levels must not give it away. Labels have no place in the order.
  levels <- levels(column$original)
  if (hides) {
    levels <- levels[levels %in% values]
  }
  factor(values, union(levels, sort(texts[is_label])), ordered = is.ordered(column$original) && !any(is_label))
}

restore_values <- function(texts, known, absent, column, hides) {
  original <- column$original
  is_new <- is.na(known) & !absent
  parsed <- parse_values(texts[is_new], original)
  if (is.null(parsed)) {
    return(as_labels(texts, known, column))
  }

  bare <- as.vector(unclass(column$values))[known]
  bare[is_new] <- parsed
  typing <- c("class", "tzone", "units", "labels", "na_values", "na_range")
  attributes(bare) <- attributes(original)[intersect(typing, names(attributes(original)))]
  fit_labels(bare, hides)
}

# Reads the values that the original does not hold, such as means. Returns NULL if one is not of its type.
parse_values <- function(texts, original) {
  if (length(texts) == 0 || is.character(original)) {
    return(as.vector(texts, typeof(original)))
  }
  if (inherits(original, c("Date", "POSIXct"))) {
    return(parse_days(texts, original))
  }
  if (!all(is_number(texts)) || inherits(original, c("integer64", "logical"))) {
    return(NULL)
  }

  numbers <- as.numeric(texts)
  if (is.integer(original) && all(numbers %% 1 == 0)) as.integer(numbers) else numbers
}

# What is less than a whole date, such as a month that a rule left, must not become its first day.
parse_days <- function(texts, original) {
  if (!all(grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}( [0-9:.]+)?$", texts))) {
    return(NULL)
  }
  if (inherits(original, "Date")) {
    return(as.numeric(as.Date(texts)))
  }
  as.numeric(as.POSIXct(texts, tz = c(attr(original, "tzone"), "")[1]))
}

# In a column of text, a labelled value is shown by its label.
as_labels <- function(texts, known, column) {
  labels <- attr(column$original, "labels", exact = TRUE)
  bare <- as.vector(unclass(column$values))[known]
  label <- match(bare, labels, incomparables = NA)

  is_named <- !is.na(label)
  texts[texts %in% c("", column$absent)] <- NA
  replace(texts, is_named, names(labels)[label[is_named]])
}

# If the release hides a value, the list of labels must not give it away.
fit_labels <- function(values, hides) {
  labels <- attr(values, "labels", exact = TRUE)
  if (is.null(labels)) {
    return(values)
  }

  if (hides) {
    labels <- labels[labels %in% unclass(values) | is.na(labels)]
  }

  # haven wants the labels in the type of the values, and means turn integers into doubles.
  storage.mode(labels) <- typeof(values)
  classes <- sub("^integer$", typeof(values), oldClass(values))
  structure(unclass(values), labels = if (length(labels) > 0) labels, class = classes)
}
