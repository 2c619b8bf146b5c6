# Writes the files that test_r_files.py reads. Run it in this folder: Rscript make.R
setClass("Boat", representation(name = "character", catches = "numeric"))
harvest <- compiler::cmpfun(function(n, f = 0.2, ...) {
  for (age in seq_along(n)) n[age] <- if (age > 1) n[age] * exp(-f) else stats::median(n, ...)
  function() file.create("evaluated")
})
attr(harvest, "srcref") <- NULL
frame <- (function(forced, never) { force(forced); environment() })(2 + 3, file.create("evaluated"))
hashed <- new.env()
hashed$itself <- hashed
hashed$number <- 7
latin <- iconv("Bl\u00e5", "UTF-8", "latin1")
things <- list(
  closure = harvest,
  formula = y ~ log(x),
  builtin = sum,
  namespace = asNamespace("stats"),
  pointer = new("externalptr"),
  raw = as.raw(1:3),
  complex = 1i,
  frame = frame,
  hashed = hashed,
  boat = new("Boat", name = "Tern", catches = c(1.5, NA)),
  sequence = 1991:1995,
  deferred = as.character(8:10),
  wrapped = .Internal(wrap_meta(c(1, 2, 3), 1L, 1L)),
  table = matrix(c(1:5, NA), 2, dimnames = list(c("2001", "2002"), NULL)),
  factor = factor(c("AR", NA, "ID"), c("ID", "AR")),
  flags = c(TRUE, NA, FALSE),
  words = c("\u00c6gir", latin, NA),
  last = 42
)
other <- "second"
save(things, other, file = "version2.RData", version = 2, compress = "gzip")
save(things, other, file = "version3.rda", version = 3, compress = "bzip2")
saveRDS(things, "version3.rds", version = 3, compress = "xz")
writeBin(serialize(things, NULL, xdr = FALSE), "native.rds")
