"""The audit is on in every test of the sanitized build. These show that it works."""

import pytest
from planted import planted_model

from maxrpc_plugin._basics import Options
from maxrpc_plugin._engines.kernel import native
from maxrpc_plugin._search.run import SearchRun
from maxrpc_plugin.adapters.xcsp3.reader import read

pytestmark = pytest.mark.skipif(not hasattr(native, "audited"), reason="needs `make sanitize`")


def search(seed):
    model = read(planted_model(seed).optimisation, "planted").model
    return SearchRun(model, Options(node_limit=1000).for_search()).first()


@pytest.fixture(autouse=True)
def learning(monkeypatch):
    monkeypatch.setenv("MAXRPC_ALWAYS_LEARN", "1")
    yield
    native.sabotage(0)


def test_nearly_all_checks_come_to_a_verdict():
    before = native.audited()
    search(0)
    *checks, undecided = (new - old for new, old in zip(native.audited(), before))
    assert min(checks) > 100 and undecided < sum(checks) / 100


@pytest.mark.parametrize(
    ("sabotage", "complaint"),
    [
        (1, "has given a reason that is not enough"),
        (2, "a nogood does not follow from its reasons"),
        (3, "has left a value that is in none of its solutions"),
    ],
)
def test_a_fault_that_is_made_on_purpose_is_caught(sabotage, complaint):
    native.sabotage(sabotage)
    with pytest.raises(RuntimeError, match=complaint):
        search(0)
