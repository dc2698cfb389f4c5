"""Decoders by name."""

from __future__ import annotations

import pickle
from collections.abc import Mapping
from importlib import import_module
from importlib.util import find_spec
from typing import Any, NamedTuple

from diagate.errors import DiagateError, brief, one_of
from diagate.extras import simulation_library
from diagate.simulation.decoders.bases_apart import BasesApart
from diagate.simulation.decoders.cascade import Cascade
from diagate.simulation.decoders.fingerprints import fingerprint
from diagate.simulation.decoders.matching import CorrelatedMatching
from diagate.simulation.decoders.relay import RelayDecoder
from diagate.simulation.decoders.search import SearchDecoder
from diagate.simulation.decoders.single_faults import SingleFaultsFirst
from diagate.simulation.decoders.table import TableDecoder

MATCHING, CORRELATED_MATCHING, NO_DECODER = "pymatching", "pymatching-correlated", "vacuous"
TABLE, SEARCH, RELAY, BP_OSD = "lookup-table", "exact-search", "relay-bp", "bposd-minsum"
CASCADE, CASCADE_APART = "cascade", "cascade-apart"
# These take each error as a product of edges.
GRAPH_DECODERS = MATCHING, CORRELATED_MATCHING, "fusion_blossom"
# The search is named with the decoder that gets the shots on which it gives up.
SEARCHES = {f"{SEARCH}+{fallback}": fallback for fallback in (RELAY, BP_OSD)}
# So is the cascade. In one form it takes the bases apart.
CASCADES = {f"{name}+{fallback}": fallback for name in (CASCADE, CASCADE_APART) for fallback in (RELAY, BP_OSD)}
# The shots that annealing gives up on are mostly lost anyway, so they get a short relay.
LAST_RESORT_LEGS = 8
# The module of each decoder that some systems lack, by the start of its names.
_NOT_EVERYWHERE = {RELAY: "relay_bp", "tesseract": "tesseract_decoder"}


class Decoder(NamedTuple):
    """``given`` is the user's own sinter decoder, if it has no name that a worker could look up."""

    name: str
    given: Any = None

    @property
    def is_foreign(self) -> bool:
        """Whether it is the user's own."""
        return self.given is not None or ":" in self.name

    @property
    def reads_any_model(self) -> bool:
        """Whether it is known to take proper care of errors that share a syndrome."""
        if self.is_foreign:
            return False
        return self.name in (TABLE, RELAY, *SEARCHES, *CASCADES) or self.name.startswith(("bposd", "bplsd"))

    def load(self) -> Any:
        if self.given is not None:
            return self.given
        return _imported(self.name) if ":" in self.name else _named(self.name)

    def fingerprint(self) -> bytes:
        """For one of the user's own. It changes when the decoder is edited."""
        module = self.name.partition(":")[0] if self.given is None else type(self.given).__module__
        return fingerprint(self.load(), module)


def general_decoder() -> str:
    """The best of those that take any error model. See docs/results.md."""
    return RELAY if find_spec("relay_bp") else BP_OSD


def with_fallback(name: str) -> str:
    return f"{name}+{general_decoder()}"


def own_decoders() -> dict[str, Any]:
    """Those that sinter does not have."""
    names = {name: with_fallback(name) for name in (CASCADE, CASCADE_APART, SEARCH)} | {TABLE: TABLE}
    return {name: _named(whole) for name, whole in names.items()}


def decoder_of(given: Any) -> Decoder:
    """A name, ``module:function``, or a ``sinter.Decoder``."""
    if isinstance(given, str):
        decoder = Decoder(with_fallback(given) if given in (SEARCH, CASCADE, CASCADE_APART) else given)
        decoder.load()
        return decoder
    _require_decoder(given, "decoder")
    try:
        is_portable = type(given).__module__ != "__main__" and bool(pickle.dumps(given))
    except (pickle.PicklingError, TypeError, AttributeError):
        is_portable = False
    if not is_portable:
        raise DiagateError("the decoder must reach other processes: define it in a module, and let it be pickled")
    return Decoder(type(given).__name__, given)


def _named(name: str) -> Any:
    built_in = {CORRELATED_MATCHING: CorrelatedMatching(), **simulation_library("sinter").BUILT_IN_SAMPLERS}
    if name in built_in:
        return built_in[name]
    _require_installed(CASCADES.get(name, name))
    if name == TABLE:
        return TableDecoder()
    if name in SEARCHES:
        return SearchDecoder(_named(SEARCHES[name]))
    if name in CASCADES:
        other = _named(CASCADES[name])
        cascade = Cascade(RelayDecoder(LAST_RESORT_LEGS, 1) if CASCADES[name] == RELAY else other, other)
        return BasesApart(cascade) if name.startswith(CASCADE_APART) else cascade
    if name == RELAY:
        return SingleFaultsFirst(RelayDecoder())
    others = [*built_in, TABLE, SEARCH, CASCADE, CASCADE_APART, RELAY, "tesseract"]
    if name.startswith("tesseract"):
        known = simulation_library("tesseract_decoder").make_tesseract_sinter_decoders_dict()
        return known[one_of("decoder", name, dict.fromkeys([*others, *known]))]
    known = simulation_library("stimbposd").sinter_decoders()
    one_of("decoder", name, [*others, *known])
    return SingleFaultsFirst(known[name])


def _require_installed(name: str) -> None:
    for start, module in _NOT_EVERYWHERE.items():
        if name.startswith(start) and find_spec(module) is None:
            raise DiagateError(
                f"the decoder {name} needs the package {module.replace('_', '-')}, which is not installed. The "
                "simulate extra has it only on systems for which it has a wheel. Install it, or leave --decoder out"
            )


def _imported(name: str) -> Any:
    """As for sinter's own command line, the function may give a dictionary. ``module:function:key`` picks from it."""
    module, function, *key = name.split(":", 2)
    try:
        made = getattr(import_module(module), function)()
    except Exception as error:  # it is the user's code
        raise DiagateError(f"the decoder {brief(name)} cannot be made: {type(error).__name__}: {error}") from None
    if isinstance(made, Mapping):
        chosen = key[0] if key else next(iter(made), "")
        if not key and len(made) > 1:
            raise DiagateError(f"{name} gives several decoders. Name one, as in {name}:{chosen}")
        made = made[one_of(f"the decoder of {module}:{function}", chosen, made)]
    _require_decoder(made, f"what {name} gives")
    return made


def _require_decoder(given: Any, what: str) -> None:
    methods = "compile_decoder_for_dem", "decode_via_files", "compiled_sampler_for_task"
    if isinstance(given, type) or not any(hasattr(given, method) for method in methods):
        raise DiagateError(f"{what} must be a name or a sinter decoder, not {brief(given)}")
