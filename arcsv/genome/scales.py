"""The one table of distances on the reference, in bases, from the shortest to the longest.

Distances that follow from a library, such as its longest fragment, are learned from the sample.
"""

# Closer breakpoints are one. Repair leaves a few untemplated bases at most junctions, and a SNP or
# a sequencing error beside a junction moves its ends about this far.
BREAKPOINT = 10
# Everyone has many shorter indels, so one may lie at any locus by chance.
COMMON_INDEL = 20
# Two changes with this many unchanged bases between them are two events. A target-site duplication
# is shorter, so the two sides of a plain insertion lie closer together.
EVENT_SEPARATION = 50
# An Alu, the commonest inverted repeat. Pairs may misplace a junction anywhere within one.
INVERTED_REPEAT = 300
# Bases that may be lost or repeated at one break, and the unchanged reference that is shown on
# both sides of an event, as in the ARC-SV paper.
BREAK = FLANK = 1000
# A mobile element seldom lands this close to a relative that its reads would match.
NEARBY = 2000
# Junctions this close may belong to one event whatever the depth between them. One that reaches
# further is *far*: it claims only the surroundings of its ends, and depth bins measure its blocks.
NEIGHBOURHOOD = 16_000
# No mobile element or retrocopy is longer, so a longer copy from elsewhere is shown as a block.
LONGEST_ELEMENT = 50_000
DEPTH_FLANK = 1500  # on each side of a place, for its local depth; more would say little of it
