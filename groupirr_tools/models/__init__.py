"""Integer programs with exact data, and their files."""
