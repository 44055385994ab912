"""Programs that several of the shell's tests step through."""

FACTORIAL = """\
var r;
function fact(n: integer): integer;
  var rest;
begin
  if n = 0 then
    rest := 1
  else
    rest := n * fact(n - 1);
  fact := rest
end;
begin
  r := fact(3);
  write(r)
end.
"""

SUM = """\
var i, sum;
begin
  sum := 0;
  i := 1;
  while i <= 4 do
  begin
    sum := sum + i;
    write(sum);
    i := i + 1
  end;
  if sum = 0 then
    write(0)
end.
"""

# A calls B, B calls C, and C calls B again. B is declared in A, and C in B.
NESTED = """\
var calls;
procedure A;
  var a;
  procedure B;
    var b;
    procedure C;
      call B;
  begin
    calls := calls + 1;
    b := a + calls;
    if calls < 2 then call C
  end;
begin
  a := 10;
  call B
end;
begin
  calls := 0;
  call A
end.
"""

ADDER = """\
var a, b;
begin
  read(a);
  read(b);
  write(a + b)
end.
"""
