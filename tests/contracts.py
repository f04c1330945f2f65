"""Holds the steps that a module calls to what they declare with `transforms.contracts.step`."""

import copy
import dataclasses
import inspect

import numpy as np
import pandas as pd

from transforms.contracts import CONTRACTS


def watch_steps(module, monkeypatch, stand_ins=None):
    """Check every call of the module's declared steps. Returns the names of those not called yet, kept up to date.

    `stand_ins` maps a name in `takes` to the columns that it stands for.
    """
    steps = {name: each for name, each in vars(module).items() if inspect.isfunction(each) and each in CONTRACTS}
    waiting = set(steps)

    def watched(name):
        def run(*arguments):
            waiting.discard(name)
            return checked_call(steps[name], *arguments, stand_ins=stand_ins)

        return run

    for name in steps:
        monkeypatch.setattr(module, name, watched(name))
    return waiting


def checked_call(function, *arguments, stand_ins=None):
    """The step's result. It is called twice: once with only the columns that it takes, and once as given."""
    contract, name = CONTRACTS[function], function.__name__
    given = inspect.signature(function).bind(*arguments).arguments
    first, frame = next(iter(given.items()))
    kept = {key: value for key, value in given.items() if key != contract.in_place}
    before = {place: part.copy() for place, part in _parts(kept)}

    narrow = given | {key: copy.deepcopy(given[key]) for key in given.keys() - kept.keys()}
    if isinstance(frame, pd.DataFrame):
        takes = {column for each in contract.takes for column in (stand_ins or {}).get(each, [each])}
        narrow[first] = frame[sorted(takes)]
    from_narrow, result = function(**narrow), function(**given)

    _assert_same(before, dict(_parts(kept)), f"{name} altered its argument", is_whole=True)
    _assert_same(
        dict(_parts((from_narrow, narrow.get(contract.in_place)))),
        dict(_parts((result, given.get(contract.in_place)))),
        f"{name} needs a column that it does not take",
    )
    main = result[0] if isinstance(result, tuple) else result
    if contract.gives:
        for _, rows in _parts(getattr(main, "found", main)):
            assert set(rows) == contract.gives, name
    elif isinstance(main, pd.DataFrame):
        assert set(main) - set(frame) == contract.adds, name
        # A step that repeats rows says in `result` which row each came from.
        origins = main["result"] if "result" in contract.adds else main.index
        untouched = frame.drop(columns=list(contract.changes)).loc[origins]
        _assert_equal(main[untouched.columns], untouched.set_axis(main.index), f"{name} changed a column")
    else:
        assert not contract.adds | contract.changes, name
    return result


def _parts(value, place=""):
    """The frames and arrays in a value, each with the way to it."""
    if isinstance(value, pd.DataFrame | np.ndarray):
        yield place, value
    elif dataclasses.is_dataclass(value):
        yield from _parts({field.name: getattr(value, field.name) for field in dataclasses.fields(value)}, place)
    elif isinstance(value, dict | tuple):
        for key, part in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _parts(part, f"{place}/{key}")


def _assert_same(expected, found, fault, is_whole=False):
    assert expected.keys() == found.keys(), fault
    for place, part in expected.items():
        if isinstance(part, pd.DataFrame):
            other = found[place] if is_whole else found[place][part.columns]
            _assert_equal(other, part, f"{fault}: {place}")
        else:
            np.testing.assert_array_equal(found[place], part, f"{fault}: {place}")


def _assert_equal(found, expected, fault):
    # `equals` is far quicker, and the other says where they differ.
    if not found.equals(expected):
        pd.testing.assert_frame_equal(found, expected, obj=fault)
