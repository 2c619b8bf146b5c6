"""R's own file formats (.RData, .rda and .rds), read without R and without running anything."""
