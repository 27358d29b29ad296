"""Times madupite on the arrays in a folder.

madupite-peer.py FOLDER writes them there in PETSc's form. Then, under an MPI launcher,
madupite-peer.py FOLDER METHOD ALPHA SECONDS prints one JSON object once they are loaded, and one for each run.
"""

import json
import os
import signal
import sys

sys.dont_write_bytecode = True

import madupite
import numpy
from peers import REPEAT_SECONDS, REPEATS, load

# madupite writes values with six digits.
PRINTED = 5e-6


def write(folder):
    import scipy.sparse

    model = load(folder)
    states = len(model["reference"])
    rows = (model["probabilities"], model["targets"], model["rowOffsets"])
    matrix = scipy.sparse.csr_matrix(rows, shape=(len(model["rewards"]), states))
    matrix.sum_duplicates()
    madupite.writePETScBinary(matrix, os.path.join(folder, "P"))
    madupite.writePETScBinary(model["rewards"].reshape(states, -1), os.path.join(folder, "g"))
    numpy.save(os.path.join(folder, "greatest"), model["reference"])


def measure(folder, method, alpha, seconds):
    """Its time is its own `total_solver_time`, which leaves out loading the matrix."""
    path = lambda name: os.path.join(folder, name)
    with open(path("settings.json")) as file:
        settings = json.load(file)
    is_first = madupite.mpi_rank_size()[0] == 0
    category, form = madupite.MatrixCategory, madupite.MatrixType
    problem = madupite.MDP()
    problem.setTransitionProbabilityTensor(
        madupite.Matrix.fromFile(filename=path("P"), category=category.Dynamics, type=form.Sparse)
    )
    problem.setStageCostMatrix(madupite.Matrix.fromFile(filename=path("g"), category=category.Cost, type=form.Dense))
    options = {
        "mode": "MAXREWARD",
        "discount_factor": settings["discount"],
        # A residual this small puts the values within the tolerance.
        "atol_pi": settings["question"]["tolerance"] * (1 - settings["discount"]),
        "alpha": alpha,
        "ksp_type": method,
        "max_iter_pi": 10**6,
        "overwrite": "true",
        "file_stats": path("stats.json"),
        "file_cost": path("values.txt"),
    }
    for name, value in options.items():
        problem.setOption(f"-{name}", str(value))
    if is_first:
        print(json.dumps({"loaded": True}), flush=True)
    for run in range(REPEATS):
        # The alarm ends the process, and the launcher then ends the others. A second is left for writing the values.
        signal.setitimer(signal.ITIMER_REAL, min(seconds, REPEAT_SECONDS if run else seconds) + 1)
        problem.solve()
        signal.setitimer(signal.ITIMER_REAL, 0)
        if is_first:
            with open(path("stats.json")) as file:
                milliseconds = json.load(file)["runs"]["total_solver_time"]
            reference = numpy.load(path("greatest.npy"))
            error = (abs(numpy.loadtxt(path("values.txt")) - reference) - PRINTED * abs(reference)).max()
            print(json.dumps({"totalMs": milliseconds, "error": max(0, float(error))}), flush=True)


if __name__ == "__main__":
    if len(sys.argv) == 2:
        write(sys.argv[1])
    else:
        measure(sys.argv[1], sys.argv[2], sys.argv[3], float(sys.argv[4]))
