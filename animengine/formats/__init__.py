"""Readers and writers. Nothing here changes units or axes, or makes a body."""
