"""Reading a file without what an earlier filter wrote, since its model may have been edited.

An implied constraint has a mark, as do an added variable and an objective on one. Nothing marks the
other constraints in the block as ours, so those are known by their form. Any other is a user's, and
stays. This works on the text, since one of ours may name a variable that is no longer there.
"""

from __future__ import annotations

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from html import unescape
from typing import NamedTuple

from maxrpc_plugin._basics import Deadline
from maxrpc_plugin._model import variables_in
from maxrpc_plugin._presolve import ADDED

from ..terminal import notice
from .document import INERT, PREFIX, each_markup, find_markup
from .errors import FileError
from .reader import Instance, load, read
from .spelling import MOST_VALUES_IN_A_TABLE
from .template import Locator

OWN_CLASS = "maxrpc"
FOR_THE_OPTIMUM = "keeps only optimal solutions"  # In the note of a block of level `optimal`.
IMPLIED = "format 3: implied constraints"  # How the note of such a block begins.
IN_PLACE_OF = "in place of "  # In the note of our objective, before the user's.
MARK = f'class="{OWN_CLASS}"'

_ATTRIBUTES = r"""(?:[^>"']|"[^"]*"|'[^']*')*?"""
_IS_MARKED = rf"""(?=[^>]*\sclass\s*=\s*["']{OWN_CLASS}["'])"""
_OPENING = rf"{PREFIX}block{_IS_MARKED}{_ATTRIBUTES}(?<!/)>"
_VARIABLE = rf"""{PREFIX}var{_IS_MARKED}[^>]*\sid\s*=\s*["'](?P<id>{ADDED}\w+)[^>]*>[^<]*<[^>]*>"""
_OUR_OBJECTIVE = re.compile(
    rf"""<{PREFIX}(?P<sense>m..)imize{_ATTRIBUTES}\snote\s*=\s*(?P<quote>["']){IN_PLACE_OF}"""
    rf"(?P<stated>.*?)(?P=quote){_ATTRIBUTES}>\s*{ADDED}\w+\s*<[^>]*>",
    re.S,
)
_TAG = rf"<(?:{INERT}|(?P<closes>/)?(?P<name>[\w.:-]+){_ATTRIBUTES}(?P<is_empty>/)?>)"
_MARKS = r"""\s+(?:class|note)\s*=\s*(?:"[^"]*"|'[^']*')"""

# The forms that we write, on text without a prefix, and with spaces only between two words.
_NAME, _NUMBER = r"[^\s<>()\[\],]+(?:\[\d+\])*", r"-?\d+"
_TABLE = rf"<extension><list>{_NAME}</list><(supports|conflicts)>[^<(]+</\1></extension>"
_SIDE = rf"[lg]t\(({_NAME}),({_NUMBER})\)"
_GAP = rf"<intension>(?:{_SIDE}|or\({_SIDE},{_SIDE}\))</intension>"
_GROUP = rf"<group>(.*?</(?:ex|in)tension>)((?:<args>{_NAME}</args>)+)</group>"
_MARKED = rf"""<(?!block)\w+ class ?= ?["']{OWN_CLASS}["']>"""
_OPERATOR = r"(?<=<condition>\()(?:ge|le|eq)|\b(?:ge|le|eq)(?=\()"
_BOUND = (
    rf"<(sum|minimum|maximum|nValues)><list>[^<]+</list>(?:<coeffs>[^<]+</coeffs>)?"
    rf"<condition>\((?:ge|le|eq),{_NUMBER}\)</condition></\1>"
    rf"|<intension>(?:ge|le|eq)\([^<]+,{_NUMBER}\)</intension>"
    rf"|<intension>or\((?:ge|le)\([^<]+,{_NUMBER}\)\)</intension>"
)


_Edit = tuple[int, int, str]  # From where to where, and the new text.


class _Child(NamedTuple):
    start: int  # With the white space before it.
    end: int
    form: str


class _Block(NamedTuple):
    opening: re.Match[str]
    children: list[_Child]
    closing: re.Match[str]


def load_afresh(
    path: str, deadline: Deadline | None = None, locator: Locator | None = None
) -> Instance:
    return load(path, deadline, locator, read_afresh)


