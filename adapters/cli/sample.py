"""`maxrpc solve --sample N`."""

from __future__ import annotations

import time
from argparse import Namespace

from maxrpc_plugin._basics import Deadline, LimitReached, OptionError, Options, UnsupportedError
from maxrpc_plugin._questions import Given, Projection, Questioner, Sampler
from maxrpc_plugin._search import NO_ANSWER, Solution, status_of

from ..terminal import ProgressBar, notice
from ..xcsp3.reader import Instance
from .output import Output


def sample(
    instance: Instance, arguments: Namespace, options: Options, deadline: Deadline, output: Output
) -> int:
    """It gives all the samples or none. Returns the exit status."""
    if arguments.sample < 1:
        raise OptionError(f"--sample needs a number from 1 up, not {arguments.sample}")
    if arguments.solver not in ("auto", "maxrpc") or options.engine != "native":
        raise OptionError("--sample needs the built-in search, with the native engine")
    if instance.model.objective:
        notice("the samples are of all solutions, whatever their cost")
    asked, started = Projection.of(instance.model, Given({}, {}), None), time.perf_counter()
    samples: list[Solution] = []
    is_complete = was_interrupted = False
    try:
        with ProgressBar() as progress:
            sampler = Sampler(Questioner(options, None, progress))
            samples = sampler.sample(asked, arguments.sample, options.seed, deadline)
        is_complete = True
    except LimitReached:
        pass
    except KeyboardInterrupt:
        was_interrupted = True
    except UnsupportedError as refusal:
        raise UnsupportedError(f"{instance.name}: {refusal}") from None
    output.name_the_columns(instance.model.names)
    output.solutions(samples)
    answer = NO_ANSWER._replace(
        status=status_of(bool(samples), is_complete, False),
        solution=samples[0] if samples else None,
        complete=is_complete,
        seconds={"read": instance.seconds, "build": 0.0, "search": time.perf_counter() - started},
        was_interrupted=was_interrupted,
    )
    return output.finish(answer, solver="maxrpc", nodes=None)
