"""Meshes, characters and the skinning methods on the CPU."""
