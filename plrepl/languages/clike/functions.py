"""Compiles C-like functions, and the run of declarations that opens every block."""

from plrepl.common.source import Span
from plrepl.languages.clike import hints
from plrepl.languages.clike.code import NO_RESULT
from plrepl.languages.clike.declarations import Block, DeclarationCompiler
from plrepl.languages.clike.names import MAX_LEVEL, Kin, Signature, heading, kin_of, signature
from plrepl.languages.compiling.cursor import TokenKind
from plrepl.languages.compiling.recorder import rule
from plrepl.languages.datatypes import DYNAMIC
from plrepl.languages.symbols import Scope, Symbol, SymbolKind
from plrepl.lexers.clike import DECLARATIONS
from plrepl.machines.clike.instructions import HEADER, Op


class FunctionCompiler(DeclarationCompiler):
    @rule
    def declarations(self, block: Block) -> Block:
        """declarations = {("var" variables | "const" constants | "func" function) ";"}"""
        cursor = self.cursor
        while keyword := self._declaration_keyword():
            if keyword == "func":
                self.function(block)
            else:
                declaration = self.variable if keyword == "var" else self.constant
                declaration(block)
                while cursor.accept(","):
                    declaration(block)
            self.end_declaration(keyword)
        if block.skip is not None:
            self.code.land(block.skip)
        return block

    def _declaration_keyword(self) -> str:
        keyword = self.cursor.accept(*DECLARATIONS)
        return keyword.key if keyword else hints.foreign_declaration(self.cursor)

    @rule
    def function(self, outer: Block) -> None:
        """function = NAME parameters declarations statement"""
        cursor, code = self.cursor, self.code
        if outer.scope.level == MAX_LEVEL:
            message = f"functions nest too deep: the limit is {MAX_LEVEL} levels"
            raise cursor.give_up("limit", message)
        if not outer.scope.level and outer.skip is None:
            outer.skip = code.jump(Op.JMP, label="over the functions")
        name = self.new_name("function") or cursor.previous
        old = None if outer.scope.level else self.names.global_named(name.key)
        scope = Scope(name.key, self.parent_of_functions(outer.scope))
        scope.signature = Signature()
        self.functions.append(scope)
        level = outer.scope.level
        self.declare(
            outer, Symbol(name.key, SymbolKind.FUNCTION, name.span, level, 0, DYNAMIC, body=scope)
        )
        self.enter(scope)
        block = Block(scope)
        self.parameters(block)
        span = cursor.span_from(name)
        if cursor.at(";") and not cursor.error_count:
            message = f"this ';' ends {name}, so its body is empty"
            cursor.warn(cursor.token.span, "empty", message, "a body follows the ')' directly")
        self.declarations(block)
        self._prologue(block, span)
        self.inner_statement()
        if not code.has_returned:
            code.add(Op.LIT, 0, 0, label=NO_RESULT)
            self.leave(cursor.previous.span)
        self.enter(outer.scope)
        if old:
            self._declared_again(outer, old, scope, span)
        if not level:
            self.latest[kin_of(scope)] = scope

    def parent_of_functions(self, scope: Scope) -> Scope:
        return scope

    def latest_of(self, kin: Kin) -> Scope | None:
        return self.latest.get(kin)

    @rule
    def parameters(self, block: Block) -> None:
        """parameters = "(" [NAME {"," NAME}] ")" """
        cursor, opening = self.cursor, self.cursor.token
        if not self.expect("(", "a function with no parameters has empty brackets: f()"):
            cursor.accept(";")
            return
        while cursor.accept(",") if cursor.previous is not opening else not cursor.at(")"):
            if cursor.token.key in hints.VAR_WORDS and cursor.peek().kind is TokenKind.NAME:
                hint = "arguments go by value, and have no fixed type"
                cursor.syntax_error("syntax", "a parameter is just a name", hint)
                cursor.skip()
            if not (name := self.new_name("parameter")):
                break
            signature(block.scope).parameters.append(
                self.stored(block, name, SymbolKind.PARAMETER).name
            )
        if not self.expect(")", "parameters are plain names, parted by ','"):
            cursor.skip_to(")", ";", "begin")
            cursor.accept(")")

    def _prologue(self, block: Block, span: Span) -> None:
        """Make the frame, and copy the arguments, which lie just beneath it, to the parameters."""
        code, scope, function = self.code, block.scope, signature(block.scope)
        scope.entry = code.here
        code.aim(function.early_calls or (), scope.entry)
        function.early_calls = None
        p = len(function.parameters)
        m = len(scope.cells) - p
        code.add(Op.INT, 0, HEADER + p + m, span, f"the frame of {scope.name}")
        for i, parameter in enumerate(reversed(function.parameters)):
            code.add(Op.MOV, HEADER + p + m + i, m + i, span, f"argument into {parameter}")
        self.initialise(block)

    def _declared_again(self, outer: Block, old: Symbol, new: Scope, span: Span) -> None:
        """It replaces the latest of its kin, even if the name has meant something else since."""
        if forerunner := self.latest_of(kin_of(new)):
            outer.replaced.append((forerunner, new))
        if old.body and kin_of(old.body) != kin_of(new) and not self.cursor.error_count:
            kept = heading(old.body)
            message = f"the number of parameters has changed, so earlier callers keep {kept}"
            self.cursor.warn(span, "arguments", message, "if it has any, declare them again")
