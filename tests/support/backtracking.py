"""Tell whether a regular expression can take more than linear time, without running it.

A backtracking matcher tries every path through the pattern's automaton before it fails, so its
time grows with the number of paths that one text has. That number is exponential if a state has
two ways back to itself on the same word, and polynomial if a word leads round one state, from it
to a second, and round that one too (Weber and Seidl's two criteria of ambiguity).

It errs on the side of alarm: it takes atomic groups for plain ones, and lets any lookaround of
over one character pass. Only a single character with a small bound, as in `.{0,200}`, is no loop.
"""

import re
from collections import defaultdict, deque
from itertools import product
from re import _compiler, _parser
from re import _constants as op
from typing import NamedTuple

import networkx as nx

_CHARACTERS = op.LITERAL, op.NOT_LITERAL, op.ANY, op.IN
_ALPHABET = "a0 " + "".join(map(chr, range(256))) + "\u0101\u0301\u0663\u2003\u2014\u4e00"
_SMALL_BOUND, _COPIES = 1000, 4
_UNKNOWN = re.compile("")
_START = 0, ""


def slow_on(pattern, method="search"):
    r"""A word that makes this method of the pattern slow when it is repeated, or else None.

    >>> slow_on(re.compile(r"\s+$")), slow_on(re.compile(r"\s+$"), "match")
    (' \n', None)
    """
    automaton = _Automaton(pattern, method)
    return automaton.exponential_word() or automaton.polynomial_word()


class _Part(NamedTuple):
    """Where a piece of a pattern can begin and end, and the ways in which it can be empty.

    Each comes with its guards: the assertions that must hold there.
    """

    first: tuple = ()
    last: tuple = ()
    empty: tuple = ((),)


