"""The same programs by cvxpy and Clarabel, in a process that Cancel can end."""

import multiprocessing
from typing import Any

import numpy as np
from scipy import sparse

from eegview.core.arrays import Floats
from eegview.core.errors import InputError
from eegview.core.progress import Progress
from eegview.inverse.sparsity.program import Program

_POLL_S = 0.2


def solve_exactly(
    program: Program, penalty: sparse.csr_array, progress: Progress
) -> tuple[Floats, bool]:
    context = multiprocessing.get_context("spawn")
    receiver, sender = context.Pipe(duplex=False)
    child = context.Process(target=_answer, args=(program, penalty, sender), daemon=True)
    child.start()
    sender.close()
    try:
        progress.report(0.5, "Solving exactly")
        while not receiver.poll(_POLL_S):
            progress.report(0.5, "Solving exactly")
        answer = receiver.recv()
    except EOFError as error:
        raise InputError("The exact solver died, perhaps of too little memory.") from error
    finally:
        child.kill()
        child.join()
        receiver.close()
    if isinstance(answer, InputError):
        raise answer
    return answer


def _answer(program: Program, penalty: sparse.csr_array, sender: Any) -> None:
    try:
        sender.send(by_clarabel(program, penalty))
    except InputError as error:
        sender.send(error)


def by_clarabel(program: Program, penalty: sparse.csr_array) -> tuple[Floats, bool]:
    """The first column, scaled so that data and densities are of order one."""
    import cvxpy

    norm = float(np.linalg.norm(program.data[:, 0]))
    unit = norm / float(np.linalg.norm(program.fields))
    densities: Any = cvxpy.Variable(program.fields.shape[1])
    misfit = cvxpy.norm(program.data[:, 0] / norm - (program.fields * (unit / norm)) @ densities)
    posed = cvxpy.Problem(
        cvxpy.Minimize(cvxpy.norm1(penalty @ densities)), [misfit <= program.radii[0] / norm]
    )
    try:
        posed.solve(solver=cvxpy.CLARABEL)
    except cvxpy.SolverError as error:
        raise InputError(f"The exact solver failed: {error} Use the fast one.") from error
    if densities.value is None:
        raise InputError("No sources fit the data that closely. Raise the model error.")
    return unit * densities.value[:, None], posed.status == cvxpy.OPTIMAL
