"""A propagator is posted only with the arguments that it declares."""

import pytest

from maxrpc_plugin._compile.signatures import Variable, encoded

X, Y = Variable(0), Variable(1)


@pytest.mark.parametrize(
    ("kind", "arguments", "culprit"),
    [
        ("product", (X, 1, Y, 9), "argument y"),
        ("product", (X, Y), "takes x, y, result"),
        ("circuit", ([X, Y], X), "argument start"),
        ("circuit", ([X, 1], 0), "argument successors"),
        ("distinct", ([X, Y], [X]), "argument exceptions"),
        ("member", ((1, X), Y, [0, 3]), "argument literal"),
    ],
)
def test_arguments_must_fit_the_signature(kind, arguments, culprit):
    with pytest.raises(TypeError, match=culprit):
        encoded(kind, arguments)
