// Core OpenGL has no wide lines, so each segment is an instance of a quad, laid out in pixels.
in vec2 in_corner;
in vec3 in_start;
in vec3 in_end;
in vec4 in_color;
in float in_width;

uniform mat4 view_projection;
uniform vec2 viewport_size;

out vec4 color;
flat out vec2 half_size;  // Half the segment's length and half its width, in pixels.
noperspective out vec2 from_middle;

// Moves `point` along the segment until it is in front of the near plane.
vec4 clipped(vec4 point, vec4 other) {
    float here = point.z + point.w, there = other.z + other.w;
    return here < 0.0 && there > 0.0 ? mix(point, other, here / (here - there)) : point;
}

void main() {
    vec4 first = view_projection * vec4(in_start, 1.0), last = view_projection * vec4(in_end, 1.0);
    vec4 start = clipped(first, last), end = clipped(last, first);
    vec2 span = (end.xy / end.w - start.xy / start.w) * 0.5 * viewport_size;
    vec2 along = length(span) > 1e-3 ? normalize(span) : vec2(1.0, 0.0);
    float margin = 0.5 * in_width + 1.0;  // Room for the round cap and its soft edge.

    color = in_color;
    half_size = 0.5 * vec2(length(span), in_width);
    from_middle = in_corner * vec2(half_size.x + margin, margin);
    gl_Position = in_corner.x < 0.0 ? start : end;
    vec2 offset = margin * (in_corner.x * along + in_corner.y * vec2(-along.y, along.x));
    gl_Position.xy += 2.0 * offset / viewport_size * gl_Position.w;
}
