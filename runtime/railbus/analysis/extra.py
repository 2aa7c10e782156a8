"""NumPy, Arrow and matplotlib are an extra, so what needs them asks here before it imports them."""

from importlib.util import find_spec

from railbus.plugins import SetupError


def require(*modules: str) -> None:
    """Raises `SetupError`, which a command prints as one line, unless each module is installed."""
    for module in modules:
        if find_spec(module) is None:
            raise SetupError(f"{module} is not installed; pip install 'railspec[analysis]' brings it")
