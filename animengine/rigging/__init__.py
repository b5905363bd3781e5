"""What a skeleton is and how to dress it: humanoid recognition, generated bodies and weights."""
