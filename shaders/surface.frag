#include "lighting.glsl"
#include "material.glsl"

in vec3 scene_position;
in vec3 scene_normal;

uniform float roughness;
uniform bool unlit;

out vec4 pixel;

const vec3 KEY = vec3(0.80, 0.77, 0.71);
const vec3 SKY = vec3(0.34, 0.37, 0.43);
const vec3 GROUND = vec3(0.15, 0.14, 0.13);

void main() {
    vec4 own = surface_color();
    vec3 normal = scene_normal * inversesqrt(dot(scene_normal, scene_normal) + 1e-12);
    vec3 to_eye = normalize(eye - scene_position);
    if (!gl_FrontFacing && dot(normal, to_eye) < 0.0) normal = -normal;

    float key = max(dot(normal, to_light), 0.0) * key_light(scene_position, normal);
    float facing = max(dot(normal, to_eye), 0.0);
    // A fill light rides above and beside the camera, and grows as the key goes round behind the figure.
    vec3 to_fill = normalize(to_eye + vec3(-0.7 * to_eye.z, 0.55, 0.7 * to_eye.x));
    float fill = max(dot(normal, to_fill), 0.0) * (0.36 - 0.34 * max(dot(to_eye, to_light), 0.0));
    vec3 light = KEY * key + fill + mix(GROUND, SKY, 0.5 + 0.5 * normal.y);

    float gloss = 1.0 - roughness;
    float highlight = pow(max(dot(normal, normalize(to_light + to_eye)), 0.0), 6.0 + 160.0 * gloss * gloss);
    float rim = (1.0 - facing) * (1.0 - facing) * (1.0 - facing);
    vec3 shine = gloss * (0.3 * key * highlight * KEY + 0.35 * rim * SKY);

    pixel = vec4(to_srgb(unlit ? own.rgb : own.rgb * light + shine), own.a);
}
