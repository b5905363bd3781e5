"""The built-in character's skeleton and motions, in metres, seconds and, as anatomy has it, degrees."""
