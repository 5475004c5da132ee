"""Translates a small part of Python to LLVM's intermediate code.

A function has annotated parameters, local names that keep their first type, ``if``, ``while``, ``for`` over a
``range``, and arithmetic. It reads and writes Records and Tables, reads the numbers of its module, and calls its like,
``min``, ``max``, ``int``, ``math.log``, ``math.exp`` and the small functions of ``native``. Whole numbers wrap at 64
bits, ``>>`` shifts in zeros, and a division by 0.0 gives infinity. Anything else is a TypeError.
"""

from __future__ import annotations

import ast
import inspect
import math
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple, get_args, get_type_hints

from llvmlite import ir

from rbd.numerics.native import Record, Small, below, bits_of, copy_words, dtype_of, either, fields_of, float_of

ENTRY = "entry"

_WHOLE, _REAL, _BYTE, _BIT = ir.IntType(64), ir.DoubleType(), ir.IntType(8), ir.IntType(1)
_ADDRESS = _BYTE.as_pointer()
_HELD = {int: _WHOLE, Small: _WHOLE, bool: _WHOLE, float: _REAL, type(None): ir.VoidType()}
_STORED = _HELD | {Small: ir.IntType(32), bool: _BYTE}
_ON_WHOLES = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.FloorDiv: "sdiv", ast.BitAnd: "and_"}
_ON_WHOLES |= {ast.BitOr: "or_", ast.BitXor: "xor", ast.LShift: "shl", ast.RShift: "lshr"}
_ON_REALS = {ast.Add: "fadd", ast.Sub: "fsub", ast.Mult: "fmul", ast.Div: "fdiv"}
_ORDERS = {ast.Eq: "==", ast.NotEq: "!=", ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">="}


class _Value(NamedTuple):
    code: Any
    kind: Any


class _Place(NamedTuple):
    """Memory that holds a value. Places with different ``tags`` never overlap."""

    address: Any
    kind: Any
    tag: str = ""


def translated(function: Callable[..., None]) -> str:
    """A module in which the function is called ``ENTRY``."""
    program = _Program()
    program.function(function, ENTRY)
    return str(program.module)


@cache
def _definitions(file: str) -> dict[str, ast.FunctionDef]:
    tree = ast.parse(Path(file).read_text(encoding="utf-8"))
    return {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}


class _Program:
    def __init__(self) -> None:
        self.module = ir.Module()
        self._functions: dict[object, tuple[Any, list[Any], Any]] = {}

    def function(self, function: Any, name: str = "") -> tuple[Any, list[Any], Any]:
        """Its code, the types of its parameters and that of its result."""
        if function not in self._functions:
            *kinds, result = get_type_hints(function).values()
            signature = ir.FunctionType(_HELD.get(result, _ADDRESS), [_HELD.get(kind, _ADDRESS) for kind in kinds])
            code = ir.Function(self.module, signature, name or f"{function.__module__}.{function.__name__}")
            code.linkage = "" if name else "internal"
            code.attributes.add("nounwind")
            self._functions[function] = code, kinds, result
            tree = _definitions(inspect.getfile(function))[function.__name__]
            _Body(self, code, function.__globals__, result).write(tree, kinds)
        return self._functions[function]

    def tagged(self, access: Any, tag: str) -> Any:
        """Tell LLVM's type-based alias analysis what a load or a store may touch."""
        if tag:
            kind = self.module.add_metadata([tag, self.module.add_metadata(["records"]), _WHOLE(0)])
            access.set_metadata("tbaa", self.module.add_metadata([kind, kind, _WHOLE(0)]))
        return access


