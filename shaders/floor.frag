#include "lighting.glsl"

in vec3 scene_position;

uniform vec2 centre;
uniform float radius;
uniform float tile;
uniform bool shadow_only;  // Over a transparent background.

out vec4 pixel;

// The share of a pixel that is on light squares: a square wave's integral, differenced across the pixel.
float checker(vec2 place) {
    vec2 width = fwidth(place) + 1e-4;
    vec2 wave = abs(fract(0.5 * place - 0.25 * width) - 0.5) - abs(fract(0.5 * place + 0.25 * width) - 0.5);
    wave *= 2.0 / width;
    return 0.5 - 0.5 * wave.x * wave.y;
}

void main() {
    float grey = mix(0.40, 0.47, checker(scene_position.xz / tile));
    float lit = key_light(scene_position, vec3(0.0, 1.0, 0.0));
    vec3 light = mix(vec3(0.47, 0.50, 0.56), vec3(1.0, 1.01, 1.04), lit);
    float presence = 1.0 - smoothstep(0.2, 1.0, distance(scene_position.xz, centre) / radius);
    pixel = shadow_only ? vec4(0.0, 0.0, 0.0, 0.3 * (1.0 - lit)) : vec4(to_srgb(grey * light), presence);
}
