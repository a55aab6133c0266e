"""The stages put together, and the shards and workers that run them."""
