"""A small integer program, which HiGHS solves."""

import math
from collections import Counter
from collections.abc import Iterable
from itertools import accumulate

import highspy

MAX_NODES = 300  # of the solver's search. A limit on time would make results depend on the machine
ROUNDING = 1e-5  # the solver's own tolerance is a tenth of this
_OPTIONS: dict[str, bool | int] = {
    "output_flag": False,
    "threads": 1,
    "mip_max_nodes": MAX_NODES,
    "mip_heuristic_run_feasibility_jump": False,  # it takes longer than so small a program does
}


class Program:
    """Variables go by their numbers, and none is negative. Their summed cost is to be least."""

    def __init__(self) -> None:
        self._variables: list[tuple[float, float, bool]] = []
        self._rows: list[tuple[Counter[int], float, float]] = []

    def variable(self, cost: float, most: float = math.inf, *, whole: bool = False) -> int:
        self._variables.append((cost, most, whole))
        return len(self._variables) - 1

    def require(self, added: Iterable[int], taken: Iterable[int], low: float, high: float) -> None:
        """The sum of some variables, less that of others, must lie in a range."""
        factors = Counter(added)
        factors.subtract(taken)
        self._rows.append((factors, low, high))

    def solve(self) -> list[float]:
        """Each variable's value, or none if the solver finds no solution within its limit.

        It is much quicker where fractions are allowed, so that is tried first.
        """
        solver = highspy.Highs()  # type: ignore[no-untyped-call]
        for option, value in _OPTIONS.items():
            solver.setOptionValue(option, value)
        solver.passModel(self._model())
        whole = [number for number, (_, _, is_whole) in enumerate(self._variables) if is_whole]
        for relaxed in True, False:
            solver.setOptionValue("solve_relaxation", relaxed)
            if solver.run() == highspy.HighsStatus.kError:  # our caller runs it with other threads
                solver.setOptionValue("threads", 0)
                solver.run()
            solution = solver.getSolution()
            values = list(solution.col_value) if solution.value_valid else []
            if values and all(abs(values[n] - round(values[n])) < ROUNDING for n in whole):
                break
        return values

    def _model(self) -> highspy.HighsLp:
        model, kinds = highspy.HighsLp(), highspy.HighsVarType
        model.num_col_, model.num_row_ = len(self._variables), len(self._rows)
        model.col_cost_, model.col_upper_, whole = map(list, zip(*self._variables, strict=True))
        model.col_lower_ = [0.0] * len(whole)
        model.integrality_ = [
            kinds.kInteger if is_whole else kinds.kContinuous for is_whole in whole
        ]
        rows, model.row_lower_, model.row_upper_ = map(list, zip(*self._rows, strict=True))
        matrix = model.a_matrix_
        matrix.format_ = highspy.MatrixFormat.kRowwise
        matrix.start_ = list(accumulate(map(len, rows), initial=0))
        matrix.index_ = [number for row in rows for number in row]
        matrix.value_ = [factor for row in rows for factor in row.values()]
        return model
