# What a call returns.

# Returns the result without its data, or stops with the command's error or its doubts.
read_result <- function(process, kinds, settings, folder, index_names) {
  if (!nzchar(process$stdout)) {
    cause <- sub("^kith: ", "", without_folder(process$stderr, folder))
    refuse(if (nzchar(cause)) without_flags(cause, kinds) else paste("kith ended with", process$status))
  }

  json <- without_folder(process$stdout, gsub("\\", "\\\\", folder, fixed = TRUE))
  report <- jsonlite::parse_json(json)
  if (!is.null(report[["error"]])) {
    finding <- read_findings(list(report$error), kinds)
    if (finding$code == "unknown_column" && finding$column %in% index_names) {
      finding$message <- sprintf("\"%s\" is in the panel's index; make it a column", finding$column)
    }
    refuse(finding$message, finding = finding, class = if (process$status == exit_unmet) "kith_unmet")
  }
  if (!process$status %in% c(0, exit_unmet)) {
    refuse(without_flags(without_folder(process$stderr, folder), kinds))
  }

  findings <- read_findings(report$warnings, kinds)
  doubts <- findings[findings$doubt, c("code", "column", "message", "fixes")]
  if (nrow(doubts) > 0 && isTRUE(settings[["strict"]])) {
    message <- paste(c("the verdict is in doubt:", doubts$message), collapse = "\n- ")
    refuse(message, doubts = doubts, class = "kith_doubt")
  }
  for (message in findings$message[!findings$accepted]) {
    warning(warningCondition(message, class = "kith_warning"))
  }

  html <- if (grepl("\\.html?$", settings$report, ignore.case = TRUE)) read_page(settings$report, folder)
  head <- without_flags(head_of(html), kinds)
  structure(
    list(
      verdict = head[1],
      summary = c(head[-1], left_out_line(report)),
      report = jsonlite::parse_json(json, simplifyVector = TRUE),
      doubts = doubts,
      html = html
    ),
    class = "kith_result"
  )
}

left_out_line <- function(report) {
  release <- if (is.null(report[["releases"]])) report else report$releases[[1]]
  columns <- unlist(release[["left_out"]])
  if (length(columns) > 0) {
    sprintf("Left out, since they have no role: %s. rest = \"keep\" publishes them.", toString(columns))
  }
}

without_folder <- function(text, folder) {
  gsub(paste0(folder, "/"), "", text, fixed = TRUE)
}

# The page names the private file that the rows came back through, which is gone.
read_page <- function(path, folder) {
  page <- gsub(paste0(" are in ", folder, "/result.csv."), " are in the result's data.", read_text(path), fixed = TRUE)
  gsub(" Written to result.csv.", "", without_folder(page, folder), fixed = TRUE)
}

# Returns the verdict of a report, and the lines below it.
head_of <- function(html) {
  matches <- function(pattern, text) unlist(regmatches(text, gregexpr(pattern, text, perl = TRUE)))
  header <- matches("(?s)<header.*?</header>", as.character(html))
  lines <- matches("(?s)<p[^>]*>(?:[\u2713\u2717\u26a0] )?\\K.*?(?=</p>)", as.character(header))

  entities <- c("&#34;" = "\"", "&#39;" = "'", "&#43;" = "+", "&lt;" = "<", "&gt;" = ">", "&amp;" = "&")
  for (entity in names(entities)) {
    lines <- gsub(entity, entities[[entity]], lines, fixed = TRUE)
  }
  lines
}

print.kith_result <- function(x, ...) {
  writeLines(strwrap(c(stats::na.omit(x$verdict), x$summary, sprintf("Doubt: %s.", x$doubts$message))))

  # Only kith_inspect suggests roles.
  columns <- x$report[["columns"]]
  writeLines(sprintf("  %s: %s", columns[["name"]], columns[["suggested_role"]]))

  writeLines(paste0("See ", paste0("$", setdiff(names(x), c("verdict", "summary")), collapse = ", "), "."))
  invisible(x)
}
