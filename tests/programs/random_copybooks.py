#!/usr/bin/env python3
"""random_copybooks.py DIALECT SEED COUNT: cobc fills COUNT random records, and legacyfs must agree.

It compares each record's size and values. It also has legacyfs write the values, and compares the bytes.
"""
import itertools
import json
import random
import subprocess
import sys
from decimal import Decimal, getcontext
from pathlib import Path

getcontext().prec = 60
# cobc imitates IBM's sizes and tables, but keeps this machine's byte order and its own slack bytes.
DIALECTS = {
    'gnucobol': ('-fcomplex-odo', 'cobol=gnucobol'),
    'microfocus': ('-std=mf -fsynchronized-clause=ignore', 'cobol=microfocus'),
    'ibm': ('-std=ibm -fodoslide -fsign=EBCDIC', 'cobol=ibm,comp5=little,float=ieee-le'),
}
EDITED = [('ZZ9', 3, 0), ('-ZZ9.99', 5, 2), ('+9(4)V99', 6, 2), ('$$,$$9.99CR', 6, 2), ('**,**9.99-', 7, 2),
          ('---,--9', 5, 0), ('++++.99', 5, 2), ('ZZZ.ZZ', 5, 2), ('99/99/99', 6, 0), ('$ZZ9.9DB', 4, 1),
          ('Z(5)9+', 6, 0), ('99B99', 4, 0), ('***.**', 5, 2)]
SIZED = [('BINARY-CHAR', 7), ('BINARY-SHORT', 15), ('BINARY-LONG', 31), ('BINARY-DOUBLE', 63)]

dialect, seed, count = sys.argv[1], int(sys.argv[2]), int(sys.argv[3])
chance = random.Random(seed)
names = (f'F{n}' for n in itertools.count())


def decimal_maker(digits, scale, is_signed):
    def make():
        value = chance.choice([0, 10 ** digits - 1] + [chance.randrange(10 ** chance.randint(1, digits))] * 6)
        return Decimal(-value if is_signed and chance.random() < .5 else value).scaleb(-scale)
    return make


def number(may_sync):
    usage = chance.choice(['', '', 'COMP-3', 'COMP', 'BINARY', 'COMP-5', 'COMP-X', 'COMP-6'])
    digits = chance.randint(3 if (dialect, usage) == ('ibm', 'COMP-5') else 1, 31 if usage in ('', 'COMP-3') else 18)
    scale = 0 if usage == 'COMP-X' else chance.choice([0, chance.randrange(digits)])
    is_signed = usage not in ('COMP-X', 'COMP-6') and chance.random() < .6
    picture = f"{'S' * is_signed}9({digits - scale})" + (f'V9({scale})' if scale else '')
    if is_signed and not usage:
        usage = chance.choice(['', 'SIGN LEADING', 'SIGN LEADING SEPARATE', 'SIGN TRAILING SEPARATE'])
    if may_sync and (dialect != 'ibm' or digits <= 9) and chance.random() < .4:
        usage += ' SYNC'
    return f'PIC {picture} {usage}', decimal_maker(digits, scale, is_signed)


def field(may_sync):
    kind = chance.random()
    sync = ' SYNC' if may_sync and chance.random() < .4 else ''
    if kind < .2:
        size = chance.randint(1, 9)
        return f'PIC X({size})', lambda: ''.join(chance.choices('ABCxyz01', k=chance.randint(1, size)))
    if kind < .35:
        picture, digits, scale = chance.choice(EDITED)
        return f'PIC {picture}', decimal_maker(digits, scale, any(sign in picture for sign in '+-CD'))
    if kind < .42:
        return chance.choice(['COMP-1', 'COMP-2']) + sync, lambda: Decimal(chance.randint(-4000, 4000)) / 8
    if kind < .5 and dialect != 'ibm':
        usage, bits = chance.choice(SIZED)
        if chance.random() < .5:
            return f'{usage} UNSIGNED{sync}', lambda: Decimal(chance.randrange(2 << min(bits, 58)))
        return usage + sync, lambda: Decimal(chance.randrange(-1 << min(bits, 58), 1 << min(bits, 58)))
    return number(may_sync)


