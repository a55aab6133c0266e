"""VCF as text: `writing` writes ours, and `records` reads anybody's."""
