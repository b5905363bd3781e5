"""What keeps state between frames: the animator and its parts, and crowds."""
