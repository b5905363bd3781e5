// Only depth is written, but cut-outs such as hair must not cast solid shadows.
#include "material.glsl"

void main() {
#if MASKED
    surface_color();
#endif
}
