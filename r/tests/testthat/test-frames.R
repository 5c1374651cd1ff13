test_that("the rows are those of the command", {
  input <- tempfile(fileext = ".csv")
  write.csv(people, input, row.names = FALSE)

  for (recode in c("local", "tight", "mean", "typical")) {
    output <- tempfile(fileext = ".csv")
    flags <- c("-k5", "--recode", recode, "--sensitive", "visits", "--no-ledger", "-o", output)
    processx::run(find_program(), c("release", input, flags))
    want <- as.list(read.csv(output, encoding = "UTF-8"))

    for (data in list(people, input)) {
      got <- quietly(kith_release(data, k = 5, recode = recode, sensitive = "visits"))$data
      expect_equal(lapply(got, as.vector), want)
    }
  }
})

test_that("types and labels survive", {
  step <- rep(1:4, 10)
  frame <- tibble::tibble(
    whole = step,
    number = c(1e5, 1 / 3, NA, 1e-7)[step],
    flag = c(TRUE, FALSE, NA, TRUE)[step],
    text = c("NA", "", NA, "=a \"b\"\nc")[step],
    grade = ordered(c("low", "2", " high", NA)[step], c("low", "2", " high")),
    day = as.Date("2024-03-30") + c(0, 1, NA, 3)[step],
    time = as.POSIXct("2024-03-30 09:30:00", tz = "Europe/Paris") + step * 86400.25,
    serial = as.Date("2024-03-30") + step / 7,
    autumn = .POSIXct(1699158600 + 3600 * step, "America/New_York"),
    clock = hms::hms(c(0, 11400.5, -60, 90000)[step]),
    undefined = c(NaN, NA, 1, 2)[step],
    answer = addNA(factor(c("yes", "no", NA, NA)[step])),
    arm = `contrasts<-`(factor(step), value = contr.sum(4)),
    stay = as.difftime(as.numeric(step), units = "days"),
    stata = haven::labelled(
      c(1, 2, haven::tagged_na("a"), haven::tagged_na("b"))[step],
      c(yes = 1, no = 2, refused = haven::tagged_na("a")),
      label = "Agrees"
    ),
    spss = haven::labelled_spss(c(1, 2, 9, NA)[step], c(yes = 1, no = 2, unsure = 9), na_values = 9)
  )

  for (role in c("qi", "keep")) {
    got <- quietly(
      kith_release(frame, k = 5, recode = "typical", qi = "whole", rest = role, keep_order = TRUE, strict = FALSE)
    )$data
    expect_equal(got, frame)
    expect_identical(haven::na_tag(got$stata), haven::na_tag(frame$stata))
  }
})

test_that("new dates and numbers have the input's type, and a labelled number is not averaged", {
  frame <- data.frame(day = as.Date("2020-01-01") + (1:60)^2)
  frame$hours <- haven::labelled(c(1:50, rep(999L, 10)), c(refused = 999L))

  for (recode in c("mean", "typical")) {
    got <- quietly(kith_release(frame, k = 5, recode = recode, strict = FALSE))$data
    expect_s3_class(got$day, "Date")
    expect_identical(names(attr(got$hours, "labels")), "refused")
    expect_true(all(unclass(got$hours) <= 50 | unclass(got$hours) == 999))
    expect_s3_class(haven::as_factor(got$hours), "factor")
  }
})

test_that("levels, labels and row names do not give a hidden value away", {
  frame <- data.frame(job = factor(rep(c("nurse", "porter", "mayor"), c(10, 10, 1))), row.names = paste0("p", 1:21))
  frame$code <- haven::labelled(as.integer(frame$job), c(mayor = 1L, nurse = 2L, porter = 3L))

  for (recode in c("local", "typical")) {
    got <- quietly(kith_release(frame, k = 5, recode = recode))$data
    expect_false(any(grepl("mayor|p21", deparse(got))))
  }
})

test_that("an audit tells the kinds of missing value apart", {
  expect_equal(quietly(kith_audit(data.frame(a = "x", b = c("", NA)), strict = FALSE))$report$k, 1)
  expect_equal(quietly(kith_audit(data.frame(a = "x", b = haven::tagged_na("a", "b")), strict = FALSE))$report$k, 1)
})

test_that("a row of only missing values is still a person", {
  frame <- data.frame(x = rep(c("a", NA), 5), y = rep(c(1, NA), 5))
  expect_equal(nrow(quietly(kith_release(frame, k = 5, strict = FALSE))$data), 10)
  expect_equal(nrow(quietly(kith_release(frame["x"], k = 5, strict = FALSE))$data), 10)
})

pairs <- data.frame(sex = rep(c("f", "m"), 10))
with_column <- function(values) `$<-`(pairs, "v", values)

test_that("levels and labels do not name who was left out", {
  frame <- data.frame(sex = "f", job = factor(rep(c("nurse", "porter", "mayor"), c(10, 10, 1))))
  frame$code <- haven::labelled(as.numeric(frame$job), c(mayor = 1, nurse = 2, mayors = haven::tagged_na("a")))
  frame$name <- factor(NA, "mayor Ann")

  for (role in c("qi", "keep")) {
    got <- quietly(kith_release(frame[1:20, ], k = 5, qi = "sex", rest = role, strict = FALSE))$data
    expect_false(any(grepl("mayor", deparse(got))))
  }
})

test_that("a class that may store something other than it shows is refused, unless it is dropped", {
  period <- structure(rep(0, 20), years = 21:40, class = "Period")
  for (values in list(period, I(as.list(1:20)), matrix(1:40, 20), complex(20), as.raw(1:20))) {
    expect_error(kith_audit(with_column(values), k = 5), "column \"v\" is a", class = "kith_error")
    expect_named(quietly(kith_release(with_column(values), k = 5, drop = "v"))$data, "sex")
  }
})

