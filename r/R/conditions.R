# Words the command's warnings and errors for R, where a fix is an argument and not a flag.

refuse <- function(message, ..., class = NULL) {
  stop(errorCondition(message, ..., class = c(class, "kith_error")))
}

# Returns one row for each warning. The fixes of each are a data frame of action, column and value.
read_findings <- function(entries, kinds) {
  field <- function(name, type) vapply(entries, function(entry) entry[[name]], type)

  findings <- data.frame(
    code = field("code", ""),
    column = field("column", ""),
    message = vapply(entries, word_finding, "", kinds),
    doubt = field("doubt", NA),
    accepted = endsWith(field("message", ""), "(accepted)")
  )
  findings$fixes <- lapply(entries, function(entry) do.call(rbind, lapply(entry$fixes, as.data.frame)))
  findings
}

word_finding <- function(entry, kinds) {
  message <- entry$message
  if (length(entry$fixes) > 0 && startsWith(message, entry$cause)) {
    remedies <- vapply(entry$fixes, spell_fix, "", kinds)
    message <- paste0(entry$cause, "; remedy: ", paste(remedies, collapse = ", or "))
  }
  without_flags(message, kinds)
}

spell_fix <- function(fix, kinds) {
  quoted <- function(text) if (nzchar(text)) encodeString(text, quote = "\"") else "..."
  name <- chartr("-", "_", fix$action)
  subject <- if (nzchar(fix$column)) fix$column else fix$value

  if (name == "pairs") {
    return(sprintf("layout = \"pairs\", person = %s, item = %s", quoted(fix$column), quoted(fix$value)))
  }
  if (name == "key_file") {
    return("key_file = \"study.key\", which the command `kith generate key -o study.key` makes")
  }
  if (!name %in% names(kinds)) {
    return(if (nzchar(fix$value)) fix$value else fix$action)
  }

  value <- switch(kinds[[name]],
    switch = name != "keep_order", # keeping the order is the cause, never the remedy
    integers = if (nzchar(subject)) sprintf("c(%s)", subject) else "...",
    pairs = if (nzchar(fix$column)) sprintf("c(%s = %s)", quoted(fix$column), quoted(fix$value)) else quoted(subject),
    quoted(subject)
  )
  paste(name, "=", value)
}

# Names each flag in a text as the argument that stands for it.
without_flags <- function(text, kinds) {
  for (name in names(kinds)) {
    flag <- sprintf("(?<![\\w-])--%s(?![\\w-])", chartr("_", "-", name))
    text <- gsub(flag, sprintf("`%s`", name), text, perl = TRUE)
  }
  text <- sub("as in -k ", "as in k = ", sub("; see kith \\w+ --help$", "", text), fixed = TRUE)
  gsub("(?<![\\w-])-k\\b", "`k`", text, perl = TRUE)
}