def read_afresh(
    text: str,
    name: str,
    deadline: Deadline | None = None,
    started: float | None = None,
    locator: Locator | None = None,
) -> Instance:
    """Lines are numbered as in `text`, though the instance's own text lacks what is set aside."""

    def read_without(children: Iterable[_Child]) -> Instance:
        gone = [*children, *variables]
        blanks = [(start, end, "\n" * text.count("\n", start, end)) for start, end, _ in gone]
        rest = _edited(text, blanks + objective)
        _refuse_uses_of(variables, rest, name)
        return read(rest, name, deadline, started, locator)

    blocks = list(_blocks(text)) if OWN_CLASS in text else []
    variables = list(_our_variables(text)) if ADDED in text else []
    objective = _restored_objective(text) if variables else []
    suspects = [child for block in blocks for child in _in_our_forms(block)]
    instance = read_without(suspects)
    if not (suspects or variables) or not instance.is_whole:
        return instance._replace(text=text)
    ours = {child for block in blocks for child in _ours(block, instance)}
    if len(ours) < len(suspects):
        instance = read_without(ours)
    if not (ours or variables) or not instance.is_whole:
        return instance._replace(text=text)
    notice(f"setting aside what an earlier filter added to {name}")
    cuts = [cut for block in blocks for cut in _cuts(text, block, ours)]
    cuts += [(start, end, "") for start, end, _ in variables]
    return instance._replace(text=_edited(text, cuts + objective))


def objective_in(text: str) -> tuple[int, int, str] | None:
    """Where the first one starts and ends, and the prefix of its namespace."""
    opening = find_markup(text, rf"{PREFIX}m(?:in|ax)imize[\s>]")
    closing = find_markup(text, rf"/{PREFIX}m(?:in|ax)imize\s*>")
    return (opening.start(), closing.end(), opening["prefix"]) if opening and closing else None


def _our_variables(text: str) -> Iterator[_Child]:
    """The form of each is its name."""
    for found in each_markup(text, _VARIABLE):
        yield _Child(*_with_its_indent(text, *found.span()), found["id"])


def _restored_objective(text: str) -> list[_Edit]:
    """It gets the sense that ours has now."""
    start, end, _ = objective_in(text) or (0, 0, "")
    if not (ours := _OUR_OBJECTIVE.fullmatch(text, start, end)):
        return []
    stated = re.sub(
        rf"(</?{PREFIX})m..(?=imize)", rf"\g<1>{ours['sense']}", unescape(ours["stated"])
    )
    return [(start, end, stated)]


def _refuse_uses_of(variables: Sequence[_Child], text: str, name: str) -> None:
    names = {variable.form for variable in variables}
    for word in re.finditer(rf"<(?:{INERT})|\b{ADDED}\w+", text, re.S) if names else ():
        if word[0] in names:
            raise FileError(
                name,
                text.count("\n", 0, word.start()) + 1,
                f"{word[0]} was added by an earlier filter, and is set aside with its block; "
                "use the model's own variables",
            )


def _blocks(text: str) -> Iterator[_Block]:
    end = 0
    for opening in each_markup(text, _OPENING):
        if opening.start() >= end and (block := _block(text, opening)):
            end = block.closing.end()
            yield block


def _block(text: str, opening: re.Match[str]) -> _Block | None:
    """None if it is never closed, which the reader will say."""
    children, depth, start, previous = list[_Child](), 0, 0, opening.end()
    for tag in re.compile(_TAG, re.S).finditer(text, opening.end()):
        if tag["closes"] and not depth:
            return _Block(opening, children, tag)
        if not depth:
            start = previous if text[previous : tag.start()].isspace() else tag.start()
        if tag["name"] and not tag["is_empty"]:
            depth += -1 if tag["closes"] else 1
        if not depth:
            previous = tag.end()
            children.append(_Child(start, previous, _form(text[start:previous], opening["prefix"])))
    return None


def _form(element: str, prefix: str) -> str:
    bare = element.replace(f"<{prefix}", "<").replace(f"</{prefix}", "</")
    return re.sub(r" (?=[<>(),])|(?<=[<>(),]) ", "", " ".join(bare.split()))


def _in_our_forms(block: _Block) -> list[_Child]:
    unary = [child for child in block.children if _statements(child.form)]
    return unary + _like_bounds(block) + _implied(block)


def _implied(block: _Block) -> list[_Child]:
    has_marks = IMPLIED in block.opening[0]
    return [child for child in block.children if has_marks and re.match(_MARKED, child.form)]


