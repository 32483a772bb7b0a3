"""Readers that turn a user's text and files into a `System`, one for each format."""
