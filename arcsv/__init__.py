"""Reconstructs simple and complex structural variants from paired-end sequencing."""
