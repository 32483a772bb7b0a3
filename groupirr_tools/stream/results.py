"""Lifting results and cuts for people, and as rows of an LP file."""

from fractions import Fraction
from typing import Any

from ..notation import expression, lp_spelling, number
from ..rationals import scaled


def _terms(coefficients: dict[str, Any]) -> dict[str, Fraction]:
    return {name: number(str(value)) for name, value in coefficients.items()}


def _failure(result: dict[str, Any]) -> str:
    if result["status"] == "unbounded":
        cause = f"the coefficients of {', '.join(result['variables'])} can move without end"
        if zero := result.get("always_zero"):
            cause += f"; the relaxation keeps {', '.join(zero)} at 0"
        return f"unbounded: {cause}"
    steps = [
        f"{step['multiplier']} * ({', '.join(f'{name} {z:+}' for name, z in step['z'].items())})"
        for step in result.get("witness", [])
    ]
    shown = f", as these moves from the point show: {' + '.join(steps)}" if steps else ""
    return f"empty: no lifting is valid for the relaxation{shown}"


def result_as_text(result: dict[str, Any]) -> str:
    facts = [f"{key} {result[key]}" for key in ("objective", "violation") if key in result]
    if "cuts_off" in result:
        facts.append("cuts off an LP point" if result["cuts_off"] else "cuts off no LP point")
    if "modulus" in result:
        facts.append(f"modulus {','.join(map(str, result['modulus']))}")
    if result.get("free"):
        facts.append(f"any coefficient suits {', '.join(result['free'])}")
    if "coefficients" in result:
        text = f"{expression(_terms(result['coefficients']), str)} <= {result['rhs']}"
    else:
        text = _failure(result)
    return f"{text}  [{'; '.join(facts)}]" if facts else text


def result_as_lp(result: dict[str, Any], position: int) -> str:
    """Scaled to integers, because an LP file has no fractions."""
    if "coefficients" not in result:
        return f"\\ {_failure(result)}"
    terms, rhs = _terms(result["coefficients"]), number(str(result["rhs"]))
    numbers, _ = scaled([*terms.values(), rhs])
    whole = {lp_spelling(name): Fraction(a) for name, a in zip(terms, numbers, strict=False)}
    name = result.get("name", f"lifted{position}")
    row = f" {name}: {expression(whole, str, wrap=True)} <= {numbers[-1]}"
    if max(map(abs, numbers)) > 1 << 53:
        return f"\\ A floating-point solver rounds the numbers of this row.\n{row}"
    return row
