"""Translate loops written in the Python of `language.py` to LLVM's assembly language."""

import ast
from collections.abc import Mapping
from itertools import count
from typing import NamedTuple, NoReturn

INT, FLOAT = "i64", "double"
_ARGUMENTS = {"int": INT, "float": FLOAT, "Floats": "ptr", "Integers": "ptr"}
_OF_INTEGERS = {ast.Add: "add nsw", ast.Sub: "sub nsw", ast.Mult: "mul nsw"}
_OF_FLOATS = {ast.Add: "fadd", ast.Sub: "fsub", ast.Mult: "fmul", ast.Div: "fdiv"}
_INTRINSICS = {"min": "smin", "max": "smax", "sqrt": "sqrt", "exp": "exp", "log": "log"}
_COMPARISONS = {ast.Eq: "eq", ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge"}


class Value(NamedTuple):
    """A register or a literal, with its LLVM type."""

    type: str
    name: str

    def __str__(self) -> str:
        return f"{self.type} {self.name}"


def translate(source: str, constants: Mapping[str, int]) -> str:
    """The functions of a module's source."""
    functions = [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]
    declarations = set[str]()
    texts = [_Function(node, constants, declarations).text for node in functions]
    return "\n".join([*texts, *sorted(declarations)])


def _width(type_: str) -> int:
    """The 8 of `<8 x double>`."""
    return int(type_[1:].split()[0])


def _refuse(node: ast.AST) -> NoReturn:
    raise SyntaxError(f"cannot be compiled: {ast.unparse(node)}")


class _Function:
    """Each variable gets a place on the stack, which LLVM then turns into registers."""

    def __init__(self, node: ast.FunctionDef, constants: Mapping[str, int], declared: set[str]):
        self._constants, self._declared = constants, declared
        self._lines, self._numbers = list[str](), count()
        self._variables: dict[str, str] = {}
        self._arrays: dict[str, str] = {}
        arguments = []
        for argument in node.args.args:
            annotation = ast.unparse(argument.annotation or _refuse(argument))
            arguments.append(value := Value(_ARGUMENTS[annotation], f"%{argument.arg}"))
            if value.type == "ptr":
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
        if not isinstance(test, ast.Compare) or len(test.ops) != 1:
            _refuse(test)
        left, right = self._value(test.left), self._value(test.comparators[0])
        relation = _COMPARISONS[type(test.ops[0])]
        prefix = "fcmp o" if left.type == FLOAT else "icmp " if relation == "eq" else "icmp s"
        holds = self._emit("i1", f"{prefix}{relation} {left}, {right.name}")
        yes, no, after = self._labels(3)
        self._lines.append(f"br {holds}, label %{yes}, label %{no}")
        for label, statements in ((yes, body), (no, otherwise)):
            self._lines.append(f"{label}:")
            self._block(statements)
            self._lines.append(f"br label %{after}")
        self._lines.append(f"{after}:")

    def _assign(self, target: ast.expr, value: Value) -> None:
        if isinstance(target, ast.Name):
            if self._variables.setdefault(target.id, value.type) != value.type:
                _refuse(target)
            self._lines.append(f"store {value}, ptr %{target.id}.place")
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
                return Value(INT if isinstance(number, int) else FLOAT, repr(number))
            case ast.UnaryOp(ast.USub(), ast.Constant(int(number) | float(number))):
                return self._value(ast.Constant(-number))
            case ast.Name(name) if name in self._variables:
                type_ = self._variables[name]
                return self._emit(type_, f"load {type_}, ptr %{name}.place")
            case ast.Name(name) if name in self._constants:
                return Value(INT, str(self._constants[name]))
            case ast.Subscript():
                type_, place = self._place(node)
                value = self._emit(type_, f"load {type_}, {place}, align 4")
                return self._emit(INT, f"sext {value} to i64") if type_ == "i32" else value
            case ast.BinOp():
                return self._arithmetic(node)
            case ast.Call(ast.Name(name), arguments) if name == "sum" or name in _INTRINSICS:
                return self._function(name, [self._value(argument) for argument in arguments])
        _refuse(node)

    def _arithmetic(self, node: ast.BinOp) -> Value:
        left, right = self._value(node.left), self._value(node.right)
        type_ = right.type if left.type == FLOAT else left.type
        left, right = self._spread(left, type_), self._spread(right, type_)
        operation = (_OF_INTEGERS if type_ == INT else _OF_FLOATS).get(type(node.op))
        if operation is None or left.type != right.type:
            _refuse(node)
        return self._emit(type_, f"{operation} {left}, {right.name}")

    def _spread(self, value: Value, type_: str) -> Value:
        """A float as a vector of copies, where it meets a vector."""
        if value.type != FLOAT or not type_.startswith("<"):
            return value
        first = self._emit(type_, f"insertelement {type_} poison, {value}, i32 0")
        mask = f"<{_width(type_)} x i32> zeroinitializer"
        return self._emit(type_, f"shufflevector {first}, {type_} poison, {mask}")

    def _function(self, name: str, arguments: list[Value]) -> Value:
        type_ = arguments[0].type
        if name == "sum":
            return self._sum(arguments[0])
        suffix = {INT: "i64", FLOAT: "f64"}.get(type_) or f"v{_width(type_)}f64"
        intrinsic = f"{type_} @llvm.{_INTRINSICS[name]}.{suffix}"
        self._declared.add(f"declare {intrinsic}({', '.join(x.type for x in arguments)})")
        return self._emit(type_, f"call {intrinsic}({', '.join(map(str, arguments))})")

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
