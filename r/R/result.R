# What a call returns.

# Returns the result without its data, or stops with the command's error or its doubts.
read_result <- function(process, kinds, settings, folder) {
  if (!nzchar(process$stdout)) {
    cause <- sub("^kith: ", "", without_folder(process$stderr, folder))
    refuse(if (nzchar(cause)) without_flags(cause, kinds) else paste("kith ended with", process$status))
  }

  json <- without_folder(process$stdout, gsub("\\", "\\\\", folder, fixed = TRUE))
  report <- jsonlite::parse_json(json)
  if (!is.null(report[["error"]])) {
    finding <- read_findings(list(report$error), kinds)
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

  html <- if (grepl("\\.html?$", settings$report, ignore.case = TRUE)) read_text(settings$report)
  structure(
    list(
      verdict = verdict_of(html),
      report = jsonlite::parse_json(json, simplifyVector = TRUE),
      doubts = doubts,
      html = html
    ),
    class = "kith_result"
  )
}

without_folder <- function(text, folder) {
  gsub(paste0(folder, "/"), "", text, fixed = TRUE)
}

verdict_of <- function(html) {
  pattern <- "(?s)<p class=\"verdict\">(?:[\u2713\u2717\u26a0] )?(.*?)</p>"
  verdict <- unlist(regmatches(html, regexec(pattern, as.character(html), perl = TRUE)))[2]

  entities <- c("&#34;" = "\"", "&#39;" = "'", "&#43;" = "+", "&lt;" = "<", "&gt;" = ">", "&amp;" = "&")
  for (entity in names(entities)) {
    verdict <- gsub(entity, entities[[entity]], verdict, fixed = TRUE)
  }
  verdict
}

print.kith_result <- function(x, ...) {
  writeLines(strwrap(c(x$verdict, sprintf("Doubt: %s.", x$doubts$message))))
  writeLines(paste0("See ", paste0("$", setdiff(names(x), "verdict"), collapse = ", "), "."))
  invisible(x)
}
