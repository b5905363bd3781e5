"""Assembles the files in shaders/ into programs, once for each combination of options."""

import re
from collections.abc import Mapping
from typing import Any

import moderngl
import numpy as np

from animengine._resources import SHADERS

_INCLUDE = re.compile(r"^#include (\S+)$", re.MULTILINE)

Defines = Mapping[str, int | str]


class Programs:
    """The compiled programs of one context."""

    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._compiled: dict[tuple[object, ...], moderngl.Program] = {}

    def get(self, vertex: str, fragment: str | None, defines: Defines) -> moderngl.Program:
        """With no fragment shader, the program captures positions and normals by transform feedback."""
        key = (vertex, fragment, *defines.items())
        if key not in self._compiled:
            self._compiled[key] = self._context.program(
                vertex_shader=source(vertex, defines),
                fragment_shader=None if fragment is None else source(fragment, defines),
                varyings=("scene_position", "scene_normal") if fragment is None else (),
            )
        return self._compiled[key]

    def release(self) -> None:
        for program in self._compiled.values():
            program.release()
        self._compiled.clear()


def source(name: str, defines: Defines) -> str:
    """A shader's full text. Numbers become #defines; text names a file for `#include NAME`."""

    def expand(file: str) -> str:
        text = (SHADERS / file).read_text(encoding="utf-8")
        return _INCLUDE.sub(lambda match: expand(str(defines.get(match[1], match[1].strip('"')))), text)

    numbers = "".join(
        f"#define {key} {int(value)}\n" for key, value in defines.items() if isinstance(value, int)
    )
    # GLSL allows only ASCII, and some drivers hold comments to that too.
    return f"#version 330 core\n{numbers}{expand(name)}".encode("ascii", "replace").decode()


def set_uniforms(program: moderngl.Program, values: Mapping[str, Any]) -> None:
    """Set those of `values` that the program uses. Matrices are given as numpy has them."""
    for name, value in values.items():
        uniform = program.get(name, None)
        if not isinstance(uniform, moderngl.Uniform):
            continue
        if isinstance(value, np.ndarray):
            uniform.write(value.T.astype(np.float32).tobytes())
        else:
            uniform.value = value
