"""Surfaces as plain arrays of positions and faces."""
