// Linear blend skinning: the weighted sum of the joints' matrices.
void skin(inout vec3 position, inout vec3 normal) {
    mat4x3 blend = blend_affine(0);
    position = blend * vec4(position, 1.0);
    normal = carry_normal(mat3(blend), normal);
}