class _Automaton:
    """A state is a character's position in the pattern, with the character that was read there."""

    def __init__(self, pattern, method):
        text = pattern.pattern
        text = text.decode("latin-1") if isinstance(text, bytes) else text
        tree = _parser.parse(text, pattern.flags)
        self.flags, self.letters, self.groups = tree.state.flags, set(), {}
        self.positions, self.links = [None], defaultdict(list)
        whole = _Part(last=((0, ()),), empty=())
        if method not in ("match", "fullmatch"):  # it begins anew at every character
            whole = self.join(whole, self.sequence(_parser.parse("(?s:.*)"), self.flags))
        whole = self.join(whole, self.sequence(tree, self.flags))
        ends = {position for position, guards in whole.last if not guards}
        self.moves = self.explore()
        graph = nx.DiGraph(
            (state, to) for state, moves in self.moves.items() for it in moves.values() for to in it
        )
        self.loops = _loops(graph)
        # From an end, the match cannot fail any more, unless it must reach the end of the text.
        failing = [state for state in graph if method == "fullmatch" or state[0] not in ends]
        self.failing_loops = _loops(graph.subgraph(failing))

    def compiled(self, item, flags):
        state = _parser.State()
        state.flags = flags
        return _compiler.compile(_parser.SubPattern(state, [item]))

    def sequence(self, items, flags):
        part = _Part()
        for item in items:
            part = self.join(part, self.part(item, flags))
        return part

    def part(self, item, flags):
        kind, value = item
        if kind in _CHARACTERS:
            self.letters.update(map(chr, _codes(item)))
            self.positions.append(self.compiled(item, flags))
            here = ((len(self.positions) - 1, ()),)
            return _Part(here, here, ())
        if kind is op.AT:
            return _Part(empty=((self.compiled(item, flags),),))
        if kind in (op.ASSERT, op.ASSERT_NOT):
            ahead, body = value[0] == 1, self.sequence(value[1], flags)
            guard = self.compiled(item, flags) if _is_short(value[1]) else _UNKNOWN
            return _Part(body.first if ahead else (), (), ((guard,),))
        if kind is op.BRANCH:
            parts = [self.sequence(branch, flags) for branch in value[1]]
            return _Part(*(sum(each, ()) for each in zip(*parts, strict=True)))
        if kind is op.SUBPATTERN:
            self.groups[value[0]] = value[3]
            return self.sequence(value[3], (flags | value[1]) & ~value[2])
        if kind is op.ATOMIC_GROUP:
            return self.sequence(value, flags)
        if kind is op.GROUPREF:
            # Whatever its group matches, though it may fail.
            return self.join(_Part(empty=((_UNKNOWN,),)), self.sequence(self.groups[value], flags))
        assert kind in (op.MAX_REPEAT, op.MIN_REPEAT, op.POSSESSIVE_REPEAT), kind
        return self.repeat(*value, flags, possessive=kind is op.POSSESSIVE_REPEAT)

    def repeat(self, least, most, body, flags, possessive):
        single = len(body) == 1 and body[0][0] in _CHARACTERS
        part = _Part()
        for _ in range(min(least, _COPIES)):
            part = self.join(part, self.sequence(body, flags))
        if most <= (_SMALL_BOUND if single else _COPIES):
            rest = _Part()
            for _ in range(min(most - least, _COPIES)):
                rest = self.join(self.sequence(body, flags), rest)
                rest = rest._replace(empty=((),))
            return self.join(part, rest)
        loop = self.sequence(body, flags)
        self.join(loop, loop)
        part = self.join(part, loop._replace(empty=((),)))
        if possessive and single:  # it stops only where it cannot go on
            return self.join(part, self.part((op.ASSERT_NOT, (1, body)), flags)._replace(first=()))
        return part

    def join(self, one, other):
        for (position, before), (to, after) in product(one.last, other.first):
            self.links[position].append((to, before + after))
        return _Part(
            one.first + tuple((at, a + b) for a, (at, b) in product(one.empty, other.first)),
            other.last + tuple((at, a + b) for (at, a), b in product(one.last, other.empty)),
            tuple(a + b for a, b in product(one.empty, other.empty)),
        )

    def explore(self):
        """For each state that can be reached, and each character, where the links lead."""
        tests = [*self.positions[1:], re.compile(r"\w"), re.compile("\n")]
        kinds = {}
        for letter in [*_ALPHABET, *sorted(self.letters)]:
            kinds.setdefault(tuple(bool(it.match(letter)) for it in tests), letter)
        accepted = [[it for kind, it in kinds.items() if kind[at]] for at in range(len(tests))]
        moves, waiting = {}, [_START]
        while waiting:
            position, last = state = waiting.pop()
            if state in moves:
                continue
            moves[state] = defaultdict(list)
            for to, guards in self.links[position]:
                for letter in accepted[to - 1]:
                    if all(guard.match(last + letter, len(last)) for guard in guards):
                        moves[state][letter].append((to, letter))
                        waiting.append((to, letter))
        return moves

    def exponential_word(self):
        """A word on which two paths part from a state and both come back to it."""
        for loop in self.failing_loops:
            for state in sorted(loop):
                for letter, targets in self.moves[state].items():
                    inside = [to for to in targets if to in loop]
                    for at, one in enumerate(inside):
                        for other in inside[:at]:
                            back = self.word((one, other), (state, state), (loop, loop))
                            if back is not None:
                                return letter + back
        return None

    def polynomial_word(self):
        """A word that leads round one state, from it to another, and round that one."""
        for outer, inner in product(self.loops, self.failing_loops):
            for one, other in product(sorted(outer), sorted(inner)):
                if one != other and one[1] == other[1]:
                    within = outer, self.moves, inner
                    if word := self.word((one, one, other), (one, other, other), within):
                        return word
        return None

    def word(self, starts, goals, within):
        """The shortest word that leads each start to its goal, each within its own states."""
        words, waiting = {starts: ""}, deque([starts])
        while waiting and goals not in words:
            states = waiting.popleft()
            for letter in self.moves[states[-1]]:
                steps = (
                    [to for to in self.moves[state].get(letter, ()) if to in allowed]
                    for state, allowed in zip(states, within, strict=True)
                )
                for following in product(*steps):
                    if following not in words:
                        words[following] = words[states] + letter
                        waiting.append(following)
        return words.get(goals)


def _loops(graph):
    parts = sorted(nx.strongly_connected_components(graph), key=min)
    return [part for part in parts if len(part) > 1 or graph.has_edge(min(part), min(part))]


def _is_short(items):
    """Whether a lookaround is decided by the one character beside it."""
    return len(items) == 1 and items[0][0] in _CHARACTERS


def _codes(item):
    kind, value = item
    if kind is op.IN:
        return [code for member in value for code in _codes(member)]
    return {op.LITERAL: [value], op.NOT_LITERAL: [value], op.RANGE: value}.get(kind, [])
