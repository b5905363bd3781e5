"""Static meshes: OBJ, PLY, STL and OFF, through trimesh."""
