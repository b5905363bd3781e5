"""Reading and writing glTF 2.0 characters: .gltf, .glb and .vrm."""
