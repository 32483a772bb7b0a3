"""Experiments behind girr-bench."""