def _statements(form: str) -> list[str]:
    """The constraints on one variable that it stands for, if it is in a form of ours."""
    group = re.fullmatch(_GROUP, form)
    if not re.fullmatch(f"{_TABLE}|{_GAP}", group[1] if group else form):
        return []
    if group is None:
        return [form]
    return [group[1].replace("%0", name) for name in re.findall("<args>(.*?)</args>", group[2])]


def _like_bounds(block: _Block) -> list[_Child]:
    has_bounds = FOR_THE_OPTIMUM in block.opening[0]
    return [child for child in block.children if has_bounds and re.fullmatch(_BOUND, child.form)]


def _ours(block: _Block, instance: Instance) -> Iterator[_Child]:
    for child in block.children:
        if any(_is_our_statement(own, instance) for own in _statements(child.form)):
            yield child
    yield from _our_bounds(_like_bounds(block), instance)
    yield from _implied(block)


def _is_our_statement(form: str, instance: Instance) -> bool:
    """An intension is a user's if it is within a domain for which we would have written a table."""
    if not form.startswith("<intension>"):
        return True
    model, sides = instance.model, re.findall(_SIDE, form)
    if len({name for name, _ in sides}) > 1:
        return False
    if (x := model.index.get(sides[0][0])) is None:
        return True
    domain = model.domains[x]
    if domain.size > MOST_VALUES_IN_A_TABLE:
        return True
    low, high = (0, 0) if domain.is_symbolic else domain.ends
    return not all(low <= int(limit) <= high for _, limit in sides)


def _our_bounds(children: Sequence[_Child], instance: Instance) -> Sequence[_Child]:
    """Those on the objective or, if that has been edited, on what it seems to have been."""
    objective = instance.model.objective
    if not children or (objective and objective.kind == "lex"):  # It may have had any terms.
        return children
    from .bounds import cost_constraints

    by_subject: dict[str, list[_Child]] = {}
    for child in children:
        by_subject.setdefault(_subject(child.form), []).append(child)
    subjects = {_subject(_form(line, "")) for line in cost_constraints(instance, 2, 2)}
    ours = [child for own in subjects for child in _both_sides(by_subject.get(own, ()))]
    # One side alone may be left from a term of a minimum or a maximum.
    is_one_sided = len(ours) == 1 and re.findall(_OPERATOR, ours[0].form)[0] != "eq"
    if not ours or is_one_sided or not subjects <= by_subject.keys():
        if any(own.startswith(("<minimum>", "<maximum>", "<intension>or")) for own in by_subject):
            return children
        terms = objective.terms if objective else ()
        names = {instance.model.names[x] for x in variables_in(terms)}
        return _both_sides(by_subject[max(by_subject, key=lambda own: _likeness(own, names))])
    return ours


def _both_sides(bounds: Sequence[_Child]) -> Sequence[_Child]:
    """Of one subject we write a lower and an upper bound, or an equation, or else one bound."""
    operators = [re.findall(_OPERATOR, child.form)[0] for child in bounds]
    for wanted in (["ge", "le"], ["eq"]):
        for start in range(len(bounds)):
            if operators[start : start + len(wanted)] == wanted:
                return bounds[start : start + len(wanted)]
    return bounds[:1]


def _subject(form: str) -> str:
    """What a bound is on: its text without the operator and the number."""
    return re.sub(rf"{_OPERATOR}|(?<=,){_NUMBER}(?=\))", "", form)


def _likeness(subject: str, names: set[Hashable]) -> float:
    own = set(re.findall(r"[A-Za-z_]\w*(?:\[\d+\])*(?![\w(>\[])", subject))
    return len(own & names) / max(1, len(own | names))


def _cuts(text: str, block: _Block, ours: set[_Child]) -> Iterator[_Edit]:
    """A block with something of the user's stays, but as an ordinary one."""
    opening, children, closing = block
    if not ours.issuperset(children):
        yield *opening.span(), re.sub(_MARKS, "", opening[0])
        yield from ((child.start, child.end, "") for child in children if child in ours)
        return
    yield *_with_its_indent(text, opening.start(), closing.end()), ""


def _with_its_indent(text: str, start: int, end: int) -> tuple[int, int]:
    """As we have inserted it."""
    after = re.compile(r"(?:\r?\n  )?").match(text, end)
    return start - 2 * text.endswith("  ", 0, start), after.end() if after else end


def _edited(text: str, changes: Iterable[_Edit]) -> str:
    pieces, done = list[str](), 0
    for start, end, new in sorted(changes):
        pieces += text[done:start], new
        done = end
    return "".join([*pieces, text[done:]])
