// The key light, its shadow, and the step from linear light to the screen. The scene is Y up.

uniform vec3 eye;
uniform vec3 to_light;
uniform mat4 shadow_matrix;  // From the scene to the shadow map's unit cube.
uniform float shadow_texel;  // The width of one texel of that map, in scene units.
uniform sampler2DShadow shadow_map;

// 1 in full light and 0 in full shadow.
float key_light(vec3 position, vec3 normal) {
    // Stepping off the surface keeps it from shadowing itself in stripes.
    vec3 spot = (shadow_matrix * vec4(position + (2.5 * normal + to_light) * shadow_texel, 1.0)).xyz;
    float from_centre = max(abs(spot.x - 0.5), abs(spot.y - 0.5));
    if (from_centre >= 0.5) return 1.0;
    spot.z = min(spot.z, 0.9999);  // What lies beyond the map, such as the far floor, is still shadowed.
    vec3 reach = vec3(1.3, 0.55, 0.0) / float(textureSize(shadow_map, 0).x);
    float lit = textureLod(shadow_map, spot + reach, 0.0) + textureLod(shadow_map, spot - reach, 0.0);
    reach.xy = vec2(-reach.y, reach.x);
    lit += textureLod(shadow_map, spot + reach, 0.0) + textureLod(shadow_map, spot - reach, 0.0);
    return mix(0.25 * lit, 1.0, smoothstep(0.46, 0.5, from_centre));
}

vec3 to_srgb(vec3 light) {
    light = clamp(light, 0.0, 1.0);
    return mix(12.92 * light, 1.055 * pow(light, vec3(1.0 / 2.4)) - 0.055, step(0.0031308, light));
}
