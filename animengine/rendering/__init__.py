"""Drawing with moderngl into any framebuffer, and writing pictures and films."""
