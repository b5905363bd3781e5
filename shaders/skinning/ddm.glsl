// Direct Delta Mush: the rigid motion that best fits the vertex's skinned neighbourhood.
// animengine/skinning/ddm.py describes the prepared texels.

// Never a reflection. Adding a matrix's cofactors evens out its singular values and keeps its singular vectors.
mat3 nearest_rotation(mat3 m) {
    for (int step = 0; step < 32; step++) {
        vec3 largest = max(abs(m[0]), max(abs(m[1]), abs(m[2])));
        float size = max(largest.x, max(largest.y, largest.z));
        if (size == 0.0) break;
        m /= size;  // First, or the squares below could underflow.
        m *= inversesqrt((dot(m[0], m[0]) + dot(m[1], m[1]) + dot(m[2], m[2])) / 3.0);
        mat3 others = cofactors(m), gap = m - others;
        m = 0.5 * (m + others);
        if (dot(gap[0], gap[0]) + dot(gap[1], gap[1]) + dot(gap[2], gap[2]) < 1e-7) return m;
    }
    return mat3(1.0);
}

void skin(inout vec3 position, inout vec3 normal) {
    vec3 smoothed = prepared_texel(0).xyz;
    // Sums are taken from where the heaviest joint puts the smoothed position, to keep them small.
    vec3 anchor = move_point(int(prepared_texel(2).w), smoothed);
    vec3 drift = vec3(0.0);
    mat3 covariance = mat3(0.0), stretch = mat3(0.0);
    for (int texel = 1; texel < PREPARED_TEXELS; texel += 3) {
        vec4 first = prepared_texel(texel);
        if (first.w == 0.0) break;
        vec4 upper = prepared_texel(texel + 1);
        vec3 lower = prepared_texel(texel + 2).xyz;
        int joint = int(upper.w);
        vec3 moved = move_point(joint, smoothed) - anchor;
        drift += first.w * moved + move_vector(joint, first.xyz);
        covariance += outerProduct(moved, first.xyz) + mat3(
            move_vector(joint, upper.xyz),
            move_vector(joint, vec3(upper.y, lower.xy)),
            move_vector(joint, vec3(upper.z, lower.yz)));
#if STRETCHED
        stretch += first.w * mat3(palette_affine(joint, 2));
#else
        stretch += mat3(first.w);
#endif
    }
    // The fit starts from the stretched neighbourhood, so the detail scales with its joints.
    mat3 rotation = nearest_rotation(covariance * transpose(stretch));
    position = anchor + drift + rotation * (stretch * (position - smoothed));
    normal = rotation * carry_normal(stretch, normal);
}
