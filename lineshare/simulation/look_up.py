"""The compiled drawing of task times from the tables of `quantiles`.

Each task has a SplitMix64 stream of its own in each replication, with half a word for each unit. The steps
are separate loops, so that each compiles to vector instructions.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba.core import types
from numpy.typing import NDArray

from lineshare.simulation.compiling import Floats, Ints, compiled, inlined, instruction
from lineshare.simulation.quantiles import CELLS_PER_TAIL, OCTAVE_BITS
from lineshare.simulation.splitmix import INCREMENT, word_of

AT_ONCE = 16
"""Units that are drawn in one step. Blocks of a multiple of this waste nothing."""

_DIGITS_BELOW_CELL = 23 - OCTAVE_BITS
_FIRST_CELL = 127 << OCTAVE_BITS


class Terms(NamedTuple):
    """Rows as sums of task times: term by term, the task, its row and its factor. The rows never fall."""

    tasks: Ints
    rows: Ints
    factors: Floats


@compiled
def look_up(
    block: Floats,
    terms: Terms,
    keys: NDArray[np.uint64],
    first_unit: int,
    models: Ints,
    means: Floats,
    by_model: NDArray[np.bool_],
    table_of_task: Ints,
    tables: NDArray[np.uint64],
) -> None:
    """Fill `block`, by row, replication and unit. `models` has the last two; `means` is by task and model."""
    _, replications, units = block.shape
    padded, is_odd = -(-units // AT_ONCE) * AT_ONCE, first_unit % 2
    words = np.empty(padded // 2 + is_odd, np.uint64)
    halves = words.view(np.int32)[is_odd:]
    cells, fractions = np.empty(padded, np.uint32), np.empty(padded, np.float32)
    # The last units, which do not fill a step, are added up in `rest`.
    zeros, rest, unit_means = np.zeros(padded), np.empty(padded), np.zeros(padded)
    whole, term = units - units % AT_ONCE, 0
    for row in range(len(block)):
        first_term = term
        while term < len(terms.rows) and terms.rows[term] == row:
            term += 1
        for replication in range(replications):
            sums = block[row, replication]
            for at in range(first_term, term):
                task, factor = terms.tasks[at], terms.factors[at]
                _fill_words(words, keys[task, replication] + np.uint64(first_unit // 2) * INCREMENT)
                _find_cells(halves, cells, fractions)
                table, mean = tables[table_of_task[task]], means[task, 0]
                if by_model[task]:
                    _fill_means(unit_means, means[task], models[replication])
                for unit in range(0, padded, AT_ONCE):
                    target = sums if unit < whole else rest
                    before = zeros if at == first_term else target
                    if by_model[task]:
                        _add_times(table, cells, fractions, unit_means, factor, before, target, unit)
                    else:
                        _add_times(table, cells, fractions, mean, factor, before, target, unit)
            for unit in range(whole if first_term < term else 0, units):
                sums[unit] = rest[unit] if first_term < term else 0.0


@inlined
def _fill_words(words: NDArray[np.uint64], state: np.uint64) -> None:
    for index in range(len(words)):
        state += INCREMENT
        words[index] = word_of(state)


@inlined
def _fill_means(means: Floats, by_model: Floats, models: Ints) -> None:
    """A pass for each model is quicker than a look-up for each unit."""
    first, second = by_model[0], by_model[1]
    for unit in range(len(models)):
        means[unit] = second if models[unit] else first
    for model in range(2, len(by_model)):
        own = by_model[model]
        for unit in range(len(models)):
            means[unit] = own if models[unit] == model else means[unit]


@inlined
def _find_cells(halves: NDArray[np.int32], cells: NDArray[np.uint32], fractions: NDArray[np.float32]) -> None:
    """Each unit's cell of the table, and how far into the cell it lies."""
    for unit in range(len(cells)):
        bits = np.float32(np.int32(halves[unit] | 1)).view(np.uint32)
        in_tail = ((bits >> _DIGITS_BELOW_CELL) - _FIRST_CELL) & (CELLS_PER_TAIL - 1)
        cells[unit] = in_tail + (bits >> 31) * CELLS_PER_TAIL
        digits = np.int32(bits & (2**_DIGITS_BELOW_CELL - 1))
        fractions[unit] = np.float32(digits) * np.float32(0.5**_DIGITS_BELOW_CELL)


@instruction
def _add_times(
    typing: Any,
    table: Any,
    cells: Any,
    fractions: Any,
    mean: Any,
    factor: Any,
    before: Any,
    row: Any,
    at: Any,
) -> Any:
    """For sixteen units from `at` on: `row = before + mean * (first + rise * fraction) * factor`.

    `mean` is one for all units, or an array.
    The cells' words go straight into a register. The compiler would use a gather, which takes twice as long.
    """
    index, word, by_unit = ir.IntType(32), ir.IntType(64), isinstance(mean, types.Array)
    singles, doubles = ir.VectorType(ir.FloatType(), AT_ONCE), ir.VectorType(ir.DoubleType(), AT_ONCE)

    def emit(context: Any, builder: ir.IRBuilder, signature: Any, values: Any) -> None:
        def address(argument: int, position: Any) -> Any:
            array = context.make_array(signature.args[argument])(context, builder, values[argument])
            return builder.gep(array.data, [position])

        found, start = ir.VectorType(word, AT_ONCE)(ir.Undefined), values[7]
        means = factors = doubles(ir.Undefined)
        for unit in range(AT_ONCE):
            cell = builder.zext(builder.load(address(1, builder.add(start, word(unit)))), word)
            found = builder.insert_element(found, builder.load(address(0, cell)), index(unit))
            means = means if by_unit else builder.insert_element(means, values[3], index(unit))
            factors = builder.insert_element(factors, values[4], index(unit))
        pairs = builder.bitcast(found, ir.VectorType(ir.FloatType(), 2 * AT_ONCE))
        first, rise = (
            builder.shuffle_vector(
                pairs, pairs, ir.VectorType(index, AT_ONCE)([*range(half, 2 * AT_ONCE, 2)])
            )
            for half in (0, 1)
        )
        fraction = builder.load(builder.bitcast(address(2, start), singles.as_pointer()), align=4)
        if by_unit:
            means = builder.load(builder.bitcast(address(3, start), doubles.as_pointer()), align=8)
        times = builder.fmul(means, builder.fpext(builder.fadd(first, builder.fmul(rise, fraction)), doubles))
        source, target = (builder.bitcast(address(each, start), doubles.as_pointer()) for each in (5, 6))
        builder.store(
            builder.fadd(builder.load(source, align=8), builder.fmul(times, factors)), target, align=8
        )

    return types.none(table, cells, fractions, mean, types.float64, before, row, types.intp), emit
