"""Formulas that NumPy evaluates on whole arrays, and that Numba can run as one loop.

A kernel is written once, and both ways give the same numbers to the last bit. So a node or a single
game never loads the compiler, a large batch does, and either replays the other exactly. For that,
a kernel and the functions that it calls keep to what rounds alike everywhere:

- real arithmetic, `abs`, comparisons, `choose`, `at_least`, `at_most`, `clip` and `np.sqrt`;
- sums of points, and `dot`, `cross`, `point`, `length`, `scaled` and `rotated`;
- in single precision, each number as a `constant`, because Numba takes a plain number for a double.

Annotations say what each argument is. Arrays broadcast together, a `Column` runs along their last
axis alone, a `float` is one number, and a named tuple holds numbers and flat tables to index.
"""

import inspect
from collections.abc import Callable
from functools import partial, update_wrapper
from importlib.util import find_spec
from typing import Annotated, Any, Literal, TypeVar, get_args, get_origin

import numpy as np
from numpy.typing import NDArray

from pursuit_core.arrays import Floats, Integers, Points, columns, dot, pick, total

_T = TypeVar("_T")
Column = Annotated[_T, "the same along all but the last axis"]
# Over the last axis: each result's sum, its least, or its value where the first result is least.
# A `chain` takes one entry after another, and hands each result on as the next first argument.
Fold = Literal["total", "least", "nearest", "chain"]
NUMBER, COLUMN, ARRAY, TABLES = range(4)

constant: Callable[[float], Any] = np.float32
ZERO, TINY, HALF, ONE, ENDLESS = map(constant, (0, 1e-20, 0.5, 1, np.inf))
KERNELS: list["Kernel"] = []

_MANY_GAMES = 64
_DOUBLE = {Points: np.complex128, Floats: np.float64, complex: np.complex128, float: np.float64}
_SINGLE = {Points: np.complex64, Floats: np.float32, complex: np.complex64, float: np.float32}


class Split:
    """Points in single precision, with x and y in arrays of their own, which is faster to work on.

    Kernels take these or complex numbers, and give these.
    """

    __slots__ = ("imag", "real")

    def __init__(self, real: Any, imag: Any) -> None:
        self.real, self.imag = real, imag

    @classmethod
    def of(cls, points: Any) -> Any:
        """The same points, split."""
        return cls(points.real, points.imag).each(lambda part: np.array(part, np.float32)[()])

    def each(self, change: Callable[[Any], Any]) -> Any:
        """With a change made to x and to y alike."""
        return Split(change(self.real), change(self.imag))

    def __getitem__(self, index: Any) -> Any:
        return Split(self.real[index], self.imag[index])

    def __add__(self, other: Any) -> Any:
        return Split(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Any) -> Any:
        return Split(self.real - other.real, self.imag - other.imag)

    def __mul__(self, factor: Any) -> Any:
        return Split(self.real * factor, self.imag * factor)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Any:
        return self.astype(dtype or np.complex64)

    def astype(self, dtype: Any) -> Any:
        """As complex numbers of that type."""
        joined = np.array(self.real, dtype)
        joined.imag = self.imag
        return joined

    def reshape(self, *shape: Any) -> Any:
        return self.each(lambda part: part.reshape(*shape))


def single(values: Any) -> Any:
    """Real or complex numbers in single precision, for a table."""
    return np.complex64(values) if np.iscomplexobj(values) else np.float32(values)


def point(x: Floats, y: Floats) -> Any:
    """x + iy, which is `Split` if `x` is in single precision."""
    if getattr(x, "dtype", None) == np.float32:
        return Split(x, y)
    return Split(x, y).astype(complex)[()]


def length(vector: Points) -> Floats:
    """Like `abs`, which rounds differently from one library to the next."""
    return np.sqrt(dot(vector, vector))


def scaled(vector: Points, factor: Floats | float) -> Points:
    """`vector` times a real. Numba's own product would make the real a complex number first."""
    return vector * factor


