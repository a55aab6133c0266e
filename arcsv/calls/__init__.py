"""A posterior cut into records, with their sizes, qualities and filters."""
