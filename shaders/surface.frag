#include "lighting.glsl"
#include "material.glsl"

in vec3 scene_position;
in vec3 scene_normal;

uniform float roughness;
uniform bool unlit;

out vec4 pixel;

const vec3 KEY = vec3(0.86, 0.82, 0.76);
const vec3 SKY = vec3(0.34, 0.37, 0.43);
const vec3 GROUND = vec3(0.15, 0.14, 0.13);

void main() {
    vec4 own = surface_color();
    vec3 normal = scene_normal * inversesqrt(dot(scene_normal, scene_normal) + 1e-12);
    vec3 to_eye = normalize(eye - scene_position);
    if (!gl_FrontFacing && dot(normal, to_eye) < 0.0) normal = -normal;

    float key = max(dot(normal, to_light), 0.0) * key_light(scene_position, normal);
    float facing = max(dot(normal, to_eye), 0.0);
    // Light from the sky and floor, and a little from the camera so that shape shows in the shade.
    vec3 light = KEY * key + mix(GROUND, SKY, 0.5 + 0.5 * normal.y) + 0.16 * facing;

    float gloss = 1.0 - roughness;
    float highlight = pow(max(dot(normal, normalize(to_light + to_eye)), 0.0), 6.0 + 160.0 * gloss * gloss);
    float rim = (1.0 - facing) * (1.0 - facing) * (1.0 - facing);
    vec3 shine = gloss * (0.3 * key * highlight * KEY + 0.35 * rim * SKY);

    pixel = vec4(to_srgb(unlit ? own.rgb : own.rgb * light + shine), own.a);
}
