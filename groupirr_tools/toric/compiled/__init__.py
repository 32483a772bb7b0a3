"""Completion on kernels and threads, for jobs that are not tiny."""
