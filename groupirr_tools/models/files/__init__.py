"""The readers and writers of LP and MPS files."""
