"""Finds what GLSL leaves undefined, and Mesa happens to forgive, as shaders run.

Each risky call is wrapped in a check of its arguments, which marks its place in a storage buffer.
That needs OpenGL 4.3, so the tests' cap on the version must be lifted.
"""

import re

import numpy as np

from engine.gl import glsl, resources
from engine.gl.gpu import Gpu

_BINDING, _MOST_PLACES = 7, 4096
_TYPES = ("float", "vec2", "vec3", "vec4")
# For each function: its overloads, with T for any of the types, and when it is undefined.
_RULES = {
    "smoothstep": (["T a, T b, T c", "float a, float b, T c"], "greaterThanEqual(V(a), V(b))"),
    "clamp": (["T a, T b, T c", "T a, float b, float c"], "greaterThan(V(b), V(c))"),
    "pow": (["T a, T b"], "lessThanEqual(V(a) + step(0.0, V(a)) * step(1e-9, V(b)), V(0.0))"),
    "sqrt": (["T a"], "lessThan(V(a), V(0.0))"),
    "inversesqrt": (["T a"], "lessThanEqual(V(a), V(0.0))"),
    "log": (["T a"], "lessThanEqual(V(a), V(0.0))"),
    "log2": (["T a"], "lessThanEqual(V(a), V(0.0))"),
    "asin": (["T a"], "greaterThan(abs(V(a)), V(1.0))"),
    "acos": (["T a"], "greaterThan(abs(V(a)), V(1.0))"),
    "atan": (["T a, T b"], "equal(abs(V(a)) + abs(V(b)), V(0.0))"),
    "normalize": (["T a"], "bvec2(dot(a, a) == 0.0)"),
}
_DERIVATIVES = dict.fromkeys(("dFdx", "dFdy", "fwidth"), (["T a"], "bvec2(discarded)"))
_OUTSIDE = "any(lessThan(b, {0}(0))) || any(greaterThanEqual(b, textureSize(a, c)))"
_OTHERS = [
    ("int", "clamp", "int a, int b, int c", "b > c"),
    ("ivec2", "clamp", "ivec2 a, ivec2 b, ivec2 c", "any(greaterThan(b, c))"),
    ("vec4", "texelFetch", "sampler2D a, ivec2 b, int c", _OUTSIDE.format("ivec2")),
    ("vec4", "texelFetch", "sampler2DArray a, ivec3 b, int c", _OUTSIDE.format("ivec3")),
]
_SAMPLED = [
    ("vec4", "texture", arguments + bias, "discarded")
    for arguments in ("sampler2D a, vec2 b", "sampler2DArray a, vec3 b")
    for bias in ("", ", float c")
]
_CALL = re.compile(rf"\b({'|'.join([*_RULES, *_DERIVATIVES])}|texelFetch|texture)\(")


def _prelude(fragment):
    checks = _OTHERS + [one for one in _SAMPLED if fragment or "float c" not in one[2]]
    for name, (forms, fault) in (_RULES | _DERIVATIVES if fragment else _RULES).items():
        overloads = {(kind, form.replace("T", kind)): None for form in forms for kind in _TYPES}
        checks += [(kind, name, arguments, f"any({fault})") for kind, arguments in overloads]
    lines = [
        f"layout(std430, binding = {_BINDING}) buffer Faults {{ int faults[]; }};",
        "bool discarded = false;",
        "vec4 V(float a) { return vec4(a); } vec4 V(vec2 a) { return a.xyxy; }",
        "vec4 V(vec3 a) { return a.xyzz; } vec4 V(vec4 a) { return a; }",
    ]
    for kind, name, arguments, fault in checks:
        names = ", ".join(one.split()[-1] for one in arguments.split(","))
        # What a discarded fragment computes does not count, but for the derivatives that it spoils.
        fault += "" if "discarded" in fault else " && !discarded"
        lines.append(
            f"{kind} checked_{name}(int place, {arguments}) "
            f"{{ if ({fault}) faults[place] = 1; return {name}({names}); }}"
        )
    return "\n".join(lines)


class Sanitizer:
    """`faults` gains the file, line and function of each, as contexts are released."""

    def __init__(self, monkeypatch):
        self.faults, self._places, self._buffers = set(), {}, {}
        read, load, begin, end = glsl.read_source, resources.load_source, Gpu.__init__, Gpu.release

        def instrumented(name):
            lines = [line.partition("//")[0].rstrip() for line in read(name).split("\n")]
            return "\n".join(self._wrapped(line, f"{name}:{n}") for n, line in enumerate(lines, 1))

        def loaded(name, defines):
            fragment, body = name.endswith(".frag"), load(name, defines).partition("\n")[2]
            if "discard;" in body:
                body = body.replace("discard;", "discarded = true;").replace(" main(", " shaded(")
                body += "\nvoid main() { shaded(); if (discarded) discard; }"
            return f"#version 430 core\n{_prelude(fragment)}\n{body}"

        def opened(gpu, *arguments):
            begin(gpu, *arguments)
            self._buffers[gpu] = gpu.context.buffer(np.zeros(_MOST_PLACES, np.int32))
            self._buffers[gpu].bind_to_storage_buffer(_BINDING)

        def released(gpu):
            gpu.context.finish()
            marks = np.frombuffer(self._buffers.pop(gpu).read(), np.int32)
            self.faults |= {place for place, number in self._places.items() if marks[number]}
            end(gpu)

        monkeypatch.setattr(glsl, "read_source", instrumented)
        monkeypatch.setattr(resources, "load_source", loaded)
        monkeypatch.setattr(Gpu, "__init__", opened)
        monkeypatch.setattr(Gpu, "release", released)

    def _wrapped(self, line, where):
        def call(found):
            number = self._places.setdefault(f"{where} {found[1]}", len(self._places))
            return f"checked_{found[1]}({number}, "

        return _CALL.sub(call, line)
