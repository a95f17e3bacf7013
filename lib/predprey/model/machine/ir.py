"""Write a function in LLVM's language by doing arithmetic in Python.

Inside ``with Function(...)``, an operation on a :class:`Value` computes nothing. It adds one
instruction to the function, and stands for its result. A float is a vector with one entry for
each lane. No instruction allows reordering, so a lane's result does not depend on the width.
"""

import operator
import re
import struct
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import reduce
from itertools import count
from typing import Any, Self

_current: ContextVar["Function"] = ContextVar("function")


class Function:
    """A function called ``kernel``, whose arguments have the given types: "ptr" or "i64"."""

    def __init__(self, width: int, *types: str) -> None:
        self.width, self.real, self.bits = width, f"<{width} x double>", f"<{width} x i64>"
        self.arguments = [Value(kind, f"%a{k}") for k, kind in enumerate(types)]
        #: How many of the lanes are in use.
        self.active: Value | int = width
        self.names = (f"v{k}" for k in count())
        self.declarations: dict[str, str] = {}
        self.cells: list[str] = []
        self.lines: list[str] = []

    def __enter__(self) -> Self:
        self._token = _current.set(self)
        return self

    def __exit__(self, *_: object) -> None:
        _current.reset(self._token)

    def __str__(self) -> str:
        head = (
            f"define void @kernel({', '.join(map(str, self.arguments))}) nounwind alignstack(64) {{"
        )
        return "\n".join([*self.declarations.values(), head, *self.cells, *self.lines, "ret void}"])


def _operator(real: str, whole: str, reflected: bool = False) -> Any:
    """A method that writes the first instruction for floats, and the second for integers."""

    def operate(self: "Value", other: "Value | float") -> "Value":
        other = lift(other, self.type)
        a, b = (other, self) if reflected else (self, other)
        name = real if "double" in a.type else whole
        kind = re.sub(r"double|i\d+", "i1", a.type) if "cmp" in name else a.type
        return emit(kind, f"{name} {a}, {b.name}")

    return operate


class Value:
    """A constant, or the result of an instruction."""

    def __init__(self, kind: str, name: str) -> None:
        self.type, self.name = kind, name

    def __str__(self) -> str:
        return f"{self.type} {self.name}"

    __add__, __radd__ = _operator("fadd", "add"), _operator("fadd", "add", reflected=True)
    __sub__, __rsub__ = _operator("fsub", "sub"), _operator("fsub", "sub", reflected=True)
    __mul__, __rmul__ = _operator("fmul", "mul"), _operator("fmul", "mul", reflected=True)
    __truediv__, __rtruediv__ = _operator("fdiv", ""), _operator("fdiv", "", reflected=True)
    __lt__, __le__ = _operator("fcmp olt", "icmp slt"), _operator("fcmp ole", "icmp sle")
    __gt__, __ge__ = _operator("fcmp ogt", "icmp sgt"), _operator("fcmp oge", "icmp sge")
    __eq__, __ne__ = _operator("fcmp oeq", "icmp eq"), _operator("fcmp une", "icmp ne")
    __and__, __or__, __xor__ = _operator("", "and"), _operator("", "or"), _operator("", "xor")
    __mod__ = _operator("", "srem")
    __lshift__, __rshift__ = _operator("", "shl"), _operator("", "ashr")

    def __neg__(self) -> "Value":
        return emit(self.type, f"fneg {self}")

    def __invert__(self) -> "Value":
        return self ^ -1

    def __abs__(self) -> "Value":
        return intrinsic("fabs", self)

    def __bool__(self) -> bool:
        raise TypeError("a value is not known until the kernel runs; use select or when")


def emit(kind: str, instruction: str) -> Value:
    """Add an instruction whose result has this type."""
    function = _current.get()
    result = Value(kind, f"%{next(function.names)}")
    function.lines.append(instruction if kind == "void" else f"{result.name} = {instruction}")
    return result


def lift(number: Value | float, kind: str | None = None) -> Value:
    """A Python number as a constant of the given type, by default a float in every lane."""
    if isinstance(number, Value):
        return number
    kind = kind or _current.get().real
    text = f"0x{struct.pack('>d', number).hex()}" if "double" in kind else str(int(number))
    return Value(kind, f"splat ({kind[:-1].split()[-1]} {text})" if "<" in kind else text)


def call(kind: str, name: str, *arguments: Value) -> Value:
    """Declare a function that returns this type, and call it."""
    types = ", ".join(argument.type for argument in arguments)
    _current.get().declarations[name] = f"declare {kind} @{name}({types})"
    return emit(kind, f"call {kind} @{name}({', '.join(map(str, arguments))})")


def intrinsic(name: str, *arguments: Value | float) -> Value:
    """One of LLVM's own functions of floats, such as "sqrt", which takes all lanes at once."""
    function = _current.get()
    return call(function.real, f"llvm.{name}.v{function.width}f64", *map(lift, arguments))


