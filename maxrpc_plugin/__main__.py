"""`python -m maxrpc_plugin` is the `maxrpc` command."""

from importlib import import_module

# By name, since the adapters are a part of this package only once it is installed.
import_module("maxrpc_plugin.adapters.cli").run()
