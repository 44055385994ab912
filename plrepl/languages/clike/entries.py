"""Compiles an entry, which is text typed at the shell, onto the end of the live program.

Its declarations are global wherever the run is paused, and its statements run in the selected
frame. It may omit what a file needs: begin and end around its statements, and the last ';' or '.'.
"""

from collections import defaultdict

from plrepl.common.source import Source, Span
from plrepl.languages.clike import recovery
from plrepl.languages.clike.codegen import CodeGenerator
from plrepl.languages.clike.declarations import BlockState, Declarations
from plrepl.languages.clike.expressions import Expressions
from plrepl.languages.clike.parser import Parser
from plrepl.languages.clike.statements import Statements
from plrepl.languages.clike.symbol_table import FunctionKey, SymbolTable, key_of, signature_of
from plrepl.languages.compiling.cursor import Token
from plrepl.languages.compiling.recorder import Recorder, rule
from plrepl.languages.language import Context
from plrepl.languages.program import Program, Unit
from plrepl.languages.symbols import Scope
from plrepl.lexers.clike import DECLARATIONS
from plrepl.machines.clike.arrays import Array
from plrepl.machines.clike.instructions import HEADER, Instruction, Op
from plrepl.machines.clike.machine import CLikeMachine
from plrepl.machines.protocol import Cell, Value


class CallIndex:
    """Finds the calls of each global function, so that they can go to its next declaration."""

    def __init__(self) -> None:
        self._units: list[Unit] = []
        self.keys: dict[int, FunctionKey] = {}  # by the function's entry address
        self.latest_functions: dict[FunctionKey, Scope] = {}
        self.calls: defaultdict[FunctionKey, set[int]] = defaultdict(set)

    def update(self, program: Program) -> None:
        """Read the program's new units, or all of them if any has been undone."""
        if program.units_since(self._units) is None:
            for table in self._units, self.keys, self.latest_functions, self.calls:
                table.clear()
        for unit in program.units[len(self._units) :]:
            self._units.append(unit)
            for function in unit.scopes:
                if function.level == 1:
                    self.keys[function.entry] = key = key_of(function)
                    self.latest_functions[key] = function
            for address, (op, _, target) in unit.code.items():
                if op is Op.CAL and target in self.keys:
                    self.calls[self.keys[target]].add(address)


class EntryCompiler:
    def __init__(
        self, context: Context, source: Source, index: CallIndex, recorder: Recorder | None = None
    ) -> None:
        self.context = context
        self.parser = Parser(source, recorder)
        self.symbols = EntrySymbolTable(context, index)
        self.code = CodeGenerator(self.parser, self.symbols, context.program.end)
        self.file_text = FileText(self.parser)
        expressions = Expressions(self.parser, self.symbols, self.code)
        self.statements = EntryStatements(expressions, context, self.file_text)
        self.declarations = EntryDeclarations(self.statements)
        self._index = index
        self._data: dict[Cell, Value] = {}  # what to store when the entry is loaded
        self._redirected_calls: dict[int, Instruction] = {}  # in earlier units
        self._has_statements = False
        self._is_program = False

    def compile(self) -> Unit:
        """Return the unit. Its `details` are the entry as a file would have it."""
        program, symbols = self.context.program, self.symbols
        self.parser.parse(self.entry)
        unit, is_main = self.code.to_unit(), self._is_program and not symbols.uses_earlier
        runs_in_call = self._has_statements and self.context.scope.level
        text = self.file_text
        return unit._replace(
            code={**self._redirected_calls, **unit.code},
            start=program.end if self._has_statements else None,
            data=self._data,
            allocates=range(symbols.data_end) if symbols.can_grow_frame else None,
            stack_limit=symbols.stack_limit,
            data_end=symbols.data_end if symbols.can_grow_frame else program.data_end,
            is_declaration=bool(symbols.globals) and not is_main,
            is_main=is_main,
            details=text.as_comment(self.context.scope) if runs_in_call else text.with_insertions(),
        )

    @rule
    def entry(self) -> None:
        """entry = {declarations statements ["."]}"""
        parser = self.parser
        while not parser.at_end:
            first, block = parser.token, BlockState()
            self.code.enter_scope(self.symbols.outermost)
            self.declarations.declarations(block)
            if self._has_statements:
                self.declarations.emit_initializers(block)
            elif not parser.error_count:
                self._initialize_on_load(block)
            if parser.token is not first:
                self.file_text.declarations.append((first, parser.previous))
            self.code.enter_scope(self.context.scope)
            start, is_compound = self.code.here, parser.at("begin")
            self.statements.statements()
            self._has_statements |= self.code.here > start
            if parser.accept("."):
                is_complete = is_compound or bool(self.symbols.globals)
                self._is_program = self._has_statements and is_complete
            else:
                self.file_text.insert(".")
        self.code.emit_opr(Op.HALT, 0)

    def _initialize_on_load(self, block: BlockState) -> None:
        """Make the declarations that come before any statement take effect without a run."""
        for variable, value, lengths in block.initializers:
            self._data[variable.address] = Array.zeros(lengths) if lengths else value
        if block.replaced:
            self._redirect_calls({key_of(new): new.entry for _, new in block.replaced})

    def _redirect_calls(self, targets: dict[FunctionKey, int]) -> None:
        """Send every call of these functions, in earlier units and this one, to its new address."""
        program, index = self.context.program, self._index
        index.update(program)
        for key, target in targets.items():
            for address in sorted(index.calls[key]):
                self._redirected_calls[address] = program.code[address]._replace(y=target)
        keys = {scope.entry: key_of(scope) for scope in self.symbols.functions if scope.level == 1}
        for address, (op, levels, target) in self.code.instructions.items():
            if op is Op.CAL and (callee := keys.get(target) or index.keys.get(target)) in targets:
                self.code.instructions[address] = Instruction(op, levels, targets[callee])


