"""The built-in character's clips, and the script that makes them."""
