// Rotations blended as quaternions, and translations blended apart. It depends on the origin.
void skin(inout vec3 position, inout vec3 normal) {
    vec4 rotation, unused;
    stretch_vertex(position, normal);
    blend_dual_quaternions(rotation, unused);
    position = rotate(rotation, position);
    normal = rotate(rotation, normal);
    for (int slot = 0; slot < INFLUENCES; slot++) {
        int joint = joint_in(slot);
        position += weight_in(slot) * translation_of(palette_texel(joint, 0), palette_texel(joint, 1));
    }
}