def library(name: str, *arguments: Value) -> Value:
    """A function of the C library, such as "sin", which takes one lane at a time.

    One call serves if the lanes are alike, as they are in the season of a forced model.
    """
    differ = reduce(operator.or_, (any_lane(to_bits(a) != to_bits(_first(a))) for a in arguments))
    cells, results = [Cell(argument) for argument in arguments], Cell(lift(0))
    for lane in loop(select(differ, lift(_current.get().active, "i64"), 1)):
        each = (load(offset(cell.place, lane), "double") for cell in cells)
        result, vector = call("double", f"libm.{name}", *each), results.get()
        results.set(emit(vector.type, f"insertelement {vector}, {result}, {lane}"))
    return select(differ, results.get(), _first(results.get()))


def select(condition: Value, yes: Value | float, no: Value | float) -> Value:
    """``yes if condition else no``, lane by lane."""
    kind = next((each.type for each in (yes, no) if isinstance(each, Value)), None)
    yes, no = lift(yes, kind), lift(no, kind)
    return emit(yes.type, f"select {condition}, {yes}, {no}")


def least(a: Value, b: Value | float) -> Value:
    """The smaller of two numbers, and ``b`` if either is NaN."""
    return select(a < b, a, b)


def reinterpret(value: Value, kind: str) -> Value:
    """The value of another type that has the same bits."""
    return emit(kind, f"bitcast {value} to {kind}")


def to_bits(value: Value | float) -> Value:
    """The 64 bits of each float, as an integer."""
    return reinterpret(lift(value), _current.get().bits)


def from_bits(value: Value) -> Value:
    """The float that has the 64 bits of each integer."""
    return reinterpret(value, _current.get().real)


def broadcast(number: Value) -> Value:
    """One integer, in every lane."""
    kind = _current.get().bits
    return _first(emit(kind, f"insertelement {kind} poison, {number}, i32 0"))


def _first(vector: Value) -> Value:
    """The first lane, in every lane."""
    lanes = f"<{_current.get().width} x i32> zeroinitializer"
    return emit(vector.type, f"shufflevector {vector}, {vector.type} poison, {lanes}")


def any_lane(condition: Value) -> Value:
    """Whether a condition holds in any lane."""
    return reinterpret(condition, f"i{_current.get().width}") != 0


def offset(place: Value, floats: Value | int) -> Value:
    """The address so many floats further on."""
    return emit("ptr", f"getelementptr double, {place}, {lift(floats, 'i64')}")


def load(place: Value, kind: str) -> Value:
    """What is stored at an address."""
    return emit(kind, f"load {kind}, {place}, align 8")


def load_fixed(place: Value) -> Value:
    """A vector that the kernel never changes, so that the compiler may keep it in a register."""
    kind = _current.get().real
    return emit(kind, f"load {kind}, {place}, align 8, !invariant.load !{{}}")


def store(value: Value, place: Value) -> None:
    """Write to an address."""
    emit("void", f"store {value}, {place}, align 8")


def store_active(value: Value, place: Value) -> None:
    """Write only the lanes that are in use."""
    function = _current.get()
    lanes = Value(function.bits, f"<{', '.join(f'i64 {k}' for k in range(function.width))}>")
    mask = lanes < broadcast(lift(function.active, "i64"))
    call("void", f"llvm.masked.store.v{function.width}f64.p0", value, place, lift(8, "i32"), mask)


def store_past_cache(value: Value, place: Value) -> None:
    """Write a vector straight to memory, at an address that is a multiple of its size."""
    emit(
        "void", f"store {value}, {place}, align {8 * _current.get().width}, !nontemporal !{{i32 1}}"
    )


class Cell:
    """A variable of the function. The compiler keeps it in registers where it can."""

    def __init__(self, value: Value) -> None:
        function = _current.get()
        self._type, self.place = value.type, Value("ptr", f"%{next(function.names)}")
        function.cells.append(f"{self.place.name} = alloca {value.type}, align 16")
        self.set(value)

    def get(self) -> Value:
        """Its present value."""
        return load(self.place, self._type)

    def set(self, value: Value) -> None:
        """Change it."""
        store(value, self.place)


@contextmanager
def when(condition: Value, then: str | None = None) -> Iterator[None]:
    """``if condition:``, for a single condition. The block ends by going to the label ``then``."""
    function = _current.get()
    yes, after = next(function.names), next(function.names)
    function.lines += [
        f"br {reinterpret(condition, 'i1')}, label %{yes}, label %{after}",
        f"{yes}:",
    ]
    yield
    function.lines += [f"br label %{then or after}", f"{after}:"]


def loop(stop: Value | int, start: Value | int = 0, stride: Value | int = 1) -> Iterator[Value]:
    """``for k in range(start, stop, stride):``. Python passes through the body once."""
    function, counter = _current.get(), Cell(lift(start, "i64"))
    top = next(function.names)
    function.lines += [f"br label %{top}", f"{top}:"]
    k = counter.get()
    with when(k < stop, then=top):
        yield k
        counter.set(k + stride)


def switch(index: Value, cases: Sequence[Any]) -> Iterator[Any]:
    """A body for each of the ``cases``, of which only that in position ``index`` runs."""
    function = _current.get()
    after, *labels = (next(function.names) for _ in range(len(cases) + 1))
    targets = " ".join(f"i64 {k}, label %{label}" for k, label in enumerate(labels))
    function.lines.append(f"switch {index}, label %{after} [{targets}]")
    for label, case in zip(labels, cases, strict=True):
        function.lines.append(f"{label}:")
        yield case
        function.lines.append(f"br label %{after}")
    function.lines.append(f"{after}:")
