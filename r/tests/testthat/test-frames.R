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
    grade = ordered(c("low", "2", " high", NA)[step], c("low", "2", " high", "top")),
    day = as.Date("2024-03-30") + c(0, 1, NA, 3)[step],
    time = as.POSIXct("2024-03-30 09:30:00", tz = "Europe/Paris") + step * 86400.25,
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
