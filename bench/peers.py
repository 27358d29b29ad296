"""Times QuantEcon and MDPSolver, where they can be imported, on the arrays in a folder.

Usage: peers.py FOLDER SECONDS [METHOD...]. Prints one JSON object per peer and method.
"""

import importlib
import json
import multiprocessing
import os
import sys
import time

REPEATS = 3
# A method is repeated only while that takes less than this many seconds.
REPEAT_SECONDS = 5


def load(folder):
    import numpy

    with open(os.path.join(folder, "settings.json")) as file:
        model = json.load(file)
    model.update(model["question"])
    for name in ["stateOffsets", "rowOffsets", "targets"]:
        model[name] = numpy.fromfile(os.path.join(folder, name), dtype=numpy.int32)
    for name in ["probabilities", "rewards", "reference"]:
        model[name] = numpy.fromfile(os.path.join(folder, name), dtype=numpy.float64)
    if model["minimize"]:
        model["rewards"] *= -1
        model["reference"] *= -1
    return model


def quantecon(model):
    """Returns the peer's set-up and solve, once the arrays stand in the form that it takes."""
    import numpy
    import scipy.sparse
    from quantecon.markov import DiscreteDP

    counts = numpy.diff(model["stateOffsets"])
    states = numpy.repeat(numpy.arange(len(counts)), counts)
    actions = numpy.arange(len(states)) - model["stateOffsets"][states]
    rows = (model["probabilities"], model["targets"], model["rowOffsets"])

    def set_up():
        matrix = scipy.sparse.csr_matrix(rows, shape=(len(states), len(counts)))
        return DiscreteDP(model["rewards"], matrix, model["discount"], states, actions)

    def solve(problem, options):
        return problem.solve(epsilon=model["tolerance"], max_iter=10**9, **options).v

    # Numba compiles here, outside the timing.
    set_up().solve(method="mpi", max_iter=1, k=1)
    return set_up, solve


def mdpsolver(model):
    import mdpsolver

    def nest(values, offsets):
        return [values[start:end] for start, end in zip(offsets, offsets[1:])]

    states, rows = model["stateOffsets"].tolist(), model["rowOffsets"].tolist()
    lists = {
        "rewards": nest(model["rewards"].tolist(), states),
        "tranMatProbs": nest(nest(model["probabilities"].tolist(), rows), states),
        "tranMatColumns": nest(nest(model["targets"].tolist(), rows), states),
    }

    def set_up():
        problem = mdpsolver.model()
        problem.mdp(discount=model["discount"], **lists)
        return problem

    def solve(problem, options):
        problem.solve(tolerance=model["tolerance"], **options)
        return problem.getValueVector()

    return set_up, solve


# Each of a peer's methods as it comes, then its modified policy iteration with other numbers of steps per policy.
METHODS = {
    quantecon: [{"method": name} for name in ["mpi", "pi", "vi"]],
    mdpsolver: [{"algorithm": name} for name in ["mpi", "pi", "vi"]] + [{"algorithm": "mpi", "update": "gs"}],
}
TUNED = {
    quantecon: [{"method": "mpi", "k": k} for k in [100, 400, 5]],
    mdpsolver: [{"algorithm": "mpi", "parIterLim": limit} for limit in [5, 400]],
}


def measure(steps, options, reference, pipe):
    set_up, solve = steps
    # A peer's own printing must not mix with the JSON.
    os.dup2(2, 1)
    first = time.perf_counter()
    for _ in range(REPEATS):
        began = time.perf_counter()
        problem = set_up()
        ready = time.perf_counter()
        values = solve(problem, options)
        ended = time.perf_counter()
        error = float(abs(reference - values).max())
        pipe.send({"totalMs": 1000 * (ended - began), "setupMs": 1000 * (ready - began), "error": error})
        if ended - first > REPEAT_SECONDS:
            break
    pipe.send(None)


def best_run(steps, options, reference, seconds):
    """The fastest of a few runs, in a child process so that a slow method can be cut off."""
    context = multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    child = context.Process(target=measure, args=(steps, options, reference, theirs))
    child.start()
    runs = []
    while ours.poll(seconds) and (run := ours.recv()):
        runs.append(run)
    child.kill()
    child.join()
    return min(runs, key=lambda run: run["totalMs"], default={"cutOffMs": 1000 * seconds})


def main(folder, limit, only):
    model = None
    for peer, methods in METHODS.items():
        try:
            importlib.import_module(peer.__name__)
        except ImportError as error:
            print(json.dumps({"peer": peer.__name__, "missing": str(error)}), flush=True)
            continue
        model = model or load(folder)
        steps = peer(model)
        own_best = limit
        for options in methods + TUNED[peer]:
            method = " ".join(f"{key}={value}" for key, value in options.items())
            if only and method not in only:
                continue
            # A method that takes longer than the peer's best so far is of no interest.
            run = best_run(steps, options, model["reference"], min(limit, 1.1 * own_best + 0.5))
            if run.get("error", float("inf")) <= model["tolerance"]:
                own_best = min(own_best, run["totalMs"] / 1000)
            print(json.dumps({"peer": peer.__name__, "method": method, "tuned": options in TUNED[peer], **run}), flush=True)


if __name__ == "__main__":
    main(sys.argv[1], float(sys.argv[2]), sys.argv[3:])
