"""Every public name and promised member has a docstring with all its parameters, and an example that runs.

An example may use `sojourn` without importing it, and runs in an empty folder.
"""

import doctest
import functools
import inspect
import re

from public_surface import instances, pinned

import sojourn

NAMES = [line.partition("(")[0] for kind in ("name", "member") for line in sorted(pinned(kind))]


@functools.cache
def classes():
    return {type(each).__name__: type(each) for each in instances()}


def documented(name):
    """The function, class or property of this name. For a plain attribute, None and its class."""
    first, *rest = name.split(".")
    if first == "sojourn":
        return functools.reduce(getattr, rest, sojourn), None
    owner = classes()[first]
    member = getattr(owner, rest[0], None)
    has_code = inspect.isroutine(member) or isinstance(member, property | functools.cached_property)
    return member if has_code else None, owner


def entries(text):
    """The names that a docstring describes, in lines such as `seed: ...` or `low, high: ...`."""
    lines = re.findall(r"(?m)^\s+([\w*, ]+?)(?: \(.*?\))?:(?: |$)", text)
    return {name.strip("* ") for line in lines for name in line.split(",")}


def gaps(name):
    value, owner = documented(name)
    if value is None:
        texts = [inspect.getdoc(each) or "" for each in owner.__mro__]
        if not any(name.partition(".")[2] in entries(text) for text in texts):
            yield f"an entry in the docstring of {owner.__name__}"
        return
    text = inspect.getdoc(value) or ""
    if not text:
        yield "a docstring"
    # One example in the docstring of a class may show several of its members.
    shown_by_class = owner and re.search(
        rf"(>>>|\.\.\.) .*\b{name.partition('.')[2]}\b", inspect.getdoc(owner) or ""
    )
    if ">>>" not in text and not shown_by_class:
        yield "an example"
    if callable(value) and value is not sojourn.SojournError:
        signature = inspect.signature(value)
        for parameter in signature.parameters.keys() - entries(text) - {"self"}:
            if not parameter.startswith("_"):
                yield f"the parameter {parameter}"
        returns_nothing = signature.return_annotation in (None, "None")
        if inspect.isroutine(value) and not returns_nothing and not re.search("Returns:|Yields:", text):
            yield "what it returns"


def test_the_reference_is_complete():
    missing = [f"{name} lacks {gap}" for name in NAMES for gap in gaps(name)]
    assert not missing, "\n".join(missing)


def test_the_examples_run(tmp_path, monkeypatch):
    values = [*classes().values(), *(documented(name)[0] for name in NAMES)]
    texts = dict.fromkeys(inspect.getdoc(each) or "" for each in values if each is not None)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    failures = []
    for number, text in enumerate(texts):
        (tmp_path / str(number)).mkdir()
        monkeypatch.chdir(tmp_path / str(number))
        title = text.partition("\n")[0]
        examples = doctest.DocTestParser().get_doctest(text, {"sojourn": sojourn}, title, None, 0)
        runner.run(examples, out=failures.append)
    assert runner.tries > len(sojourn.__all__)
    assert not failures, "".join(failures)
