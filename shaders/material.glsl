// A surface's own colour, before lighting. The renderer defines TEXTURED and MASKED.

in vec2 uv;
in vec4 color;

uniform vec4 base_color;
uniform sampler2D base_texture;  // sRGB, so the GPU returns linear values.
uniform vec2 uv_scale;
uniform float alpha_cutoff;
uniform bool opaque;  // The material's alpha means nothing.
uniform float opacity;  // Of the whole figure.

vec4 surface_color() {
    vec4 own = base_color * color;
#if TEXTURED
    own *= texture(base_texture, uv * uv_scale);
#endif
#if MASKED
    if (own.a < alpha_cutoff) discard;
#endif
    return vec4(own.rgb, (opaque ? 1.0 : own.a) * opacity);
}
