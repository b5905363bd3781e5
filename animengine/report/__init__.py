"""Comparisons of skinning methods and of interpolations, as tables, pages, pictures and films."""
