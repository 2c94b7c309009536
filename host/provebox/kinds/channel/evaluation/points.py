"""A channel's band at one point, and its worst over the whole range."""

from collections.abc import Callable, Sequence

from provebox.kinds.channel.evaluation.chain import Chain
from provebox.kinds.channel.evaluation.propagation import Stage, band_at, trace
from provebox.kinds.channel.evaluation.terms.term import Term
from provebox.kinds.channel.result import AfterModule, Counted, Point, WholeRange
from provebox.rounding import exact

# Close together near zero, where a root or a logarithm changes fastest.
_SWEEP_PCT = (0, 1e-4, 1e-3, 0.01, 0.03, 0.1, 0.2, 0.3, 0.5, 0.75, 1, 1.5, 2, 3, 4, 5, 7.5)
_SWEEP_PCT_ABOVE = range(10, 101, 5)
_SEARCH_STEPS = 40


def point_of(chain: Chain, stages: Sequence[Stage], random_scale: float = 1.0) -> Point:
    bands = list(trace(stages, random_scale))
    output_pct, plus, minus = bands[-1].output_pct, bands[-1].plus, bands[-1].minus
    value = chain.indicated(output_pct)
    ends = [chain.indicated(output_pct + flank.total) for flank in (plus, minus)]
    # On a reversed scale a high signal is a low value.
    errors = [end - value for end in ends if end is not None and value is not None]
    plus_shares, minus_shares = plus.shares_pct(), minus.shares_pct()
    return Point(
        input_pct=stages[0].input_pct,
        output_pct=output_pct,
        plus_pct=plus.total,
        minus_pct=minus.total,
        value=value,
        plus=max(errors, default=None),
        minus=min(errors, default=None),
        clamped=minus.clamped,
        terms=tuple(
            Counted(
                module=chain.modules[term.module].name,
                name=term.name,
                plus_pct=plus.parts[term],
                minus_pct=minus.signed(minus.parts[term]),
                plus_share_pct=plus_shares[term],
                minus_share_pct=minus_shares[term],
            )
            for term in plus.parts
        ),
        modules=tuple(
            AfterModule(
                module=module.name,
                output_pct=band.output_pct,
                random_plus_pct=band.plus.random,
                random_minus_pct=band.minus.signed(band.minus.random),
                bias_plus_pct=band.plus.bias,
                bias_minus_pct=band.minus.signed(band.minus.bias),
            )
            for module, band in zip(chain.modules, bands, strict=True)
        ),
    )


def whole_range(chain: Chain, terms: Sequence[Term], points_pct: Sequence[float]) -> WholeRange:
    def sides(input_pct: float) -> tuple[float, float]:
        band = band_at(chain.transfers, terms, input_pct)
        return band.plus.total, band.minus.total

    curve = {float(at): sides(at) for at in sorted({*_SWEEP_PCT, *_SWEEP_PCT_ABOVE, *points_pct})}
    plus_at = _peak(lambda at: sides(at)[0], {at: both[0] for at, both in curve.items()})
    minus_at = _peak(lambda at: -sides(at)[1], {at: -both[1] for at, both in curve.items()})
    curve |= {at: sides(at) for at in (plus_at, minus_at)}
    return WholeRange(
        plus_pct=curve[plus_at][0],
        plus_at_pct=plus_at,
        minus_pct=curve[minus_at][1],
        minus_at_pct=minus_at,
        curve=tuple((at, *curve[at]) for at in sorted(curve)),
    )


def _peak(size: Callable[[float], float], swept: dict[float, float]) -> float:
    """Search between the neighbours of the largest: a clamp puts a sharp peak off any grid."""
    grid = list(swept)
    best = max(range(len(grid)), key=lambda n: (exact(swept[grid[n]]), n))
    low, high = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    for _ in range(_SEARCH_STEPS):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        low, high = (left, high) if size(left) < size(right) else (low, right)
    return high if size(high) > swept[grid[best]] * (1 + 1e-9) else grid[best]
