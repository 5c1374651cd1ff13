# Spells dates and times for kith, and reads those that come back.

seconds_per_day <- 86400
clock_format <- "%Y-%m-%d %H:%M:%S"

time_classes <- c("Date", "POSIXct", "hms")

spell_times <- function(values) {
  if (inherits(values, "hms")) {
    return(spell_clocks(as.numeric(values)))
  }
  if (inherits(values, "POSIXct")) {
    return(spell_stamps(values))
  }

  # A date may hold a fraction of a day, which R does not show.
  days <- as.numeric(values)
  if (any(days %% 1 != 0, na.rm = TRUE)) spell_stamps(.POSIXct(days * seconds_per_day, "UTC")) else as.character(values)
}

# Writes the clock of the column's zone, to the microsecond. R's own format cuts fractions off and does not round.
spell_stamps <- function(values) {
  microseconds <- round(as.numeric(values) * 1e6)
  whole <- .POSIXct(microseconds %/% 1e6, attr(values, "tzone"))
  texts <- paste0(format(whole, clock_format), spell_fraction(microseconds))

  # Where the clocks go back and show one time twice, each gets its offset.
  twice <- texts %in% texts[duplicated(texts) & !duplicated(microseconds)]
  texts[twice] <- paste0(texts[twice], format(whole[twice], "%z"))
  replace(texts, is.na(values), NA)
}

# Writes seconds as hours, minutes and seconds. The hours may pass 24.
spell_clocks <- function(seconds) {
  microseconds <- round(abs(seconds) * 1e6)
  whole <- microseconds %/% 1e6
  texts <- sprintf("%02.0f:%02.0f:%02.0f", whole %/% 3600, whole %/% 60 %% 60, whole %% 60)
  replace(paste0(ifelse(seconds < 0, "-", ""), texts, spell_fraction(microseconds)), is.na(seconds), NA)
}

spell_fraction <- function(microseconds) {
  sub("\\.?0*$", "", sprintf(".%06.0f", microseconds %% 1e6))
}

parse_times <- function(texts, original) {
  if (inherits(original, "hms")) parse_clocks(texts) else parse_days(texts, original)
}

# Returns seconds, or NULL if a text is no time.
parse_clocks <- function(texts) {
  if (!all(grepl("^-?[0-9]+:[0-9]{2}:[0-9.]+$", texts))) {
    return(NULL)
  }
  parts <- strsplit(sub("^-", "", texts), ":", fixed = TRUE)
  ifelse(startsWith(texts, "-"), -1, 1) * vapply(parts, function(part) sum(as.numeric(part) * c(3600, 60, 1)), 0)
}

# What is less than a whole date, such as a month that a rule left, must not become its first day.
parse_days <- function(texts, original) {
  if (!all(grepl("^[0-9]{4}-[0-9]{2}-[0-9]{2}( [0-9:.]+([+-][0-9]{4})?)?$", texts))) {
    return(NULL)
  }

  # kith works by the clock, and only copies an offset from another value.
  texts <- sub("^(.{10})$", "\\1 00:00:00", sub("[+-][0-9]{4}$", "", texts))
  clocks <- as.POSIXct(texts, tz = "UTC")
  if (inherits(original, "Date")) {
    return(as.numeric(clocks) / seconds_per_day)
  }
  in_zone(clocks, c(attr(original, "tzone"), "")[1])
}

# Returns the instants at which a zone shows some clocks. A mean may fall into the hour that the clocks skip, and then
# moves on to its end, which is a whole quarter of an hour in every zone.
in_zone <- function(clocks, zone) {
  quarter <- 900
  shown <- format(clocks, clock_format)
  instants <- as.POSIXct(shown, tz = zone, format = clock_format)
  seconds <- as.numeric(instants) + as.numeric(clocks) %% 1

  skipped <- !is.na(clocks) & (is.na(instants) | format(instants, clock_format) != shown)
  if (any(skipped)) {
    seconds[skipped] <- in_zone(.POSIXct((as.numeric(clocks[skipped]) %/% quarter + 1) * quarter, "UTC"), zone)
  }
  seconds
}
