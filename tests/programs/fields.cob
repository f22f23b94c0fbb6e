*> "write COUNT" fills fields.dat with seeded records; "print" prints their fields.
identification division. program-id. fields.
environment division. input-output section. file-control.
  select samples assign "fields.dat" organization sequential.
data division. file section. fd samples. copy "fields.cpy".
working-storage section.
01 action pic x(5). 01 wanted pic 9(9). 01 seed pic 9(18) value 1. 01 drawn pic s9(18).
01 shown.
  05 whole-number pic -(18)9 occurs 6.
  05 tenths pic -(6)9.9 occurs 3.
  05 cents pic -(16)9.99 occurs 3.
procedure division.
  accept action from argument-value
  if action = "write" perform write-all else perform print-all end-if
  close samples stop run.
write-all.
  accept wanted from argument-value open output samples
  perform wanted times
    compute seed = function mod(seed * 6364136223846793 + 1442695040888963, 999999999999999989)
    compute drawn = (seed - 500000000000000000) / 10 ** function mod(seed, 17)
    move drawn to plain even tiny half wide
    compute zoned whole = function rem(drawn, 1000000000) / 100
    compute led led-apart end-apart = function rem(drawn, 1000000) / 10
    compute packed = function rem(drawn, 100000000000000000) / 100
    compute machine = function rem(drawn, 1000000000)
    write sample
  end-perform.
print-all.
  open input samples
  perform until exit
    read samples at end exit perform end-read
    move plain to whole-number(1) move even to whole-number(2) move tiny to whole-number(3)
    move half to whole-number(4) move wide to whole-number(5) move machine to whole-number(6)
    move led to tenths(1) move led-apart to tenths(2) move end-apart to tenths(3)
    move zoned to cents(1) move packed to cents(2) move whole to cents(3)
    display whole-number(1) "," cents(1) "," tenths(1) "," tenths(2) "," tenths(3) "," cents(2) ","
      whole-number(2) "," whole-number(3) "," whole-number(4) "," cents(3) "," whole-number(5) ","
      whole-number(6)
  end-perform.
