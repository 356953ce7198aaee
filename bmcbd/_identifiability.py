"""How far off the answer may be, and whether the data single it out.

Write q(h) = h*Y*Yh / ‖h‖². The *floor* is q at the estimate. The *rivals* are the eigenvalues of q
on the directions orthogonal to it that the model allows, and their *gaps* are rival − floor.

- Noise turns the estimate toward each rival by a squared angle of about σ² rival / gap².
- A misfit that makes up a share s of the floor turns it by up to s floor / gap (Davis and Kahan).
- Noise gives every h the same q, up to a relative fluctuation of 1/√n for n independent
  residuals. A gap of a few fluctuations means that noise made the choice.
- The error of a basis does harm unseen when the basis nearly holds the channels passed through a
  common filter: then the Fisher information for a white source has a tiny eigenvalue.
- If the model does not fit, the cross relations and the likelihood can lead far apart, and nothing
  says which of the two is nearer the truth.
- The paper's start can lead to a local minimum. A better point elsewhere proves that it has.
"""

from collections.abc import Iterable

import numpy as np

from bmcbd._fourier import Grid
from bmcbd._linalg import energy, unit, unit_sine
from bmcbd._presence import presence
from bmcbd._projection import Implicit, Projection, block_form
from bmcbd._residual import Residual
from bmcbd._solve import NOISE_FREE, Solution
from bmcbd._start import robust_start
from bmcbd._tangent import Information, Tangent

FLUCTUATIONS = 8  # a true tie differs by more than this about once in 10,000 recordings
ROUNDING = 1e-12  # of the mean eigenvalue of Y*Y
LEAST_INFORMATION = 5e-3  # the share of a change in h that no change of source can mimic
LARGEST_ERROR = 0.28  # between a good answer (0.2) and a wrong one (0.5)

TIE = (
    "other channels explain the data equally well. Either the model can express a filter or delay "
    "common to all channels (too many taps, a common zero, one basis shared by all), or the "
    "recording is too short, noisy or narrow-band. Use choose_taps, a smaller basis or more data"
)
LOCAL = "quite different channels explain the data better. Use method='auto'"
COMMON_FILTER = (
    "the basis can nearly express a delay or filter common to all channels, which cannot be told "
    "from a change of source. Align the example responses in time before learning the basis, or "
    "use a smaller one"
)
NOISY = "the recording is too short or noisy for this model. Use a smaller basis or more data"
MISFIT = (
    "the model does not fit, least of all in track {} (counted from 0) at a lag of {:.0f}. Likely "
    "causes are tracks in the wrong order, a late track, another sample rate, too few taps (see "
    "choose_taps), a basis that misses (learn it from a smaller region), or noise that is not "
    "white, which only 'auto' repairs"
)
UNRELATED = (
    "the tracks do not hold one sound: nothing in {} matches {} (counted from 0). Likely causes "
    "are a track from another take, one far out of step, or a broken or very noisy microphone. "
    "Replace that track, or leave it out"
)


class IdentifiabilityWarning(UserWarning):
    """The channels returned cannot be trusted. `Estimate.reason` says why."""


def diagnosis(solution: Solution) -> tuple[float, str | None]:
    """An estimate of the sine of the error, and a doubt or None."""
    error, doubt, residual = _from_the_rivals(solution)
    if solution.noise_to_signal <= NOISE_FREE:
        return error, doubt
    residual = residual or solution.residual
    if not residual.usable:
        return error, doubt
    live, heard, lost = presence(solution.relation.recording, residual, solution.unknowns)
    if not lost.size and (heard.size > 1 or doubt):
        return error, doubt
    error = max(error, (lost.size / live.size) ** 0.5) if heard.size > 1 else 1.0
    unrelated = [track for track in lost if not residual.follows_source(track)]
    if lost.size and not unrelated:
        return error, doubt or MISFIT.format(lost[0], residual.misfit[1][lost[0]])
    if heard.size > 1:
        return error, UNRELATED.format(_listed(unrelated), "the others")
    if heard.size and live.size > 2:  # the loudest track has passed for the source
        return error, UNRELATED.format(_listed(heard), "the others")
    return error, UNRELATED.format(_listed(live[:1]), _listed(live[1:]))


def _listed(tracks: Iterable[int]) -> str:
    return " or ".join(f"track {track}" for track in tracks)


