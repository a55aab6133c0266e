"""Builds the simulated samples. Nothing here imports arcsv, so the truth cannot share its bugs."""
