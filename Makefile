PYTHON ?= python3
BIN := $(CURDIR)/.venv/bin
PYTEST := $(BIN)/pytest -q -rfEs -n auto --dist loadgroup $(if $(CORPUS),--corpus=$(abspath $(CORPUS)))
NATIVE := $(shell find native -name '*.?pp')
KERNEL := pyproject.toml CMakeLists.txt $(NATIVE)
KERNEL_TESTS := tests/engines tests/filter/test_expressions.py \
	$(addprefix tests/search/test_,search.py propagators.py learning.py planted.py portfolio.py audit.py lp.py) \
	$(addprefix tests/search/test_,neighbourhoods.py cost_networks.py local_search.py bounds.py) \
	tests/queries tests/questions/test_brute_force.py tests/questions/test_counting.py tests/compile/test_arithmetic.py \
	tests/adapters/test_process_edges.py::test_a_program_may_exit_while_a_daemon_thread_searches
# Left out for time: they run no C++ that the rest does not.
SANITIZED := not python and not del_ratio and not wdeg and not avx2

.PHONY: demo test lint sanitize wheel windows-wheel clean

demo: .venv/installed
	mkdir -p build/demo
	cd build/demo && $(BIN)/python ../../examples/pycsp3/frequencies.py --filter ac
	cd build/demo && $(BIN)/python ../../examples/pycsp3/frequencies.py --filter maxrpc -solver=maxrpc
	cd build/demo && $(BIN)/python ../../examples/pycsp3/workshop.py "-solver=[maxrpc,v]"
	cd build/demo && $(BIN)/python ../../examples/pycsp3/roster.py
	$(BIN)/python examples/python_constraint/crossword.py
	$(BIN)/python examples/python_constraint/configurator.py

# The two python-constraints share a module name, so the older one is kept in a folder of its own.
# Where Python may not write bytecode, each process that a test starts would compile the sources.
test: .venv/test .venv/constraint1
	$(BIN)/python -m compileall -q maxrpc_plugin adapters
	$(PYTEST)
	PYTHONPATH=.venv/constraint1 $(PYTEST) tests/adapters/test_python_constraint*.py

lint: .venv/lint .venv/test
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/lint-imports --no-cache
	$(BIN)/mypy --strict maxrpc_plugin adapters
	$(BIN)/mypy --strict --platform win32 --cache-dir .mypy_cache/win32 maxrpc_plugin adapters
	$(BIN)/clang-format --dry-run --Werror $(NATIVE)

# Needs GCC on Linux, and AVX2 on x86-64.
# Python itself is not instrumented, so the runtimes are preloaded.
# The audit takes a minute or more for each seed of the planted models, so it gets only two.
sanitize: .venv-sanitize/installed
	ASAN_OPTIONS=detect_leaks=0 \
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	.venv-sanitize/bin/pytest -q -n auto --dist worksteal --planted 2 $(KERNEL_TESTS) -k "$(SANITIZED)"

# For the Python and the processor of this machine, and for a glibc as new as its own.
wheel:
	.ci/build-wheel $(PYTHON) dist

# For the same version of Python, on 64-bit Windows. Needs Debian's MinGW, and micromamba.
windows-wheel:
	.ci/build-windows-wheel $(PYTHON) dist

clean:
	rm -rf .venv .venv-sanitize build dist

# The tools and the objects are kept, so an edit compiles only what it has touched.
.venv/tools .venv-sanitize/tools: %/tools:
	$(PYTHON) -m venv $*
	$*/bin/pip install -q scikit-build-core nanobind cmake ninja
	touch $@

.venv/installed: $(KERNEL) | .venv/tools
	$(BIN)/pip install -q --no-build-isolation --config-settings=build-dir=build/release -e ".[pycsp3,constraint]"
	touch $@

.venv/test .venv/lint: .venv/%: .venv/installed
	$(BIN)/pip install -q -r requirements/$*.txt
	touch $@

.venv/test: requirements/test.txt
.venv/lint: requirements/lint.txt

.venv/constraint1: | .venv/installed
	$(BIN)/pip install -q --no-deps --target $@ python-constraint==1.4.0

.venv-sanitize/installed: $(KERNEL) | .venv-sanitize/tools
	.venv-sanitize/bin/pip install -q --no-build-isolation --config-settings=build-dir=build/sanitize \
		-C cmake.define.MAXRPC_SANITIZE=ON -e . lxml pytest pytest-xdist
	touch $@
