// The viewer's panels, as Dear ImGui gives them: in points from the window's top left.
in vec2 in_position;
in vec2 in_uv;
in vec4 in_color;

uniform vec2 size;

out vec2 uv;
out vec4 color;

void main() {
    uv = in_uv;
    color = in_color;
    gl_Position = vec4((2.0 * in_position / size - 1.0) * vec2(1.0, -1.0), 0.0, 1.0);
}
