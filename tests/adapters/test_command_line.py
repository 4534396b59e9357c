"""The quick reading of a command line is held to argparse's."""

import random

import pytest

from maxrpc_plugin.adapters.cli.arguments import ARGUMENTS
from maxrpc_plugin.adapters.cli.parsing import parse, parser, read_plainly

VALUES = ["a.xml", "3", "0", "ACE", "maxrpc", "", "two words", "file", "solve"]
ODD = ["-", "--", "-1", "-h", "--seed=2", "--js", "-oout.xml", "- x"]


@pytest.mark.parametrize("command", ARGUMENTS)
def test_what_is_read_plainly_is_read_as_by_argparse(command):
    rng, full, used = random.Random(0), parser(), set()
    flags = {n for argument in ARGUMENTS[command] for n in argument.names if n.startswith("-")}
    choices = [*sorted(flags), *VALUES * 2, *ODD]
    for _ in range(20_000):
        words = [command, *rng.choices(choices, k=rng.randrange(6))]
        try:
            plain = read_plainly(words)
        except (LookupError, ValueError):
            continue
        assert vars(plain) == vars(full.parse_args(words)), words
        used.update(words)
    assert used >= flags


def test_the_rest_goes_to_argparse(capsys):
    assert parse(["solve", "-", "--seed=2", "--seed", "3"]).seed == 3
    with pytest.raises(SystemExit):
        parse(["solve", "a.xml", "--all", "--count"])
    assert "--count: not allowed with argument --all" in capsys.readouterr().err
