# Takes a data frame to a CSV file, which R writes without any compiled package, and back.

# Returns the description of each column, by the name that kith reads.
write_frame <- function(frame, path, dropped) {
  names <- trimws(enc2utf8(names(frame)))
  unclear <- is.na(names) | !nzchar(names) | duplicated(tolower(names))
  if (any(unclear)) {
    # kith would rename it, and a role could then miss its column.
    refuse(sprintf("the column name \"%s\" is empty or repeats, whatever its case; rename it", names[unclear][1]))
  }

  readable <- Map(readable_column, unclass(frame), names, list(dropped))
  columns <- stats::setNames(Map(describe_column, readable, names(frame)), names)
  cells <- lapply(unname(columns), function(column) csv_quote(column$texts)[column$codes])

  file <- file(path, "wb")
  on.exit(close(file))
  writeLines(c(csv_line(names), do.call(paste, c(cells, sep = ","))), file, useBytes = TRUE)
  columns
}

# Each column that has a description gets its type back.
read_frame <- function(path, columns) {
  frame <- utils::read.csv(
    path,
    colClasses = "character", na.strings = character(), check.names = FALSE, blank.lines.skip = FALSE,
    encoding = "UTF-8"
  )
  names(frame) <- sub("^\ufeff", "", names(frame))

  for (at in seq_along(frame)) {
    column <- columns[[names(frame)[at]]]
    if (is.null(column)) {
      frame[[at]] <- guess_type(frame[[at]])
    } else {
      frame[[at]] <- restore_column(frame[[at]], column)
      names(frame)[at] <- column$name
    }
  }
  frame
}

# A tibble stays a tibble, and a data.table a data.table. Other classes may keep original rows in attributes.
like_input <- function(frame, input) {
  if (inherits(input, "data.table") && requireNamespace("data.table", quietly = TRUE)) {
    return(data.table::as.data.table(frame))
  }
  if (inherits(input, "tbl_df")) {
    class(frame) <- c("tbl_df", "tbl", "data.frame")
  }
  frame
}

# Reads texts as numbers if all are, but leaves codes such as 02138, and those too long for a number.
guess_type <- function(texts) {
  texts[texts == ""] <- NA
  if (all(is_number(texts) | texts %in% c(NA, "NA")) && !any(grepl("^0[0-9]", texts))) {
    return(utils::type.convert(texts, as.is = TRUE, numerals = "no.loss"))
  }
  texts
}

is_number <- function(texts) {
  grepl("^-?[0-9]+(\\.[0-9]+)?$", texts)
}
