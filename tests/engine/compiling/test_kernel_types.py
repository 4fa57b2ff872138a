"""Blocks, bare arrays and packed tuples give what numpy gives."""

from typing import NamedTuple

import numba
import numpy as np
import pytest

from engine import cache
from engine.arrays import new_field
from engine.compiling import (
    BLOCK,
    HALF,
    ONE,
    ZERO,
    anywhere,
    blocks,
    exactly,
    kernel,
    maximum,
    minimum,
    packed,
    sqrt,
    where,
)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "FOLDER", tmp_path)


def random_field(rows):
    field = new_field(rows, 4 * BLOCK)
    field[:] = np.random.default_rng(0).uniform(0, 2, field.shape)
    return field


@kernel
def formula(one, other):
    between = (one > HALF) & (one < other) | (other < HALF)
    return where(between, sqrt(abs(-one)) / other, maximum(one - other, ZERO) * minimum(one, ONE))


def test_a_formula_on_blocks_is_the_formula_on_each_cell():
    def apply(found, field):
        for j in blocks(BLOCK, 2 * BLOCK + 1):
            found[j] += formula(field[0, j - 1], field[1, j + 1])

    found, field = new_field(1, 4 * BLOCK)[0], random_field(2)
    kernel(entry=True)(apply)(found, field)
    cells = np.arange(BLOCK, 3 * BLOCK)
    assert found[cells] == pytest.approx(formula(field[0, cells - 1], field[1, cells + 1]))
    assert not np.delete(found, cells).any()


def test_exact_blocks_write_no_cell_outside_their_stretch():
    def mark(row, first, end):
        for j in exactly(first, end):
            row[j + 1] = ONE

    compiled = kernel(entry=True)(mark)
    for first, end in ((3, 3), (5, 2), (3, 4), (1, 1 + BLOCK), (2, 3 + 2 * BLOCK)):
        compiled(row := new_field(1, 4 * BLOCK)[0], first, end)
        assert np.flatnonzero(row).tolist() == list(range(first + 1, end + 1))


def test_a_vector_looks_up_a_table_and_is_asked_about_any_of_its_cells():
    def look_up(field, table):
        beyond = 0
        for j in blocks(0, field.shape[1]):
            beyond += anywhere(field[0, j] > ONE + ONE)
            field[1, j] = table[1, field[0, j]]
        return beyond

    field, table = random_field(2), np.arange(8, dtype=np.float32).reshape(2, 4)
    field[0, BLOCK + 3] = 3.9
    assert kernel(entry=True)(look_up)(field, table) == 1
    assert (field[1] == table[1, field[0].astype(int)]).all()


def test_double_precision_does_not_creep_into_a_block():
    def halve(row):
        for j in blocks(0, BLOCK):
            row[j] *= 0.5

    with pytest.raises(numba.TypingError):
        kernel(entry=True)(halve)(random_field(1)[0])


class Limit(NamedTuple):
    on: bool
    kmh: float


class Lane(NamedTuple):
    speeds: np.ndarray
    limit: Limit
    first: int


class Road(NamedTuple):
    lane: Lane
    over: np.ndarray
    margin: float


def test_a_packed_tuple_holds_its_numbers_and_shares_its_arrays():
    def check(road):
        lane, (on, kmh) = road.lane, road.lane.limit
        for row in range(len(lane.speeds)):
            for j in range(lane.first, lane.speeds.shape[1]):
                road.over[1, row, j] = on and lane.speeds[row][j] > kmh + road.margin

    speeds, over = np.zeros((2, 3), np.float32), np.zeros((2, 2, 3), bool)
    road = Road(Lane(speeds, Limit(True, np.float32(1.5)), 1), over, 1.0)
    compiled, ready = kernel(entry=True)(check), packed(road)
    speeds.flat = range(6)
    compiled(ready)
    assert over.tolist() == [[[0, 0, 0], [0, 0, 0]], [[0, 0, 0], [0, 1, 1]]]
    with pytest.raises(TypeError, match="contiguous"):
        compiled(road._replace(over=over[:, :, ::2]))
