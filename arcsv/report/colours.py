"""The colours of all pictures, chosen to stay apart for colour-blind readers."""

from arcsv.explain.reads import Orientation

# Okabe and Ito's palette, with the hues that IGV gives each kind of pair.
ORIENTATION_COLOURS = {
    Orientation.DELETION: "#D55E00",
    Orientation.INSERTION: "#CC79A7",
    Orientation.DUPLICATION: "#009E73",
    Orientation.FORWARD: "#56B4E9",
    Orientation.REVERSE: "#004F8C",
    Orientation.DISTANT: "#E69F00",
}
# Light, so that black letters stay readable and no block looks like an arc.
BLOCK_COLOURS = ("#FFC857", "#A9D8C8", "#F4A6B7", "#B9B4E8", "#C5D86D", "#F2B48C", "#A8CDEB")
BLOCK_GREY = "#DDE1E6"  # for blocks that no event changes
MEASURED, AFFECTED_GENE = "#0072B2", "#B3261E"
INK, FAINT_INK = "#1F2328", "#6A737D"
DEPTH_GREY, POOR_GREY = "#AEB6BF", "#E6E9ED"  # of the well placed reads, and of the others
