in vec4 color;  // sRGB.
flat in vec2 half_size;
noperspective in vec2 from_middle;

uniform vec2 alpha_range;  // Only pixels whose alpha is within it are drawn.

out vec4 pixel;

void main() {
    float gap = length(vec2(max(abs(from_middle.x) - half_size.x, 0.0), from_middle.y));
    pixel = vec4(color.rgb, color.a * clamp(half_size.y + 0.5 - gap, 0.0, 1.0));
    if (pixel.a <= alpha_range.x || pixel.a > alpha_range.y) discard;
}
