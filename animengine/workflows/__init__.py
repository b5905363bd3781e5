"""Whole jobs that need both files and rigging."""