test_that("a panel's index is a doubt", {
  panel <- structure(people, index = data.frame(nr = row %/% 3))
  expect_error(kith_release(panel, k = 5), "the index repeats in \"nr\"", class = "kith_doubt")
  expect_match(quietly(kith_release(panel, k = 5, strict = FALSE))$verdict, "^In doubt")
  expect_error(kith_release(panel, k = 5, person = "nr"), "in the panel's index")
  expect_null(attr(quietly(kith_release(panel, k = 5, accept = "repeated_index"))$data, "index"))

  people$age <- structure(people$age, class = c("pseries", "integer"), index = attr(panel, "index"))
  expect_error(kith_release(people, k = 5), "index repeats in \"nr\"", class = "kith_doubt")
})

test_that("an audit fails a row that only R's types make unique", {
  unique_rows <- list(
    .POSIXct(1699162200 + c(3600, rep(0, 19)), "America/New_York"),
    as.Date("2020-01-01") + (1:20) / 100,
    c(NaN, rep(NA, 19)),
    structure(c(1L, rep(NA, 19)), levels = NA_character_, class = "factor")
  )
  for (values in unique_rows) {
    expect_equal(quietly(kith_audit(with_column(values), k = 5, strict = FALSE))$report$k, 1)
  }
})

test_that("an audit doubts what only the frame shows", {
  frames <- list(
    row_names = `row.names<-`(pairs, paste("Ann", 1:20)),
    attached_values = structure(pairs, na.action = c(Ann = 21L)),
    attached_values = with_column(factor("nurse", c("nurse", "mayor"))),
    attached_values = with_column(haven::labelled(rep(1, 20), c(nurse = 1, mayor = 2))),
    attached_values = with_column(structure(rep(1, 20), before = 1:20)),
    merged_values = with_column(c("a ", rep("a", 19)))
  )
  for (at in seq_along(frames)) {
    result <- quietly(kith_audit(frames[[at]], k = 5, strict = FALSE))
    expect_equal(result$doubts$code, names(frames)[at])
    expect_false(result$passed)
    expect_true(kith_audit(frames[[at]], k = 5, accept = names(frames)[at])$passed)
  }
})

test_that("a mean of times lies among them, and their labels show clocks", {
  spring <- as.POSIXct("2023-03-12 01:30", tz = "America/New_York") + 60 * 0:59
  for (values in list(spring, hms::hms(hours = 1:60 / 3), as.Date("2020-01-01") + 1:60 / 7)) {
    got <- quietly(kith_release(data.frame(v = values), k = 20, recode = "mean", strict = FALSE))$data$v
    expect_identical(class(got), class(values))
    expect_true(all(got >= min(values) & got <= max(values)))
  }

  got <- quietly(kith_release(data.frame(v = hms::hms(hours = 10:19)), k = 5, recode = "tight", strict = FALSE))$data$v
  expect_match(got, "14:59|15:00")
})

test_that("a range of labelled codes is shown by its labels", {
  frame <- data.frame(v = haven::labelled(rep(c(1, 2, 3, 9), c(10, 3, 3, 10)), c(no = 1, some = 2, yes = 3, never = 9)))
  expect_setequal(quietly(kith_release(frame, k = 5, recode = "tight"))$data$v, c("no", "{some|yes}", "never"))
  expect_identical(name_codes(c("[0..9]", "{[..1]|9}"), describe_column(frame$v, "v")), c("*", "{no|never}"))
})

test_that("a data.table stays one", {
  expect_s3_class(quietly(kith_release(data.table::as.data.table(people), k = 5))$data, "data.table")
})

test_that("a panel's people and times are one doubt", {
  panel <- structure(people, index = data.frame(nr = row %/% 3, year = row %% 3))
  expect_equal(quietly(kith_release(panel, k = 5, strict = FALSE))$doubts$code, "repeated_index")
})

test_that("glue and table columns are plain texts and counts", {
  frame <- people["sex"]
  frame$text <- structure(people$region, class = c("glue", "character"))
  frame$count <- table(people$visits)[as.character(people$visits)]

  got <- quietly(kith_release(frame, k = 5, qi = "sex", rest = "keep"))$data
  expect_identical(sort(got$text), sort(people$region))
  expect_identical(sort(got$count), sort(as.vector(frame$count)))
})

test_that("a column that cannot be read is refused only if it may be published", {
  frame <- people
  frame$time <- structure(cbind(row, 1), class = "Surv")
  expect_named(quietly(kith_release(frame, k = 5, qi = "age"))$data, "age")

  for (roles in list(list(keep = "time"), list(keep = "t*"), list(rest = "keep"))) {
    expect_error(do.call(kith_release, c(list(frame, k = 5, qi = "age"), roles)), "is a Surv", class = "kith_error")
  }
  expect_error(kith_audit(frame, k = 5, qi = "age"), "is a Surv", class = "kith_error")
})

test_that("attributes that hold nothing but what the columns do are no doubt", {
  grouped <- function(sexes) {
    structure(people["sex"], groups = data.frame(sex = sexes, .rows = I(lapply(sexes, grep, people$sex))))
  }
  expect_true(quietly(kith_audit(grouped(c("male", "female")), k = 5))$passed)
  expect_error(kith_audit(grouped(c("male", "other")), k = 5), "ungroup", class = "kith_doubt")

  from_spss <- structure(people["sex"], codepage = 65001L, variable.labels = c(sex = "Sex"))
  expect_true(quietly(kith_audit(from_spss, k = 5))$passed)
})
