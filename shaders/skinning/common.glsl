// What every skinning method may use. A method defines
//     void skin(inout vec3 position, inout vec3 normal)
// which takes a vertex from bind space to the character's world space.
//
// The renderer defines INFLUENCES (4 or 8), PALETTE_TEXELS (for each joint), PREPARED_TEXELS (for each
// vertex) and TABLE_BITS. Quaternions are stored (w, x, y, z), so q.x is the scalar and q.yzw the vector.

in ivec4 in_joints;
in vec4 in_weights;
#if INFLUENCES == 8
in ivec4 in_more_joints;
in vec4 in_more_weights;
int joint_in(int slot) { return slot < 4 ? in_joints[slot & 3] : in_more_joints[slot & 3]; }
float weight_in(int slot) { return slot < 4 ? in_weights[slot & 3] : in_more_weights[slot & 3]; }
#else
int joint_in(int slot) { return in_joints[slot]; }
float weight_in(int slot) { return in_weights[slot]; }
#endif

// Textures serve as long arrays, wrapped into rows: uniforms would not hold a thousand joints.
uniform sampler2D palette;
uniform sampler2D prepared;
uniform int joint_count;

vec4 table_texel(sampler2D table, int index) {
    return texelFetch(table, ivec2(index & ((1 << TABLE_BITS) - 1), index >> TABLE_BITS), 0);
}

vec4 palette_texel(int joint, int texel) {
    return table_texel(palette, (gl_InstanceID * joint_count + joint) * PALETTE_TEXELS + texel);
}

vec4 prepared_texel(int texel) {
    return table_texel(prepared, gl_VertexID * PREPARED_TEXELS + texel);
}

// The 3×4 matrix whose rows start at texel `first`.
mat4x3 palette_affine(int joint, int first) {
    return transpose(mat3x4(
        palette_texel(joint, first), palette_texel(joint, first + 1), palette_texel(joint, first + 2)));
}

mat4x3 blend_affine(int first) {
    mat4x3 sum = mat4x3(0.0);
    for (int slot = 0; slot < INFLUENCES; slot++) sum += weight_in(slot) * palette_affine(joint_in(slot), first);
    return sum;
}

mat3 cofactors(mat3 m) {
    return mat3(cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1]));
}

// The inverse transpose, up to a positive factor.
vec3 carry_normal(mat3 m, vec3 normal) {
    mat3 carrier = cofactors(m);
    return carrier * normal * (dot(m[0], carrier[0]) < 0.0 ? -1.0 : 1.0);
}

// The rest is for dual quaternion palettes: real part, dual part and, if any joint is scaled, a stretch.
#define STRETCHED (PALETTE_TEXELS == 5)

vec3 rotate(vec4 q, vec3 v) {
    return v + 2.0 * cross(q.yzw, cross(q.yzw, v) + q.x * v);
}

vec3 translation_of(vec4 real, vec4 dual) {
    return 2.0 * (real.x * dual.yzw - dual.x * real.yzw + cross(real.yzw, dual.yzw));
}

// The step before a rigid blend: the joints' stretches, blended linearly.
void stretch_vertex(inout vec3 position, inout vec3 normal) {
#if STRETCHED
    mat4x3 stretch = blend_affine(2);
    position = stretch * vec4(position, 1.0);
    normal = carry_normal(mat3(stretch), normal);
#endif
}

// The normalised blend, with each joint's sign aligned to that of the vertex's heaviest joint.
void blend_dual_quaternions(out vec4 real, out vec4 dual) {
    vec4 leader = palette_texel(joint_in(0), 0);
    real = weight_in(0) * leader;
    dual = weight_in(0) * palette_texel(joint_in(0), 1);
    for (int slot = 1; slot < INFLUENCES; slot++) {
        vec4 own = palette_texel(joint_in(slot), 0);
        float weight = dot(own, leader) < 0.0 ? -weight_in(slot) : weight_in(slot);
        real += weight * own;
        dual += weight * palette_texel(joint_in(slot), 1);
    }
    float scale = inversesqrt(dot(real, real));
    real *= scale;
    dual *= scale;
}

// A direction in bind space, as one joint alone would move it.
vec3 move_vector(int joint, vec3 vector) {
#if STRETCHED
    vector = mat3(palette_affine(joint, 2)) * vector;
#endif
    return rotate(palette_texel(joint, 0), vector);
}

// A point in bind space, likewise.
vec3 move_point(int joint, vec3 point) {
#if STRETCHED
    point = palette_affine(joint, 2) * vec4(point, 1.0);
#endif
    vec4 real = palette_texel(joint, 0);
    return rotate(real, point) + translation_of(real, palette_texel(joint, 1));
}