def _from_the_rivals(solution: Solution) -> tuple[float, str | None, Residual | None]:
    """The error, a doubt or None, and the residual if it had to be examined."""
    relation, h, floor = solution.relation, unit(solution.h), max(solution.values[0], 0)
    levels, variance = relation.recording.levels, solution.noise_variance
    squares = levels**2 / energy(h * levels[:, None])  # undo the whitening of a squared error
    if solution.projection and solution.path.history:
        rivals, stretch, information = _tangent_rivals(solution, solution.projection, squares)
        printed = solution.options.method in ("alteig", "rtpm")
        if printed and any(rivals < 10 * floor) and _is_local(solution, solution.projection):
            return 1.0, LOCAL, None
    else:  # the eigenvalues not computed are taken to lie evenly up to the mean one
        known, stretch, information = solution.values[1:], squares.mean(keepdims=True), 1.0
        ends = known.max(initial=floor), known.max(initial=relation.level)
        rivals = np.append(known, np.linspace(*ends, solution.unknowns - known.size + 2)[2:])
    gap = rivals.min(initial=np.inf) - floor

    response = (abs(relation.grid.forward(h)) ** 2).sum(axis=0)
    rows = max(relation.noise_gain - solution.unknowns, 1) / (response**2 @ relation.grid.weights)
    tie = FLUCTUATIONS * variance * relation.noise_gain / np.sqrt(rows)
    decisive = solution.refines and information > LEAST_INFORMATION / 3  # the likelihood sees more
    if gap - ROUNDING * relation.level <= tie / (4 if decisive else 1):
        return 1.0, TIE, None
    gaps, misfit, residual = rivals - floor, 0.0, None
    noise = variance * np.sum(stretch * (gaps + floor / (3 if solution.refines else 1)) / gaps**2)
    if solution.noise_to_signal > NOISE_FREE:
        hidden = 1.8 + 9 / (len(h) - 1) ** 3  # few channels hide most of it in a common filter
        brief = solution.options.method != "auto" and hidden * floor < 0.03 * gap  # no doubt ahead
        residual = Residual(relation.recording, h, 2**13) if brief else solution.residual
        shares, lags = residual.misfit
        shares = shares * _dilution(solution, residual)
        seen = shares @ squares * residual.unevenness * floor / max(relation.level - floor, gap)
        turned = shares.sum() * floor / gap * stretch[:1].sum()
        misfit = max(seen * hidden, turned * min(len(h), 4) / 4)  # factors found by trial
        if shares.any():
            moved = unit_sine(unit(solution.channels), unit(solution.refined.channels))
            misfit = max(misfit, moved**2)
    error = float(np.sqrt((noise + misfit) / (1 + noise + misfit)))
    if information < LEAST_INFORMATION and (misfit > 0.03 or not decisive):
        return max(error, 0.5), COMMON_FILTER, residual
    exposed = solution.options.method != "auto" and len(h) > 2  # takes uneven noise for the source
    if error > (0.2 if exposed else LARGEST_ERROR) and misfit > noise:
        return error, MISFIT.format(worst := np.argmax(shares * squares), lags[worst]), residual
    return error, NOISY if error > LARGEST_ERROR else None, residual


def _dilution(solution: Solution, residual: Residual) -> float:
    """A misfit grows with the sound, so quiet parts that were not examined lower its share."""
    if residual.is_whole or not residual.usable:
        return 1.0
    examined, whole = residual.noise_to_signal, solution.noise_to_signal
    return examined * (1 - whole) / (whole * (1 - examined)) if examined < whole < 1 else 1.0


def _tangent_rivals(
    solution: Solution, projection: Projection, squares: np.ndarray
) -> tuple[np.ndarray, np.ndarray, float]:
    """The rivals, the squared lengths of their directions before whitening, and the information."""
    relation, subspace, floor = solution.relation, projection.subspace, solution.values[0]
    (a, b), y = solution.path.end, relation.recording
    tangent = Tangent(subspace, a, b)
    form = tangent.restrict(projection.form(a, tangent.b))
    rivals, stretch = np.linalg.eigvalsh(form), np.ones(len(form))
    if y.noise:
        metric = tangent.restrict(block_form(squares[:, None, None] * subspace.grams, a, tangent.b))
        axes = np.linalg.eigh(form)[1]
        stretch = (axes.conj() * (metric @ axes)).sum(axis=0).real
    rival, top = rivals.min(initial=np.inf), rivals.max(initial=floor + relation.level)
    if rival >= 100 * floor or rival - floor >= 0.1 * (top - floor):  # then it cannot be tiny
        return rivals, stretch, 1.0
    grid = Grid.at_least(max(4 * relation.shape[1], 8192), y.real)  # resolves a near-common zero
    plain = Tangent(subspace, a * y.levels, b)
    information = Information(subspace, grid).at(plain, np.ones_like(grid.weights), 1e-10)
    return rivals, stretch, np.linalg.eigvalsh(information)[0]


def _is_local(solution: Solution, projection: Projection) -> bool:
    if isinstance(projection, Implicit):
        projection = Projection(solution.relation, projection.subspace)
    other = robust_start(projection)
    apart = unit_sine(unit(solution.h), unit(projection.subspace.channels(*other))) > 0.5
    return apart and projection.quotient(*other) < solution.values[0]
