"""What release c262ed6 offered and stored still works."""

import enum
import importlib
import inspect
import json
import pickle

from support import ROOT, solutions

FIXTURES = ROOT / "tests/released"


def parameters(function):
    """Each as its name, its kind and its default."""
    try:
        listed = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)] for p in listed
    ]


def interface():
    """Every public name, with the parameters of what can be called."""
    found = {}
    for module_name in ("hallroot", "hallroot.cluster", "hallroot.cpmpy"):
        module = importlib.import_module(module_name)
        own = [n for n, v in vars(module).items() if getattr(v, "__module__", "") == module_name]
        for name in getattr(module, "__all__", [n for n in own if not n.startswith("_")]):
            thing, path = getattr(module, name), f"{module_name}.{name}"
            found[path] = parameters(thing) if inspect.isfunction(thing) else []
            for base in thing.__mro__[::-1] if inspect.isclass(thing) else ():
                if base.__module__.startswith("hallroot"):
                    found |= members(base, path)
    settings = importlib.import_module("hallroot.cluster._solve").Settings
    return found | {f"hallroot.cluster.solve:{name}": [] for name in settings.__annotations__}


def members(cls, path):
    found = {}
    for name, member in {**getattr(cls, "__annotations__", {}), **vars(cls)}.items():
        is_operator = name.endswith("__") and name != "__init__" and inspect.isfunction(member)
        if isinstance(member, enum.Enum):
            found[f"{path}.{name}={member.value}"] = []
        elif is_operator and not hasattr(cls, "_fields") and not hasattr(cls, "__match_args__"):
            found[f"{path}.{name}"] = []
        elif not name.startswith("_"):
            found[f"{path}.{name}"] = parameters(member) if inspect.isfunction(member) else []
    return found


def test_the_interface_is_all_still_there():
    current = interface()
    for path, released in json.loads((FIXTURES / "python_interface.json").read_text()).items():
        assert path in current
        positional = [each for each in released if each[1].startswith("POSITIONAL")]
        assert current[path][: len(positional)] == positional, path
        assert all(each in current[path] for each in released), path
        added = [each for each in current[path] if each not in released]
        assert all(default or kind.startswith("VAR_") for _, kind, default in added), path


def test_pickled_models_have_the_solutions_that_they_had():
    stored = pickle.loads((FIXTURES / "models.pickle").read_bytes())
    assert len(stored) > 40
    for name, (model, variables, count) in stored.items():
        assert len(solutions(model, variables)) == count, name
