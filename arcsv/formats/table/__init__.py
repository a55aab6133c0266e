"""`arcsv_out.tab`: whole `files`, the `cells` that a call gives, and `rows` read back."""
