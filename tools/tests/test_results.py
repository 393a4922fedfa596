from xml.etree import ElementTree

from results import Result, write_csv, write_plot
from runs import Run

RESULTS = [
    Result("shop", 1, Run("OPTIMAL", 0.5, 7, 7), Run("FEASIBLE", 10, 8, 6), 1, None),
    Result("puzzle", 0, Run("INFEASIBLE", 0.001), Run("OPTIMAL", 2), 0, "wrong, sadly"),
]


def test_each_run_is_a_row(tmp_path):
    write_csv(RESULTS, tmp_path / "race.csv")
    assert (tmp_path / "race.csv").read_text().splitlines()[1:] == [
        "shop,Clausal,OPTIMAL,7,7,0.500,1.000,",
        "shop,CP-SAT,FEASIBLE,8,6,10.000,0.000,",
        'puzzle,Clausal,INFEASIBLE,,,0.001,0.000,"wrong, sadly"',
        "puzzle,CP-SAT,OPTIMAL,,,2.000,1.000,",
    ]


def test_the_plot_counts_only_sound_proofs(tmp_path):
    write_plot(RESULTS, tmp_path / "race.svg", 10, (1, 8))
    labels = set(ElementTree.parse(tmp_path / "race.svg").getroot().itertext())
    assert {"Clausal, 1 worker: 1", "CP-SAT, 8 workers: 1"} <= labels
