"""The results for programs, at full precision: strict JSON, and the same records as CSV."""

import csv
import io
import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from predprey.commands.analyze.controls import Gains
from predprey.commands.analyze.phrases import point_type
from predprey.commands.analyze.populations import feasible, location
from predprey.commands.analyze.study import Study
from predprey.model import Model
from predprey.model.numeric import Array

#: JSON has no infinity. This stands for it, so that a list of exponents holds numbers only.
INFINITY = 1e308
_LISTS = ("sinks", "regimes", "cascade", "basins", "codimension_two", "control_trials")


def as_json(study: Study, extras: Mapping[str, Any]) -> str:
    """One JSON object, in ASCII, with the ``extras`` that ``--theory`` or ``--out`` adds."""
    return json.dumps(_record(study, extras), indent=2, allow_nan=False)


def as_csv(study: Study, extras: Mapping[str, Any]) -> dict[str, str]:
    """The text of each CSV file, by its stem. A nested value is a column such as ``state.x``."""
    record = _record(study, extras)
    lists = {
        "fixed-points": [
            entry | {"type": point_type(point)}
            for entry, point in zip(record["fixed_points"], study.points, strict=True)
        ],
        "bifurcations": record["bifurcations"],
        "orbit": [record["attractor"] | {"lyapunov": record["lyapunov"]}],
        "control": record["control"],
        "chart": record["chart"],
        **{key.replace("_", "-"): record.get(key) for key in _LISTS},
    }
    return {stem: _csv(rows) for stem, rows in lists.items() if rows}


def by_name(model: Model, state: Array) -> dict[str, float]:
    """A state as a record."""
    return dict(zip(model.variables, state, strict=True))


def _record(study: Study, extras: Mapping[str, Any]) -> dict[str, Any]:
    model, found, fate = study.model, study.bifurcations, study.attractor
    shares = {} if study.chart is None else study.chart.shares

    def place(point: Any) -> dict[str, Any]:
        return {"feasible": feasible(model, point), "location": location(model, point)}

    record = {
        "model": model.name,
        "parameters": model.parameters,
        "start": by_name(model, model.start),
        "period": model.period if model.forcing else None,
        "states": "nonnegative" if model.nonnegative else "real",
        "states_inferred": model.states is None,
        "vary": [each._asdict() for each in study.ranges],
        "fixed_points": [
            {
                "state": by_name(model, p.state),
                "multipliers": _pairs(p.multipliers),
                "type": p.type,
                **place(p.state),
            }
            for p in study.points
        ],
        "fixed_points_complete": study.points.complete,
        "fixed_points_note": study.points.note,
        "bifurcations": [
            {
                "kind": b.kind,
                "parameter": b.parameter,
                "value": b.value,
                "state": by_name(model, b.state),
                "multipliers": _pairs(b.multipliers),
                "coefficient": b.coefficient,
                "criticality": b.criticality,
                "transversality": b.transversality,
                "angle": b.angle,
                "resonance": b.resonance,
                "form": b.form,
                "others_stable": b.others_stable,
                "reason": b.reason,
                **place(b),
                "ends_sink": b in study.losses,
            }
            for b in found or ()
        ],
        "bifurcations_complete": None if found is None else found.complete,
        "bifurcations_note": "" if found is None else found.note,
        "sinks": [
            {"location": sink.location, "lo": sink.low.value, "hi": sink.high.value}
            for sink in study.sinks
        ],
        "lyapunov": study.exponents,
        "attractor": {
            "kind": fate.kind,
            "period": fate.period,
            "extinct": fate.extinct,
            "reason": fate.reason or None,
        },
        "control": [
            {
                "at": study.varied(c.model),
                "state": by_name(model, c.state),
                "hybrid_bound": c.hybrid,
                "feedback": _gains(c.feedback),
                "ogy": _gains(c.ogy),
                **place(c.state),
            }
            for c in study.controls
        ],
        "chart": [{"kind": kind, "share": share} for kind, share in shares.items()] or None,
    }
    return _plain({**record, **extras})


def _pairs(multipliers: Any) -> list[list[float]]:
    return [[z.real, z.imag] for z in multipliers if np.isfinite(z)]


def _gains(gains: Gains | None) -> dict[str, Any] | None:
    if gains is None:
        return None
    return {
        "input": gains.input,
        "deadbeat": gains.deadbeat,
        "factors": gains.factors,
        "triangle": gains.triangle and gains.triangle.vertices,
    }


def _plain(value: Any) -> Any:
    """The value in JSON's own types."""
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(entry) for entry in value]
    if isinstance(value, complex):
        return _plain([value.real, value.imag])
    if isinstance(value, float):
        return None if math.isnan(value) else float(np.clip(value, -INFINITY, INFINITY)) + 0.0
    return value.item() if isinstance(value, np.generic) else value


def _cells(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(value, list):
        keys = ("re", "im") if path.startswith("multipliers.") else range(1, len(value) + 1)
        value = dict(zip(keys, value, strict=True))
    if isinstance(value, dict):
        for key, entry in value.items():
            yield from _cells(entry, f"{path}.{key}" if path else key)
    elif isinstance(value, str) and value.startswith(tuple("=+-@\t\r")):
        yield path, "'" + value  # A spreadsheet would take it for a formula.
    elif value is not None:
        yield path, value


def _csv(records: list[Any]) -> str:
    rows = [dict(_cells(record)) for record in records]
    text = io.StringIO()
    writer = csv.DictWriter(text, list({column: None for row in rows for column in row}))
    writer.writeheader()
    writer.writerows(rows)
    # Excel reads Greek names only after a byte-order mark.
    return ("" if text.getvalue().isascii() else "\ufeff") + text.getvalue()
