*> Keeps stock.dat, an indexed file with three alternate keys, for tests/mount/cobol_files.bats.
*> Its argument is "change", which reads commands, or the name of the key in whose order to list.
identification division. program-id. stock.
environment division. input-output section. file-control.
  select optional stock assign "stock.dat" organization indexed access dynamic
    record key item-number
    alternate record key town with duplicates
    alternate record key badge suppress when spaces
    alternate record key grade-and-town source is grade town with duplicates
    file status state.
  select commands assign keyboard organization line sequential.
data division. file section.
fd stock record varying 20 to 9000 depending on item-size.
01 item.
  05 grade pic xx. 05 item-number pic x(5). 05 filler pic x. 05 town pic x(4). 05 badge pic x(6).
  05 filler pic x(8982).
fd commands record varying 1 to 9001 depending on command-size.
01 command. 05 verb pic x. 05 operand pic x(9000).
working-storage section.
01 state pic xx. 01 wanted pic x(10). 01 item-size pic 9(4). 01 command-size pic 9(4).
procedure division.
  accept wanted from command-line
  open i-o stock
  if wanted = "change" perform change-items else perform list-items end-if
  close stock
  stop run.
change-items.
  open input commands
  perform until exit
    read commands at end exit perform end-read
    move operand to item
    compute item-size = command-size - 1
    evaluate verb
      when "+" write item
      when "=" rewrite item
      when "-" delete stock
    end-evaluate
    if state(1:1) not = "0" display "status " state " for " item-number upon syserr move 1 to return-code end-if
  end-perform
  close commands.
list-items.
  move low-values to item
  evaluate wanted
    when "number" start stock key >= item-number
    when "town" start stock key >= town
    when "badge" start stock key >= badge
    when "grade" start stock key >= grade-and-town
  end-evaluate
  perform until state(1:1) not = "0"
    read stock next not at end display item(1:item-size) end-read
  end-perform.