def group(level, tables, may_sync, counter=None):
    """Gives the lines of some items, and a function from subscripts to their values and MOVEs."""
    lines, fillers = [], []
    for place in range(chance.randint(1, 5)):
        name = next(names)
        occurs = chance.randint(2, 3) if chance.random() < .25 else 0
        clause, used = f' OCCURS {occurs}' if occurs else '', occurs
        if occurs and counter and counter[1] <= occurs:
            clause, used = f' OCCURS 0 TO {occurs} DEPENDING ON {counter[0]}', counter[1]
        if level < 15 and chance.random() < .3:
            inner, fill = group(level + 5, tables + bool(occurs), may_sync)
            lines += [f'{level} {name}{clause}.'] + inner
        else:
            # In a table within a table, cobc's slack bytes make fields overlap.
            is_plain = tables > 1 or (dialect == 'ibm' and (tables or place == 0))
            clauses, make = field(may_sync and not is_plain)
            lines.append(f'{level} {name} {clauses}{clause}.')

            def fill(subscripts, moves, name=name, make=make):
                value = make()
                target = name + (f"({' '.join(map(str, subscripts))})" if subscripts else '')
                moves.append(f'MOVE "{value}" TO {target}' if isinstance(value, str) else f'MOVE {value:f} TO {target}')
                return value
        fillers.append((name, fill, used if occurs else None))
        if chance.random() < .1:
            lines.append(f'{level} FILLER PIC X({chance.randint(1, 3)}).')

    def fill_all(subscripts, moves):
        return {name: fill(subscripts, moves) if used is None else [fill((*subscripts, i + 1), moves) for i in range(used)]
                for name, fill, used in fillers}
    return lines, fill_all


def legacyfs(*words, given=None):
    return subprocess.run(['legacyfs', *words], input=given, stdout=subprocess.PIPE, check=True).stdout


def require(got, wanted, what):
    if got != wanted:
        sys.exit(f'{what}:\ngot    {got}\nwanted {wanted}')


copybook, statements, expected = [], [], {}
for record in (f'R{n}' for n in range(count)):
    counter, used = next(names), chance.randint(0, 3)
    # Behind a DEPENDING ON table, cobc forgets the slack bytes that it counts in the record's size.
    may_sync = chance.random() < .5
    lines, fill = group(5, 0, may_sync, None if may_sync else (counter, used))
    copybook += [f'01 {record}.', f'5 {counter} PIC 9.', *lines, f'5 {record}-END PIC X.']
    moves = []
    expected[record] = {counter: used, **fill((), moves), f'{record}-END': 'Z'}
    statements += [f'SET ADDRESS OF {record} TO ADDRESS OF STORAGE-AREA', 'MOVE SPACES TO STORAGE-AREA',
                   f'MOVE {used} TO {counter}', *moves, f'MOVE "Z" TO {record}-END',
                   f'MOVE "{record}.dat" TO PATH-NAME', 'PERFORM SAVE-AREA']
Path('all.cpy').write_text('\n'.join(copybook) + '\n')
Path('fill.cob').write_text('\n'.join([
    'IDENTIFICATION DIVISION. PROGRAM-ID. FILL. ENVIRONMENT DIVISION. INPUT-OUTPUT SECTION. FILE-CONTROL.',
    'SELECT OUT-FILE ASSIGN USING PATH-NAME. DATA DIVISION. FILE SECTION. FD OUT-FILE. 01 OUT-AREA PIC X(30000).',
    'WORKING-STORAGE SECTION. 01 PATH-NAME PIC X(20). 01 STORAGE-AREA PIC X(30000).',
    'LINKAGE SECTION. COPY "all.cpy".', 'PROCEDURE DIVISION.', *statements, 'STOP RUN.',
    'SAVE-AREA. OPEN OUTPUT OUT-FILE WRITE OUT-AREA FROM STORAGE-AREA CLOSE OUT-FILE.', '']))
flags, options = DIALECTS[dialect]
subprocess.run(['cobc', '-x', '-free', '-w', '-ftsymbols', '-fno-tsource', '-t', 'fill.lst', *flags.split(), 'fill.cob'], check=True)
subprocess.run(['./fill'], check=True)
symbols = [line.split() for line in Path('fill.lst').read_text().splitlines()]
sizes = {row[3]: int(row[0]) for row in symbols if row[1:3] == ['GROUP', '01']}

for record, values in expected.items():
    path = Path(f'{record}.dat')
    own = f'{options},record={record}'
    require(json.loads(legacyfs('layout', 'all.cpy', '--json', '-o', own))['fields'][0]['size'], sizes[record], record)
    filled = path.read_bytes()[:sizes[record]]
    path.write_bytes(filled)
    own += f',copybook=all.cpy,lrecl={len(filled)},codepage=ascii,edited=number,view=jsonl'
    line = legacyfs('cat', path, '-o', own)
    require(json.loads(line, parse_float=Decimal), values, record)
    # In ASCII for IBM, we leave a positive digit plain, and cobc does not.
    if dialect != 'ibm':
        path.write_bytes(b'')
        legacyfs('put', path, '-', path, '-o', own, given=line)
        require(path.read_bytes(), filled, record)
print(f'{len(expected)} records agree')
