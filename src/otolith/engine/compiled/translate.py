"""Translate loops written in the Python of `language.py` to LLVM's assembly language."""

import ast
import struct
from collections.abc import Mapping
from itertools import count
from typing import NamedTuple, NoReturn

INT, FLOAT = "i64", "double"
_DATA = object.__basicsize__
"""Where an array holds the address of its numbers: next after the header, in numpy's C API."""
_ARGUMENTS = {"int": INT, "float": FLOAT, "Floats": "ptr", "Integers": "ptr"}
_OF_INTEGERS = {ast.Add: "add nsw", ast.Sub: "sub nsw", ast.Mult: "mul nsw"}
_OF_FLOATS = {ast.Add: "fadd", ast.Sub: "fsub", ast.Mult: "fmul", ast.Div: "fdiv"}
_COMPARISONS = {
    ast.Eq: {INT: "icmp eq", FLOAT: "fcmp oeq"},
    ast.Lt: {INT: "icmp slt", FLOAT: "fcmp olt"},
    ast.Gt: {INT: "icmp sgt", FLOAT: "fcmp ogt"},
    ast.GtE: {INT: "icmp sge", FLOAT: "fcmp oge"},
}


class Value(NamedTuple):
    """A register or a literal, with its LLVM type."""

    type: str
    name: str

    def __str__(self) -> str:
        return f"{self.type} {self.name}"


def translate(source: str, constants: Mapping[str, float], inlined: str = "") -> str:
    """The functions of a module's source. They may call those of the source `inlined`."""
    helpers, declarations = {node.name: node for node in _functions(inlined)}, set[str]()
    texts = [_Function(node, constants, helpers, declarations).text for node in _functions(source)]
    return "\n".join([*texts, *sorted(declarations)])


def _functions(source: str) -> list[ast.FunctionDef]:
    return [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]


def _literal(number: float) -> Value:
    if isinstance(number, int):
        return Value(INT, str(number))
    return Value(FLOAT, f"0x{struct.pack('>d', number).hex()}")


def _width(type_: str) -> int:
    """The 8 of `<8 x double>`."""
    return int(type_[1:].split()[0])


def _refuse(node: ast.AST) -> NoReturn:
    raise SyntaxError(f"cannot be compiled: {ast.unparse(node)}")


