// Skins a vertex and places it in the scene. The picture, the shadow map and `Renderer.skin` all run this.
#include "skinning/common.glsl"
#include SKINNING

in vec3 in_position;
in vec3 in_normal;
in vec2 in_uv;
in vec4 in_color;
in vec4 in_tint;  // For each instance.

uniform mat4 model;
uniform mat4 view_projection;

out vec3 scene_position;
out vec3 scene_normal;
out vec2 uv;
out vec4 color;

void main() {
    vec3 position = in_position;
    vec3 normal = in_normal;
    skin(position, normal);
    scene_position = (model * vec4(position, 1.0)).xyz;
    // In two steps, so that a normal made tiny by a tiny scale does not underflow.
    normal /= max(max(abs(normal.x), abs(normal.y)), max(abs(normal.z), 1e-30));
    normal = carry_normal(mat3(model) / max(length(model[0].xyz), 1e-30), normal);
    scene_normal = normal * inversesqrt(dot(normal, normal) + 1e-30);
    uv = in_uv;
    color = in_color * in_tint;
    gl_Position = view_projection * vec4(scene_position, 1.0);
}
