"""Sixteen numbers that a kernel treats as one, so that each operation is a vector instruction.

LLVM will not vectorise a loop that looks up a palette or walks a hierarchy, so the hot kernels say what
they mean: they run on sixteen vertices, joints or characters at once, much as a shader does. `Lanes` have
+, -, *, /, <, >, `min`, `max` and `math.sqrt`, and mix with plain numbers, which take their precision.
A helper that branches only through `where` therefore serves single numbers too. LLVM splits the vectors to
fit whatever the processor has; nothing here is particular to AVX-512.
"""
