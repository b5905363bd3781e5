"""From lines of numbers to a table with one row a frame, repairing what can be repaired."""

import numpy as np

from animengine._arrays import Floats, Ints
from animengine.errors import FormatError
from animengine.formats.bvh.hierarchy import Hierarchy
from animengine.formats.bvh.numbers import Lines
from animengine.formats.text import name_lines

# "A few" damaged rows are up to this share of all rows, or this many. More would be invention, not repair.
_FEW_SHARE = 0.25
_FEW_ROWS = 3


def build_table(
    lines: Lines,
    hierarchy: Hierarchy,
    *,
    declared: int | None,
    frame_time: float,
    name: str,
    repairs: list[str],
) -> Floats:
    """(frames, channels) finite float32 values. `declared` is the header's frame count."""
    width = hierarchy.width
    values, counts, numbers = lines
    if (counts != width).any():
        counts, numbers = _rows_of(lines, width, declared)
    if len(counts) > 1 and counts[-1] < width <= counts[:-1].max():
        repairs.append(
            f"{name}, line {numbers[-1]}: dropped the last row, which has {counts[-1]} of {width} values."
        )
        values, counts, numbers = values[: -counts[-1]], counts[:-1], numbers[:-1]

    short, long = counts < width, counts > width
    if short.any() and not _are_few(int(short.sum()), len(counts)):
        first = short.argmax()
        raise FormatError(
            f"{name}, line {numbers[first]}: expected {width} values, one for each channel, found "
            f"{counts[first]}. Of {len(counts):,} rows, {short.sum():,} are short."
        )
    if short.any() or long.any():
        skipped = _leading_columns(values, counts, width, frame_time)
        table = np.full((len(counts), width), np.nan, dtype=np.float32)
        starts = np.cumsum(counts) - counts + skipped
        table[~short] = np.lib.stride_tricks.sliding_window_view(values, width)[starts[~short]]
        if long.any():
            repairs.append(
                f"{name}, {name_lines(numbers[long].tolist())}: expected {width} values, found "
                f"{counts[long][0]}; ignored the {'first column, a counter' if skipped else 'extra columns'}."
            )
    else:
        table = values.reshape(len(counts), width)

    damaged = ~np.isfinite(table).all(axis=1)
    if damaged.any():
        where = f"{name}, {name_lines(numbers[damaged].tolist())}"
        if not _are_few(int(damaged.sum()), len(table)):
            raise FormatError(
                f"{where}: expected finite numbers, found NaN, infinite or missing values in "
                f"{damaged.sum():,} of {len(table):,} rows, too many to fill in."
            )
        _fill_gaps(table, hierarchy)
        repairs.append(f"{where}: filled short rows or NaN values from the neighbouring frames.")
    return table


def _are_few(damaged: int, rows: int) -> bool:
    return damaged <= max(_FEW_ROWS, _FEW_SHARE * rows) and damaged <= rows / 2


def _rows_of(lines: Lines, width: int, declared: int | None) -> tuple[Ints, Ints]:
    """Each row's count of values and first line, for a file in which a line may not be a row."""
    values, counts, numbers = lines
    ends = np.cumsum(counts)
    if len(counts) == declared:
        return counts, numbers
    if len(values) == (declared or 0) * width and np.mean(counts == width) < 0.5:
        # Line breaks mean nothing here, and the header vouches that no value is missing.
        starts = np.arange(0, len(values), width)
        return np.full(len(starts), width), numbers[np.searchsorted(ends, starts, side="right")]

    # Otherwise join lines only where they add up to exactly one row, and split only whole rows.
    sizes, rows, firsts = counts.tolist(), [], []
    usual = int(np.median(counts))
    if (
        usual < width
        and declared is not None
        and abs(len(counts) - declared) < abs(len(values) / width - declared)
    ):
        return counts, numbers  # The header counts lines, so they are short rows and not pieces of rows.
    last_pieces = np.searchsorted(ends, ends - counts + width).tolist()
    line = 0
    while line < len(sizes):
        last, size = last_pieces[line], sizes[line]
        if last < len(sizes) and ends[last] - ends[line] + size == width:
            found, following = [width], last + 1
        elif size % width == 0 and usual <= width:
            found, following = [width] * (size // width), line + 1
        elif last == len(sizes):
            found, following = [int(ends[-1] - ends[line]) + size], last
        elif usual < width:
            return counts, numbers  # A piece of a wrapped row is damaged: later rows cannot be told apart.
        else:
            found, following = [size], line + 1
        rows += found
        firsts += [line] * len(found)
        line = following
    return np.array(rows), numbers[firsts]


def _leading_columns(values: Floats, counts: Ints, width: int, frame_time: float) -> int:
    """1 if every row has one value too many because it starts with its frame number or time, else 0."""
    if len(counts) < 3 or (counts != width + 1).any():
        return 0
    first = values[:: width + 1].astype(np.float64)
    ticks = np.arange(len(first))
    return int(
        any(
            np.allclose(first, (ticks + base) * step, 1e-3, step / 20)
            for step in (1, frame_time)
            for base in (0, 1)
        )
    )


def _fill_gaps(table: Floats, hierarchy: Hierarchy) -> None:
    """Interpolate what is not finite from the frames on either side, in place."""
    missing = ~np.isfinite(table)
    turns = [[each for each in channels if each.name.endswith("rotation")] for channels in hierarchy.channels]
    triples = {
        each.column: joint
        for joint in turns
        if len({each.name for each in joint}) == len(joint) == 3
        for each in joint
    }
    angles = {each.column for joint in turns for each in joint}
    whole = np.flatnonzero(~missing.any(axis=1))
    for column in np.flatnonzero(missing.any(axis=0)).tolist():
        gaps = np.flatnonzero(missing[:, column])
        following = np.searchsorted(whole, gaps)
        before, after = whole[np.maximum(following - 1, 0)], whole[np.minimum(following, len(whole) - 1)]
        start = table[before, column].astype(np.float64)
        change = table[after, column] - start
        if column in triples:
            columns = [each.column for each in triples[column]]
            ends = [table[rows[:, None], columns].astype(np.float64) for rows in (before, after)]
            change = _euler_change(*ends)[:, columns.index(column)]
        elif column in angles:
            change = _short_way(change)
        table[gaps, column] = start + change * np.clip((gaps - before) / np.maximum(after - before, 1), 0, 1)


def _short_way(degrees: Floats) -> Floats:
    return (degrees + 180.0) % 360.0 - 180.0


def _euler_change(start: Floats, end: Floats) -> Floats:
    """(n, 3) degrees from `start` to the nearer of the two triples that mean the rotation `end`."""
    direct, flipped = _short_way(end - start), _short_way(180.0 + end * [1, -1, 1] - start)
    return np.where((np.abs(flipped).sum(axis=1) < np.abs(direct).sum(axis=1))[:, None], flipped, direct)
