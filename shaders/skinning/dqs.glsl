// Dual quaternion skinning: the normalised sum of the joints' rigid motions.
void skin(inout vec3 position, inout vec3 normal) {
    vec4 real, dual;
    stretch_vertex(position, normal);
    blend_dual_quaternions(real, dual);
    position = rotate(real, position) + translation_of(real, dual);
    normal = rotate(real, normal);
}
