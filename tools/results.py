"""The results of a race, as a table and as a plot."""

import csv
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from runs import Run

SIDES = ("Clausal", "CP-SAT")
# A blue and an orange that colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00")
WIDTH, HEIGHT = 720, 440
LEFT, RIGHT, TOP, BOTTOM = 60, 690, 50, 385
# The time axis starts here: quicker runs measure only the start of a process.
SHORTEST_SECONDS = 0.01
MOST_COUNT_TICKS = 10


@dataclass
class Result:
    model: str
    direction: int
    ours: Run
    theirs: Run
    point: float
    fault: str | None


def proof_times(results: list[Result]) -> tuple[list[float], list[float]]:
    """For each side, the sorted times of its proofs. A run of Clausal's with a fault proves nothing."""
    ours = (result.ours.seconds for result in results if result.ours.is_proved and not result.fault)
    return sorted(ours), sorted(result.theirs.seconds for result in results if result.theirs.is_proved)


def write_csv(results: list[Result], path: Path) -> None:
    with path.open("w", newline="") as file:
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["model", "solver", "status", "objective", "bound", "seconds", "points", "fault"])
        for result in results:
            sides = ((result.ours, result.point, result.fault), (result.theirs, 1 - result.point, None))
            for side, (run, point, fault) in zip(SIDES, sides, strict=True):
                has_values = result.direction and run.has_solution
                values = [f"{value:.16g}" if has_values else "" for value in (run.objective, run.bound)]
                table.writerow([result.model, side, run.status, *values, f"{run.seconds:.3f}", f"{point:.3f}", fault])


@dataclass
class Axes:
    """Seconds run to the right on a logarithmic scale, and models upwards."""

    longest: float
    models: int

    def x(self, seconds: float) -> str:
        share = math.log(max(seconds / SHORTEST_SECONDS, 1), self.longest / SHORTEST_SECONDS)
        return f"{LEFT + (RIGHT - LEFT) * share:.1f}"

    def y(self, models: int) -> str:
        return f"{BOTTOM - (BOTTOM - TOP) * models / self.models:.1f}"

    def draw(self) -> Iterator[str]:
        decades = math.ceil(math.log10(self.longest / SHORTEST_SECONDS / 1.5))
        for seconds in [*(SHORTEST_SECONDS * 10**decade for decade in range(decades)), self.longest]:
            yield f'<path d="M{self.x(seconds)} {TOP}V{BOTTOM}" stroke="#e4e4e4"/>'
            yield f'<text x="{self.x(seconds)}" y="{BOTTOM + 20}" text-anchor="middle">{seconds:.3g}</text>'
        steps = (digit * 10**power for power in count() for digit in (1, 2, 5))
        for models in range(0, self.models + 1, next(it for it in steps if self.models <= MOST_COUNT_TICKS * it)):
            yield f'<path d="M{LEFT} {self.y(models)}H{RIGHT}" stroke="#e4e4e4"/>'
            yield f'<text x="{LEFT - 8}" y="{self.y(models)}" dy="4" text-anchor="end">{models}</text>'
        yield f'<path d="M{LEFT} {TOP}V{BOTTOM}H{RIGHT}" fill="none" stroke="#555"/>'
        yield f'<text x="{(LEFT + RIGHT) // 2}" y="{BOTTOM + 42}" text-anchor="middle">seconds</text>'
        turn = f"translate(18 {(TOP + BOTTOM) // 2}) rotate(-90)"
        yield f'<text transform="{turn}" text-anchor="middle">models proved</text>'


def write_plot(results: list[Result], path: Path, time_limit: float, workers: tuple[int, int]) -> None:
    sides = proof_times(results)
    limit = time_limit if math.isfinite(time_limit) else 0
    axes = Axes(max(limit, 10 * SHORTEST_SECONDS, *sides[0], *sides[1]), len(results))
    size = f'width="{WIDTH}" height="{HEIGHT}" viewBox="0 0 {WIDTH} {HEIGHT}"'
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13">',
        '<rect width="100%" height="100%" fill="white"/>',
        f'<text x="{LEFT}" y="28" font-size="15">Models proved optimal or infeasible, of {len(results)}</text>',
        *axes.draw(),
    ]
    for row, (side, colour, times, threads) in enumerate(zip(SIDES, COLOURS, sides, workers, strict=True), 1):
        stairs = "".join(f"H{axes.x(seconds)}V{axes.y(proved)}" for proved, seconds in enumerate(times, 1))
        legend = TOP + 20 * row
        stroke = f"M{LEFT} {BOTTOM}{stairs}H{RIGHT}M{LEFT + 14} {legend}h26"
        label = f"{side}, {threads or 'all'} worker{'s' * (threads != 1)}: {len(times)}"
        lines.append(f'<path d="{stroke}" fill="none" stroke="{colour}" stroke-width="2"/>')
        lines.append(f'<text x="{LEFT + 48}" y="{legend + 4}">{label}</text>')
    path.write_text("\n".join([*lines, "</svg>", ""]))