class _Function:
    """Each variable gets a place on the stack, which LLVM then turns into registers."""

    def __init__(
        self,
        node: ast.FunctionDef,
        constants: Mapping[str, float],
        helpers: Mapping[str, ast.FunctionDef],
        declared: set[str],
    ) -> None:
        self._constants, self._helpers, self._declared = constants, helpers, declared
        self._scope = ""  # which begins the names of an inlined function's variables
        self._lines, self._numbers = list[str](), count()
        self._variables: dict[str, str] = {}
        self._arrays: dict[str, str] = {}
        arguments = []
        for argument in node.args.args:
            annotation = ast.unparse(argument.annotation or _refuse(argument))
            arguments.append(value := Value(_ARGUMENTS[annotation], f"%{argument.arg}.given"))
            if value.type == "ptr":
                field = self._emit("ptr", f"getelementptr i8, {value}, i64 {_DATA}")
                self._lines.append(f"%{argument.arg} = load ptr, {field}")
                self._arrays[argument.arg] = FLOAT if annotation == "Floats" else "i32"
            else:
                self._assign(ast.Name(argument.arg), value)
        self._block(node.body)
        stack = [f"%{name}.place = alloca {type_}" for name, type_ in self._variables.items()]
        head = f"define i64 @{node.name}({', '.join(map(str, arguments))}) nounwind {{"
        self.text = "\n".join([head, *stack, *self._lines, "ret i64 0", "}"])

    def _emit(self, type_: str, instruction: str) -> Value:
        name = f"%v.{next(self._numbers)}"
        self._lines.append(f"{name} = {instruction}")
        return Value(type_, name)

    def _labels(self, how_many: int) -> list[str]:
        return [f"at.{next(self._numbers)}" for _ in range(how_many)]

    def _block(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            self._statement(statement)

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Expr(ast.Constant(str())):
                pass
            case ast.Assign([ast.Tuple(targets)], ast.Tuple(sources)):
                for target, value in zip(targets, [self._value(x) for x in sources], strict=True):
                    self._assign(target, value)
            case ast.Assign([target], source):
                self._assign(target, self._value(source))
            case ast.AugAssign(target, operator, source):
                self._assign(target, self._arithmetic(ast.BinOp(target, operator, source)))
            case ast.For(ast.Name() as counter, ast.Call(ast.Name("range"), limits), body, []):
                self._loop(counter, limits, body)
            case ast.If(test, body, otherwise):
                self._branch(test, body, otherwise)
            case ast.Return(ast.expr() as result):
                self._lines += [f"ret {self._value(result)}", f"{self._labels(1)[0]}:"]
            case _:
                _refuse(node)

    def _loop(self, counter: ast.Name, limits: list[ast.expr], body: list[ast.stmt]) -> None:
        values = [self._value(limit) for limit in limits]
        start, stop = values[:2] if len(values) > 1 else (Value(INT, "0"), values[0])
        step = int(values[2].name) if len(values) > 2 else 1
        test, inside, after = self._labels(3)
        self._assign(counter, start)
        self._lines += [f"br label %{test}", f"{test}:"]
        current = self._value(counter)
        more = self._emit("i1", f"icmp {'slt' if step > 0 else 'sgt'} {current}, {stop.name}")
        self._lines += [f"br {more}, label %{inside}, label %{after}", f"{inside}:"]
        self._block(body)
        self._assign(counter, self._emit(INT, f"add nsw {current}, {step}"))
        self._lines += [f"br label %{test}", f"{after}:"]

    def _branch(self, test: ast.expr, body: list[ast.stmt], otherwise: list[ast.stmt]) -> None:
        holds = self._condition(test)
        yes, no, after = self._labels(3)
        self._lines.append(f"br {holds}, label %{yes}, label %{no}")
        for label, statements in ((yes, body), (no, otherwise)):
            self._lines.append(f"{label}:")
            self._block(statements)
            self._lines.append(f"br label %{after}")
        self._lines.append(f"{after}:")

    def _condition(self, test: ast.expr) -> Value:
        """Both sides of an `and` are evaluated."""
        match test:
            case ast.BoolOp(ast.And(), [first, second]):
                both = self._condition(first), self._condition(second)
                return self._emit("i1", f"and {both[0]}, {both[1].name}")
            case ast.Compare(first, [operator], [second]) if type(operator) in _COMPARISONS:
                left, right = self._value(first), self._value(second)
                relation = _COMPARISONS[type(operator)][INT if left.type == INT else FLOAT]
                compared = f"{relation} {left}, {self._spread(right, left.type).name}"
                return self._emit(
                    "i1" if left.type == INT else left.type.replace(FLOAT, "i1"), compared
                )
        _refuse(test)

    def _assign(self, target: ast.expr, value: Value) -> None:
        if isinstance(target, ast.Name):
            name = self._scope + target.id
            if self._variables.setdefault(name, value.type) != value.type:
                _refuse(target)
            self._lines.append(f"store {value}, ptr %{name}.place")
            return
        type_, place = self._place(target)
        if type_ == "i32":
            value = self._emit(type_, f"trunc {value} to i32")
        self._lines.append(f"store {self._spread(value, type_)}, {place}, align 4")

    def _place(self, node: ast.expr) -> tuple[str, Value]:
        """The type and the address of an element or a slice."""
        match node:
            case ast.Subscript(
                ast.Name(array), ast.Slice(ast.expr() as index, ast.BinOp(again, ast.Add(), width))
            ) if ast.dump(index) == ast.dump(again):
                type_ = f"<{int(self._value(width).name)} x double>"
            case ast.Subscript(ast.Name(array), index) if not isinstance(index, ast.Slice):
                type_ = self._arrays[array]
            case _:
                _refuse(node)
        address = f"getelementptr {self._arrays[array]}, ptr %{array}, {self._value(index)}"
        return type_, self._emit("ptr", address)

    def _value(self, node: ast.expr) -> Value:
        match node:
            case ast.Constant(int(number) | float(number)):
                return _literal(number)
            case ast.UnaryOp(ast.USub(), ast.Constant(int(number) | float(number))):
                return _literal(-number)
            case ast.Name(name) if type_ := self._variables.get(self._scope + name):
                return self._emit(type_, f"load {type_}, ptr %{self._scope}{name}.place")
            case ast.Name(name) if name in self._constants:
                return _literal(self._constants[name])
            case ast.Subscript():
                type_, place = self._place(node)
                value = self._emit(type_, f"load {type_}, {place}, align 4")
                return self._emit(INT, f"sext {value} to i64") if type_ == "i32" else value
            case ast.BinOp():
                return self._arithmetic(node)
            case ast.Call(ast.Name("where"), [test, *choices]):
                holds = self._condition(test)
                type_ = holds.type.replace("i1", FLOAT)
                yes, no = (self._spread(self._value(choice), type_) for choice in choices)
                return self._emit(type_, f"select {holds}, {yes}, {no}")
            case ast.Call(ast.Name(name), arguments):
                return self._call(name, [self._value(x) for x in arguments]) or _refuse(node)
        _refuse(node)

    def _arithmetic(self, node: ast.BinOp) -> Value:
        left, right = self._value(node.left), self._value(node.right)
        type_ = right.type if left.type == FLOAT else left.type
        left, right = self._spread(left, type_), self._spread(right, type_)
        operation = (_OF_INTEGERS if type_ == INT else _OF_FLOATS).get(type(node.op))
        if operation is None or left.type != right.type:
            _refuse(node)
        flag = " contract" if type_ != INT and self._constants.get("MAY_FUSE") else ""
        return self._emit(type_, f"{operation}{flag} {left}, {right.name}")

    def _spread(self, value: Value, type_: str) -> Value:
        """A float as a vector of copies, where it meets a vector."""
        if value.type != FLOAT or not type_.startswith("<"):
            return value
        first = self._emit(type_, f"insertelement {type_} poison, {value}, i32 0")
        mask = f"<{_width(type_)} x i32> zeroinitializer"
        return self._emit(type_, f"shufflevector {first}, {type_} poison, {mask}")

    def _call(self, name: str, arguments: list[Value]) -> Value | None:
        x = arguments[0]
        match name:
            case "min" | "max":
                return self._intrinsic(f"s{name}.i64", arguments)
            case "sqrt":
                suffix = "f64" if x.type == FLOAT else f"v{_width(x.type)}f64"
                return self._intrinsic(f"sqrt.{suffix}", arguments)
            case "sum":
                return self._sum(x)
            case "power_of_two":
                # In 2^52 + n, the last bits are n. A float's exponent plus 1023 lies 52 bits up.
                return self._on_bits(self._plus(x, 2.0**52 + 1023), {"shl": 52})
            case "exponent_of":
                return self._plus(
                    self._on_bits(x, {"lshr": 52, "or": 1075 << 52}), -(2.0**52 + 1023)
                )
        return self._inline(self._helpers[name], x) if name in self._helpers else None

    def _intrinsic(self, name: str, arguments: list[Value]) -> Value:
        type_ = arguments[0].type
        self._declared.add(f"declare {type_} @llvm.{name}({', '.join(x.type for x in arguments)})")
        return self._emit(type_, f"call {type_} @llvm.{name}({', '.join(map(str, arguments))})")

    def _plus(self, vector: Value, number: float) -> Value:
        return self._emit(vector.type, f"fadd {vector}, splat ({_literal(number)})")

    def _on_bits(self, vector: Value, operations: Mapping[str, int]) -> Value:
        type_ = vector.type.replace(FLOAT, INT)
        bits = self._emit(type_, f"bitcast {vector} to {type_}")
        for operation, operand in operations.items():
            bits = self._emit(type_, f"{operation} {bits}, splat (i64 {operand})")
        return self._emit(vector.type, f"bitcast {bits} to {vector.type}")

    def _inline(self, helper: ast.FunctionDef, argument: Value) -> Value:
        """A function of one argument, whose only `return` is its last line."""
        *body, last = helper.body
        if not isinstance(last, ast.Return) or last.value is None:
            _refuse(last)
        outer, self._scope = self._scope, f"{helper.name}.{next(self._numbers)}."
        self._assign(ast.Name(helper.args.args[0].arg), argument)
        self._block(body)
        result, self._scope = self._value(last.value), outer
        return result

    def _sum(self, vector: Value) -> Value:
        """Add the two halves, until one element is left."""
        width = _width(vector.type)
        if width == 1:
            return self._emit(FLOAT, f"extractelement {vector}, i32 0")
        half, halves = f"<{width // 2} x double>", []
        for part in (range(width // 2), range(width // 2, width)):
            mask = f"<{len(part)} x i32> <{', '.join(f'i32 {k}' for k in part)}>"
            halves.append(self._emit(half, f"shufflevector {vector}, {vector}, {mask}"))
        return self._sum(self._emit(half, f"fadd {halves[0]}, {halves[1].name}"))
