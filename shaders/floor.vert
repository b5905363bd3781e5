// A square in the plane y = 0, large enough to fade out before its edge.
in vec2 in_corner;

uniform mat4 view_projection;
uniform vec2 centre;
uniform float radius;

out vec3 scene_position;

void main() {
    vec2 place = centre + radius * in_corner;
    scene_position = vec3(place.x, 0.0, place.y);
    gl_Position = view_projection * vec4(scene_position, 1.0);
}
