"""GTF and GFF3: their lines as `features`, and `reading` a whole file into each `transcript`."""
