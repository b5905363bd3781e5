"""Skinning artifacts and interpolation errors as numbers. Nothing here draws."""
