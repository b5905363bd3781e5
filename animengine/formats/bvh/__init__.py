"""Biovision Hierarchy (BVH) motion capture files."""
