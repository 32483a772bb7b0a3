"""The stream format and its text forms."""
