"""`-implies` for a field within a header."""

import pytest

from railspec.frontend.compiler import CompileError
from support.c import run, write_c
from support.compiling import generate

SPEC = """
meta: {id: demo}
seq:
  - {id: head, type: head%s}
  - {id: body, type: {switch-on: head.kind, cases: {1: ask, 2: tell}}}
types:
  head: {seq: [{id: is_reply, type: b1}, {id: kind, type: b7}]}
  ask: {}
  tell: {-implies: {head.is_reply: true}, seq: [{id: level, type: u1}]}
"""
MAIN = """
#include <stdio.h>
#include "c/demo.c"
int main(void) {
    demo_t value;
    uint8_t out[2];
    demo_init(&value);
    demo_select_body(&value, DEMO_BODY_TELL);
    return demo_build(&value, out, 2, NULL) != 2 || printf("%02x%02x", out[0], out[1]) < 0;
}
"""


def test_the_codec_the_layer_and_c_set_it(tmp_path):
    generated = generate(tmp_path, SPEC % "")
    codec, layers = generated.codec, generated.layers
    assert bytes(codec.Demo(body=codec.Tell(level=3))).hex() == "8203"
    assert bytes(codec.Demo(head=codec.Head(is_reply=False), body=codec.Tell())).hex() == "0200"
    assert bytes(layers.Demo(body=layers.Tell(level=3))).hex() == "8203"
    write_c(generated.spec, tmp_path)
    (tmp_path / "main.c").write_text(MAIN)
    run("gcc", tmp_path / "main.c", "-o", tmp_path / "main")
    assert run("env", tmp_path / "main") == "8200"


def test_a_header_that_may_be_absent_is_refused(tmp_path):
    with pytest.raises(CompileError, match="`-implies` sets fields of `seq`"):
        generate(tmp_path, SPEC % ", if: _io.size > 1")