class _Body:
    def __init__(self, program: _Program, function: Any, names: dict[str, Any], result: Any) -> None:
        self._program, self._function, self._names, self._result = program, function, names, result
        self._frame, self._code = (ir.IRBuilder(function.append_basic_block()) for _ in range(2))
        self._locals: dict[str, _Place] = {}
        self._loops: list[tuple[Any, Any]] = []

    def write(self, tree: ast.FunctionDef, kinds: list[Any]) -> None:
        first = self._code.block
        for parameter, code, kind in zip(tree.args.args, self._function.args, kinds, strict=True):
            self._assign(ast.Name(parameter.arg), _Value(code, int if kind is bool else kind))
        self._statements(tree.body)
        self._code.ret_void() if self._result is type(None) else self._code.unreachable()
        self._frame.branch(first)

    def _statements(self, nodes: list[ast.stmt]) -> None:
        for node in nodes:
            self._statement(node)

    def _statement(self, node: ast.stmt) -> None:
        code = self._code
        match node:
            case ast.Expr(ast.Constant()):
                pass
            case ast.Expr(call):
                self._value(call)
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
                for target, value in zip(targets, [self._value(one) for one in values], strict=True):
                    self._assign(target, value)
            case ast.Assign(targets, source):
                value = self._value(source)
                for target in targets:
                    self._assign(target, value)
            case ast.AugAssign(target, operator, source):
                self._assign(target, self._arithmetic(operator, self._value(target), self._value(source)))
            case ast.If(test, body, otherwise):
                with code.if_else(self._truth(test)) as branches:
                    for branch, statements in zip(branches, (body, otherwise), strict=True):
                        with branch:
                            self._statements(statements)
            case ast.While(test, body, []):
                self._loop(lambda: self._truth(test), body, lambda: None)
            case ast.For(target, ast.Call(ast.Name("range"), [*start, stop]), body, []) if len(start) < 2:
                end, one = self._value(stop).code, _Value(_WHOLE(1), int)
                self._assign(target, self._value(start[0] if start else ast.Constant(0)))
                self._loop(
                    lambda: code.icmp_signed("<", self._value(target).code, end),
                    body,
                    lambda: self._assign(target, self._arithmetic(ast.Add(), self._value(target), one)),
                )
            case ast.Return(result):
                code.ret(self._as(self._result, self._value(result))) if result else code.ret_void()
                code.position_at_end(code.append_basic_block())
            case ast.Break() | ast.Continue():
                code.branch(self._loops[-1][isinstance(node, ast.Break)])
                code.position_at_end(code.append_basic_block())
            case _:
                raise TypeError(f"cannot translate '{ast.unparse(node)}'")

    def _loop(self, test: Callable[[], Any], body: list[ast.stmt], step: Callable[[], None]) -> None:
        code = self._code
        head, inside, onward, after = (code.append_basic_block() for _ in range(4))
        code.branch(head)
        code.position_at_end(head)
        code.cbranch(test(), inside, after)
        code.position_at_end(inside)
        self._loops.append((onward, after))
        self._statements(body)
        self._loops.pop()
        code.branch(onward)
        code.position_at_end(onward)
        step()
        code.branch(head)
        code.position_at_end(after)

    def _assign(self, target: ast.expr, value: _Value) -> None:
        if isinstance(target, ast.Name) and target.id not in self._locals:
            self._locals[target.id] = _Place(self._frame.alloca(value.code.type), value.kind)
        place = self._place(target)
        stored, code = _STORED.get(place.kind, _ADDRESS), self._as(place.kind, value)
        code = code if code.type == stored else self._code.trunc(code, stored)
        self._program.tagged(self._code.store(code, self._code.bitcast(place.address, stored.as_pointer())), place.tag)

    def _place(self, node: ast.expr) -> _Place:
        match node:
            case ast.Name(name):
                return self._locals[name]
            case ast.Attribute(owner, name):
                address, record = self._value(owner)
                offset = _WHOLE(dtype_of(record).fields[name][1])  # type: ignore[index]
                return _Place(self._code.gep(address, [offset], True), fields_of(record)[name], f"{record}.{name}")
            case ast.Subscript(owner, index):
                address, table = self._value(owner)
                (kind,) = get_args(table)
                offset = self._code.mul(self._as(int, self._value(index)), _WHOLE(dtype_of(kind).itemsize))
                return _Place(self._code.gep(address, [offset], True), kind, str(table))
        raise TypeError(f"cannot assign to '{ast.unparse(node)}'")

    def _value(self, node: ast.expr) -> _Value:
        code = self._code
        match node:
            case ast.Constant(number):
                return _constant(number)
            case ast.Name(name) | ast.Attribute(ast.Name(name)) if name not in self._locals:
                return _constant(self._global(node))
            case ast.Name() | ast.Attribute() | ast.Subscript():
                address, kind, tag = self._place(node)
                if isinstance(node, ast.Subscript) and isinstance(kind, type) and issubclass(kind, Record):
                    return _Value(address, kind)
                pointer = code.bitcast(address, _STORED.get(kind, _ADDRESS).as_pointer())
                loaded = self._program.tagged(code.load(pointer), tag)
                return _Value(code.sext(loaded, _WHOLE), int) if kind in (Small, bool) else _Value(loaded, kind)
            case ast.BinOp(left, operator, right):
                return self._arithmetic(operator, self._value(left), self._value(right))
            case ast.UnaryOp(ast.USub(), operand):
                return self._arithmetic(ast.Sub(), _constant(0), self._value(operand))
            case ast.UnaryOp(ast.Not()) | ast.Compare() | ast.BoolOp():
                return _Value(code.zext(self._truth(node), _WHOLE), int)
            case ast.IfExp(test, yes, no):
                return self._either(self._truth(test), lambda: self._value(yes), lambda: self._value(no))
            case ast.Call(function, arguments, []):
                return self._call(self._global(function), [self._value(one) for one in arguments])
        raise TypeError(f"cannot translate '{ast.unparse(node)}'")

    def _global(self, node: ast.expr) -> Any:
        if isinstance(node, ast.Attribute):
            return getattr(self._global(node.value), node.attr)
        assert isinstance(node, ast.Name)
        return self._names[node.id] if node.id in self._names else {"min": min, "max": max, "int": int}[node.id]

    def _truth(self, node: ast.expr) -> Any:
        match node:
            case ast.UnaryOp(ast.Not(), operand):
                return self._code.not_(self._truth(operand))
            case ast.Compare(left, [order], [right]):
                return self._compare(_ORDERS[type(order)], self._value(left), self._value(right))
            case ast.Compare(left, [order, *orders], [middle, *rest]):
                pair: list[ast.expr] = [ast.Compare(left, [order], [middle]), ast.Compare(middle, orders, rest)]
                return self._truth(ast.BoolOp(ast.And(), pair))
            case ast.BoolOp(operator, [first, *rest]):
                known, later = self._truth(first), ast.BoolOp(operator, rest) if rest[1:] else rest[0]
                ways = [lambda: _Value(self._truth(later), bool), lambda: _Value(known, bool)]
                return self._either(known, *(ways if isinstance(operator, ast.And) else ways[::-1])).code
        return self._compare("!=", self._value(node), _constant(0))

    def _either(self, test: Any, *ways: Callable[[], _Value]) -> _Value:
        ends = []
        with self._code.if_else(test) as branches:
            for branch, way in zip(branches, ways, strict=True):
                with branch:
                    ends.append((way(), self._code.block))
        merged = self._code.phi(ends[0][0].code.type)
        for value, block in ends:
            merged.add_incoming(value.code, block)
        return _Value(merged, ends[0][0].kind)

    def _compare(self, order: str, left: _Value, right: _Value) -> Any:
        if float in (left.kind, right.kind):
            return self._code.fcmp_ordered(order, self._as(float, left), self._as(float, right))
        return self._code.icmp_signed(order, left.code, right.code)

    def _arithmetic(self, operator: ast.operator, left: _Value, right: _Value) -> _Value:
        kind = float if float in (left.kind, right.kind) or isinstance(operator, ast.Div) else int
        instruction = getattr(self._code, (_ON_REALS if kind is float else _ON_WHOLES)[type(operator)])
        return _Value(instruction(self._as(kind, left), self._as(kind, right)), kind)

    def _call(self, function: Any, arguments: list[_Value]) -> _Value:
        code, module, first = self._code, self._program.module, arguments[0]
        if function in (min, max):
            kind = float if float in (one.kind for one in arguments) else int
            takes_first = self._compare("<" if function is min else ">", *arguments)
            return _Value(code.select(takes_first, *(self._as(kind, one) for one in arguments)), kind)
        if function is either:
            chosen = code.select(self._compare("!=", first, _constant(0)), arguments[1].code, arguments[2].code)
            chosen.set_metadata("unpredictable", module.add_metadata([]))
            return _Value(chosen, int)
        if function is below:
            return _Value(code.zext(code.icmp_unsigned("<", first.code, arguments[1].code), _WHOLE), int)
        if function is int:
            return _Value(code.fptosi(self._as(float, first), _WHOLE), int)
        if function in (math.log, math.exp):
            intrinsic = module.declare_intrinsic(f"llvm.{function.__name__}", [_REAL], ir.FunctionType(_REAL, [_REAL]))
            return _Value(code.call(intrinsic, [self._as(float, first)]), float)
        if function in (bits_of, float_of):
            kind = int if function is bits_of else float
            return _Value(code.bitcast(first.code, _HELD[kind]), kind)
        if function is copy_words:
            to, start, count = (code.mul(arguments[place].code, _WHOLE(8)) for place in (1, 3, 4))
            ends = code.gep(first.code, [to]), code.gep(arguments[2].code, [start])
            copy = module.declare_intrinsic("llvm.memcpy", [_ADDRESS, _ADDRESS, _WHOLE])
            return _Value(code.call(copy, [*ends, count, _BIT(0)]), None)
        callee, kinds, result = self._program.function(function)
        given = [self._as(kind, one) for kind, one in zip(kinds, arguments, strict=True)]
        return _Value(code.call(callee, given), int if result is bool else result)

    def _as(self, kind: Any, value: _Value) -> Any:
        if kind is float and value.kind is int:
            return self._code.sitofp(value.code, _REAL)
        if value.kind != (int if kind in (Small, bool) else kind):
            raise TypeError(f"{self._function.name} has {value.kind} in place of {kind}")
        return value.code


def _constant(number: Any) -> _Value:
    return _Value(_REAL(number), float) if isinstance(number, float) else _Value(_WHOLE(int(number)), int)
