"""Stable entries can still diverge when switched. Here an adversary picks s, to try just that."""

from itertools import groupby, pairwise

import numpy as np
import pytest
from numpy.linalg import matrix_power
from random_plants import random_plant

from dems_ros import make_observer
from dems_ros.analysis.paper.plant import paper_model, simulate
from dems_ros.settings.config import load_settings
from dems_ros.tracking.vehicle import vehicle_observer

SPANS = 1, 2, 3, 5, 9, 20  # entries between a cycle's bottom and its top


def on_vehicle(config, use_motors):
    settings = load_settings(config)
    return vehicle_observer(settings, 1 / settings.rate, use_motors)


def on_random_plant(seed):
    plant = random_plant(seed)
    return make_observer("dems", plant.model, floor=plant.floor, stride=1)


OBSERVERS = {
    "paper's plant": lambda: make_observer("dems", paper_model(0.05), stride=1),
    "ardrone2": lambda: on_vehicle("ardrone2", True),
    "ardrone2, pose only": lambda: on_vehicle("ardrone2", False),
    "crazyflie": lambda: on_vehicle("crazyflie", True),
} | {f"random plant {seed}": lambda seed=seed: on_random_plant(seed) for seed in range(8)}


def worst_cycle(observer, dwells, rests):
    """The unforced memory's largest growth in one round of: fall, rest, climb, stay."""
    size, worst = observer.table[0].size, 0.0

    def visit(index, samples):
        step = observer.table[index].matrix[:size, :size]
        return matrix_power(step, samples) @ observer.refits[index]

    rungs = [visit(index, dwell) for index, dwell in enumerate(dwells)]
    stays = [np.array([visit(i + 1, n) for n in (1, 7, 1 + d // 2)]) for i, d in enumerate(dwells)]
    for bottom in range(len(dwells)):
        so_far = visit(bottom, rests[bottom])
        for below_top in range(bottom, len(dwells)):
            if below_top > bottom:
                so_far = rungs[below_top] @ so_far
            if below_top + 1 - bottom in SPANS:
                worst = max(worst, abs(np.linalg.eigvals(stays[below_top] @ so_far)).max())
    return worst


@pytest.mark.parametrize("name", OBSERVERS)
def test_the_state_decays_at_any_s_and_under_adversarial_switching(name):
    observer = OBSERVERS[name]()
    values = np.geomspace(observer.grid.low, observer.grid.high, 100)
    assert {id(observer.filter_at(s)) for s in values} == set(map(id, observer.table))
    assert max(entry.spectral_radius() for entry in observer.table) < 1
    assert worst_cycle(observer, observer.dwells, observer.rests) < 1


def test_the_adversary_wins_if_it_need_not_wait():
    assert worst_cycle(OBSERVERS["paper's plant"](), [4] * 31, [4] * 32) > 1


def test_the_observer_keeps_to_the_moves_that_the_adversary_is_allowed():
    runs = [simulate(s, 0.05, seed=0) for s in (0.9, 0.05, 0.9)]
    observer = make_observer("dems", paper_model(0.05), memory=0.1)
    index_of, used = {id(entry): i for i, entry in enumerate(observer.table)}, []
    for run in runs:
        for y, v in zip(run.y, run.v, strict=True):
            observer.step(y, v)
            used.append(index_of[id(observer.running().filter)])
    visits, waits = [(index, len(list(same))) for index, same in groupby(used)], observer.dwells
    for (index, samples), (following, _) in pairwise(visits[1:]):
        if following > index:
            assert following == index + 1
            assert samples >= waits[index]
        waits = observer.dwells if following > index else observer.rests
    assert {np.sign(after - before) for before, after in pairwise(used)} == {-1, 0, 1}
