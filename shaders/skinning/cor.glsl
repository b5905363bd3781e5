// Optimised centres of rotation: the centre moves by linear blending, and the vertex turns about it.
void skin(inout vec3 position, inout vec3 normal) {
    vec3 centre = prepared_texel(0).xyz;
    vec3 arm = position - centre;
#if STRETCHED
    mat3 stretch = mat3(blend_affine(2));
    arm = stretch * arm;
    normal = carry_normal(stretch, normal);
#endif
    vec4 rotation, unused;
    blend_dual_quaternions(rotation, unused);
    position = rotate(rotation, arm);
    normal = rotate(rotation, normal);
    for (int slot = 0; slot < INFLUENCES; slot++) position += weight_in(slot) * move_point(joint_in(slot), centre);
}
