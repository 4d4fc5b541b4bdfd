# Times the installed R packages LBSPR and LIME on the cases that benchmarks/speed.py writes.
suppressMessages({
  library(LBSPR)
  library(LIME)
})
folder <- commandArgs(trailingOnly = TRUE)[1]
cases <- read.csv(file.path(folder, "cases.csv"))

lbspr <- function(case, counts, mids) {
  life <- new("LB_pars", verbose = FALSE)
  life@Linf <- case$linf
  life@MK <- case$m / case$k
  life@L50 <- case$l50
  life@L95 <- case$l95
  life@CVLinf <- case$cv_linf
  life@BinWidth <- mids[2] - mids[1]
  lengths <- new("LB_lengths", verbose = FALSE)
  lengths@LMids <- mids
  lengths@LData <- t(counts)
  lengths@Years <- seq_len(nrow(counts))
  lengths@NYears <- nrow(counts)
  tail(LBSPRfit(life, lengths, verbose = FALSE)@SPR, 1)
}

lime <- function(case, counts, mids) {
  life <- create_lh_list(
    vbk = case$k, linf = case$linf, t0 = case$t0, lwa = case$lw_a, lwb = case$lw_b, M = case$m,
    S50 = case$l50, S95 = case$l95, M50 = case$l50, M95 = case$l95, CVlen = case$cv_linf,
    binwidth = mids[2] - mids[1], AgeMax = case$max_age
  )
  years <- seq_len(nrow(counts))
  dimnames(counts) <- list(years, mids)
  input <- create_inputs(life, list(years = years, LF = counts))
  tail(run_LIME(NULL, input, "LC")$Report$SPR_t, 1)
}

for (i in seq_len(nrow(cases))) {
  table <- as.matrix(read.csv(file.path(folder, paste0(i, ".csv")), header = FALSE))
  counts <- table[-1, , drop = FALSE]
  fit <- get(cases$member[i])
  spr <- NA
  cases$seconds[i] <- system.time(
    capture.output(try(spr <- fit(cases[i, ], counts, as.numeric(table[1, ])), silent = TRUE))
  )[["elapsed"]]
  cases$spr[i] <- if (length(spr)) spr else NA
}
write.csv(cases[c("seconds", "spr")], file.path(folder, "times.csv"), row.names = FALSE)