def rotated(vector: Points, x: Floats, y: Floats) -> Points:
    """`vector` times x + iy. NumPy's own product rounds differently on some processors."""
    return point(vector.real * x - vector.imag * y, vector.real * y + vector.imag * x)


class Kernel:
    """A formula, with its compiled `loop` once there is one."""

    def __init__(self, formula: Callable[..., Any], single: bool, fold: Fold | None) -> None:
        update_wrapper(self, formula)
        self.formula, self.single, self.fold = formula, single, fold
        self.loop: Callable[..., Any] | None = None
        signature = inspect.signature(formula)
        self.arguments = [self.kind(each.annotation) for each in signature.parameters.values()]
        returns = signature.return_annotation
        hints = get_args(returns) if get_origin(returns) is tuple else [returns]
        self.results = [self.kind(hint)[0] for hint in hints]

    def kind(self, hint: Any) -> tuple[Any, int]:
        """An annotation's type of number, and its role."""
        types = {Integers: np.intp, int: np.intp} | (_SINGLE if self.single else _DOUBLE)
        if get_origin(hint) is Annotated:
            return types[get_args(hint)[0]], COLUMN
        if hint in types:
            return types[hint], NUMBER if hint in (int, float, complex) else ARRAY
        return hint, TABLES

    def __call__(self, *values: Any) -> Any:
        """The formula's results, folded if the kernel says so."""
        if self.loop:
            return self.loop(*values)
        if self.single:
            values = tuple(map(_in_single, values, self.arguments))
        if self.fold == "chain":
            carried = values[0][..., 0][()]
            for entries in zip(*map(columns, values[1:]), strict=True):
                carried = self.formula(carried, *entries)
            return carried
        results = self.formula(*values)
        if not self.fold:
            return results
        if len(self.results) == 1:
            return _folded(self.fold, [results])[0]
        return tuple(_folded(self.fold, results))


def _in_single(value: Any, argument: tuple[Any, int]) -> Any:
    kind, role = argument
    if role == TABLES or isinstance(value, Split):
        return value
    return Split.of(value) if kind is np.complex64 else np.asarray(value, kind)[()]


def _folded(fold: Fold, results: list[NDArray[Any]]) -> list[NDArray[Any]]:
    if fold == "nearest":
        at = partial(pick, index=results[0].argmin(axis=-1)[..., None])
        return [(one.each(at) if isinstance(one, Split) else at(one))[..., 0] for one in results]
    return [total(each) if fold == "total" else each.min(-1, initial=np.inf) for each in results]


def kernel(
    *, single: bool = False, fold: Fold | None = None
) -> Callable[[Callable[..., Any]], Kernel]:
    """Marks a formula. It works in `single` precision or double, and may `fold` its last axis."""

    def mark(formula: Callable[..., Any]) -> Kernel:
        KERNELS.append(Kernel(formula, single, fold))
        return KERNELS[-1]

    return mark


def dual_kernel(*, fold: Fold | None = None) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Marks a formula that works in single precision if it is given a `Split`, else in double."""

    def mark(formula: Callable[..., Any]) -> Callable[..., Any]:
        both = [kernel(single=single, fold=fold)(formula) for single in (False, True)]
        return lambda *values: both[Split in map(type, values)](*values)

    return mark


def listed(points: Any) -> Any:
    """Points of either kind, with a new last axis."""
    return (points if isinstance(points, Split) else np.asarray(points))[..., None]


def compile_for(games: int) -> None:
    """Gives every kernel its loop, if Numba can be had and a batch of `games` repays loading it.

    Nothing compiles at any other time.
    """
    waiting = [each for each in KERNELS if each.loop is None]
    if games < _MANY_GAMES or not waiting or not find_spec("numba"):
        return
    try:
        from pursuit_core.kernels.compiler import compiled
    except ImportError:  # Numba refuses a NumPy that is newer than itself
        return
    for each in waiting:
        each.loop = compiled(each)
