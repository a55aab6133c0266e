"""Access to the reference and the alignments, and the library models. Knows no variants."""
