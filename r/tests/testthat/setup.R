Sys.setenv(KITH_LEDGER = tempfile("ledger-"))

# A synthetic table.
row <- 0:119
people <- data.frame(
  age = as.integer(20 + (row * 7) %% 53),
  sex = factor(c("male", "female")[(row * row) %% 7 %% 2 + 1], c("male", "female")),
  region = c("north", "s\u00fcd", "east, far")[row %% 11 %% 3 + 1],
  visits = as.integer((row * 5) %% 13 %% 4)
)

quietly <- function(call) suppressWarnings(call, classes = "kith_warning")
