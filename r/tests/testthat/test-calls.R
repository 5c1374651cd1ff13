leftovers <- function() list.files(tempdir(), "^kith-")

test_that("every command runs", {
  expect_equal(kith_inspect(people)$report$rows, nrow(people))
  expect_false(kith_audit(people, k = 5)$passed)

  result <- quietly(kith_release(people, k = 5, sensitive = "visits", weight = c(age = 2), time_limit = 30))
  expect_output(print(result), "at least")
  expect_false(grepl("Written to", result$html))
  expect_true(quietly(kith_audit(result$data, k = 5, sensitive = "visits", original = people))$passed)
  expect_length(quietly(kith_compare(people, result$data, model = visits ~ age))$report$model$shift, 1)

  expect_equal(nrow(quietly(kith_solve(people, k = 3))$data), 3)
  expect_equal(nrow(quietly(kith_groups(people, k = 3, top = 2))$data), 2)
  expect_length(leftovers(), 0)
})

test_that("an audit that requires nothing has not passed", {
  result <- kith_audit(people)
  expect_false(result$passed)
  expect_match(result$verdict, "requirement with `k`")
})

test_that("a printed result says what was found", {
  expect_output(print(kith_inspect(people)), "age: qi")
  expect_output(print(quietly(kith_compare(people, people, model = visits ~ age, strict = FALSE))), "conclusions")
})

test_that("a doubt is an error until it is accepted", {
  people$email <- sprintf("p%d@example.org", seq_len(nrow(people)))

  error <- expect_error(kith_release(people, k = 5, keep = "email"), "drop = \"email\"", class = "kith_doubt")
  expect_equal(error$doubts$fixes[[1]]$action[1], "drop")
  expect_length(leftovers(), 0)

  expect_equal(quietly(kith_release(people, k = 5, keep = "email", strict = FALSE))$doubts$column[1], "email")
  expect_equal(nrow(quietly(kith_release(people, k = 5, keep = "email", accept = "email"))$doubts), 0)
})

test_that("errors say why", {
  expect_error(kith_release(people, k = 5, qi = "agee"), "agee", class = "kith_error")
  expect_error(kith_release(people, k = 500), class = "kith_unmet")
  expect_error(kith_release(people, k = 5, seed = -1), "`seed`")
  expect_error(kith_release(cbind(people, AGE = 1), k = 5), "\"AGE\"")
  expect_error(kith_release(people, 2.5), "`k` takes whole numbers")
  expect_error(kith_release(people, 5, qi = character()), "`qi` is empty")
  expect_error(kith_release(people[0, ], 5), "^data has no rows")
  expect_error(kith_release(people, 5, pseudonym = "age"), "kith generate key")

  program <- Sys.getenv("KITH")
  on.exit(Sys.setenv(KITH = program))
  Sys.setenv(KITH = "no-such-program")
  expect_error(kith_inspect(people), "go install")
  expect_length(leftovers(), 0)
})

test_that("a key gives the pseudonyms of its file", {
  key <- "3f9c1b7e5a2d8c4f6e0b9a7d1c3e5f82b4d6a8c0e2f41357968ace0bdf135790"
  file <- tempfile()
  writeLines(key, file)
  people$id <- seq_len(nrow(people))

  release <- function(...) quietly(kith_release(people, k = 5, pseudonym = "id", strict = FALSE, ...))$data
  expect_identical(release(key = key), release(key_file = file))
  expect_error(release(key_file = key), "names no file")
})

test_that("an interrupt ends the program and leaves nothing", {
  skip_on_os("windows")
  script <- tempfile()
  started <- tempfile()
  writeLines(c("#!/bin/sh", paste("echo $$ >", started), "sleep 0.3", "kill -INT $PPID", "exec sleep 600"), script)
  Sys.chmod(script, "700")

  program <- Sys.getenv("KITH")
  on.exit(Sys.setenv(KITH = program))
  Sys.setenv(KITH = script)

  expect_equal(tryCatch(kith_inspect(people), interrupt = function(e) "interrupted"), "interrupted")
  expect_false(tools::pskill(as.integer(readLines(started)), 0))
  expect_length(leftovers(), 0)
})

test_that("the summary names the columns without a role, and no private file", {
  summary_of <- function(call) paste(quietly(call)$summary, collapse = " ")
  expect_match(summary_of(kith_release(people, k = 5, qi = c("age", "sex"))), "no role: region, visits. rest = ")
  expect_false(grepl("no role", summary_of(kith_release(people, k = 5, qi = "age", rest = "drop"))))
  expect_match(summary_of(kith_solve(people, k = 3)), "are in the result's data.")
})