class FileText:
    """Collects what an entry omits, so that the entry can be saved as part of a file."""

    def __init__(self, parser: Parser) -> None:
        self.parser = parser
        self.declarations: list[tuple[Token, Token]] = []  # the first and last token of each run
        self._lines = parser.source.text.rstrip("\n").split("\n")
        self._insertions: list[tuple[int, int, str]] = []  # line and column, both from 0, and text

    def insert(self, text: str, before: Token | None = None) -> None:
        """Insert `text` before a token, or by default after the last token read."""
        span = before.span if before else self.parser.previous.span.next_position
        self._insertions.append((span.line - self.parser.source.first_line, span.column - 1, text))

    def with_insertions(self) -> str:
        pieces: list[list[str]] = [[] for _ in self._lines]
        copied = [0] * len(self._lines)  # how much of each line is in its pieces
        for row, column, text in sorted(self._insertions, key=lambda insertion: insertion[:2]):
            pieces[row] += self._lines[row][copied[row] : column], text
            copied[row] = column
        rows = zip(pieces, self._lines, copied, strict=True)
        return "".join("".join(start) + line[column:] + "\n" for start, line, column in rows)

    def as_comment(self, function: Scope) -> str:
        """Return the entry as a comment, and then its declarations, which later entries need.

        A file cannot run statements inside a paused call.
        """
        parts = [f"// in {function.name}: {line}\n" for line in self._lines]
        for first, last in self.declarations:
            span, first_line = first.span.extend_to(last.span), self.parser.source.first_line
            lines = self._lines[span.line - first_line : span.end_line - first_line + 1]
            lines[-1] = lines[-1][: span.end_column - 1]
            lines[0] = lines[0][span.column - 1 :]
            parts.append("\n".join(lines) + (".\n" if last.key == ";" else ";.\n"))
        return "".join(parts)


class EntrySymbolTable(SymbolTable):
    """A symbol table that continues from the live program's functions and cells."""

    def __init__(self, context: Context, index: CallIndex) -> None:
        program, machine = context.program, context.machine
        assert isinstance(machine, CLikeMachine)
        super().__init__(program.globals)
        self.data_end = max(program.data_end, HEADER)
        self.free_cells = machine.memory.free_cells(machine.in_use) - HEADER
        # The outermost frame can grow only while nothing lies above it, or is about to.
        self.can_grow_frame = machine.halted and machine.top + 1 == program.data_end
        self.stack_limit: int | None = None  # the lowest cell of its variables above the stack
        self._old_limit = machine.memory.limit
        self._program, self._index = program, index

    def latest_function(self, key: FunctionKey) -> Scope | None:
        self._index.update(self._program)
        return super().latest_function(key) or self._index.latest_functions.get(key)

    def allocate_global(self) -> int:
        if self.can_grow_frame:
            return super().allocate_global()
        self.stack_limit = (self.stack_limit or self._old_limit) - 1
        return self.stack_limit


class EntryDeclarations(Declarations):
    """Declarations whose last ';' may be omitted."""

    statements: "EntryStatements"

    def end_declaration(self, keyword: str) -> None:
        if self.parser.at("", ".") and (keyword != "func" or self.parser.previous.key == "end"):
            self.statements.file_text.insert(";")
        else:
            super().end_declaration(keyword)


class EntryStatements(Statements):
    """Statements that need no begin and end, and that print the value of a bare expression."""

    def __init__(self, expressions: Expressions, context: Context, file_text: FileText) -> None:
        super().__init__(expressions)
        self.context = context
        self.file_text = file_text
        self._first = self.parser.token  # of the current list of statements

    @rule
    def statements(self) -> None:
        """statements = statement {";" statement}"""
        parser, is_list = self.parser, False
        self._first = parser.token
        if parser.at("else", "elif", "case") and parser.index == 0:
            owner = "switch" if parser.at("case") else "if"
            hint = f"it must come straight after its '{owner}', with no ';' between them"
            parser.syntax_error("syntax", f"no '{owner}' is open for this {parser.token}", hint)
        self.statement()
        while not parser.at("", ".") and not (parser.at(*DECLARATIONS) and is_list):
            is_list = True
            if parser.at("end"):
                parser.syntax_error("syntax", "this 'end' has no 'begin'")
                parser.skip()
            elif not parser.accept(";"):
                recovery.after_statement(parser, "';'")
            self.statement()
        if is_list:
            self.file_text.insert("begin ", before=self._first)
            self.file_text.insert(" end")

    def use_value(self, span: Span, after_target: Token | None) -> None:
        """Print the value of a bare expression, unless it is a call that gives no result."""
        is_bare = self.parser.at("", ".") and span[:2] == self._first.span[:2]
        function = self.expressions.calls.get(span)
        if is_bare and (function is None or signature_of(function).returns_value):
            self.file_text.insert("print(", before=self._first)
            self.file_text.insert(")")
            self.code.emit_opr(Op.PRINT, 1, span)
        else:
            super().use_value(span, after_target)

    def return_statement(self) -> None:
        if self.context.is_paused and self.symbols.scope is self.context.scope:
            hint = "to run until the function returns, use 'finish'"
            keyword = self.parser.advance()
            self.parser.error(keyword.span, "paused", "a paused run cannot be made to return", hint)
            self.parser.skip_to(";", "end")
        else:
            super().return_statement()
