"""Scores calls against a sample's truth. Nothing here imports arcsv, so that it is fair."""
