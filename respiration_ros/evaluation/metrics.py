"""Agreement between estimated and reference rates."""

import numpy as np


def agreement(
    estimates: np.ndarray, references: np.ndarray, confidences: np.ndarray
) -> dict[str, float]:
    """Returns the measures of agreement between rates, by name.

    The three arrays have the shape (pairs,), and rates are in breaths a minute. A NaN estimate
    counts against coverage and is left out of the errors. The limits are Bland and Altman's 95%
    limits of agreement.
    """
    rated = np.isfinite(estimates)
    figures = {"count": float(len(estimates)), "coverage": mean(rated)}
    estimates, references, is_confident = (
        estimates[rated],
        references[rated],
        confidences[rated] >= 0.8,
    )
    errors = estimates - references
    spread = 1.96 * float(errors.std(ddof=1)) if len(errors) > 1 else np.nan
    varies = len(errors) > 2 and estimates.std() > 0 and references.std() > 0
    return figures | {
        "mae": mean(np.abs(errors)),
        "rmse": mean(errors**2) ** 0.5,
        "within_2": mean(np.abs(errors) <= 2),
        "bias": mean(errors),
        "lower_limit": mean(errors) - spread,
        "upper_limit": mean(errors) + spread,
        "pearson_r": float(np.corrcoef(estimates, references)[0, 1]) if varies else np.nan,
        "icc": intraclass_correlation(np.c_[estimates, references]) if varies else np.nan,
        "confident_count": float(is_confident.sum()),
        "confident_within_2": mean(np.abs(errors[is_confident]) <= 2),
    }


def mean(values: np.ndarray | list[float] | list[bool]) -> float:
    """Returns the mean, or NaN without a warning if there are no values."""
    return float(np.mean(values)) if len(values) else np.nan


def intraclass_correlation(ratings: np.ndarray) -> float:
    """Returns ICC(2,1), for absolute agreement, of ratings with the shape (cases, raters)."""
    cases, raters = ratings.shape
    between_cases = raters * ratings.mean(axis=1).var(ddof=1)
    between_raters = cases * ratings.mean(axis=0).var(ddof=1)
    total = ratings.var() * ratings.size
    residual = (total - (cases - 1) * between_cases - (raters - 1) * between_raters) / (
        (cases - 1) * (raters - 1)
    )
    denominator = (
        between_cases + (raters - 1) * residual + raters * (between_raters - residual) / cases
    )
    return float((between_cases - residual) / denominator)


def max_cross_correlation(one: np.ndarray, other: np.ndarray, longest_lag: int) -> float:
    """Returns the highest Pearson correlation at lags of up to `longest_lag` samples.

    The two waveforms have the same length and may hold NaN. The result is NaN if they overlap too
    little, or if one is constant.
    """
    best = np.nan
    for lag in range(-longest_lag, longest_lag + 1):
        first, second = (
            one[max(lag, 0) : len(one) + min(lag, 0)],
            other[max(-lag, 0) : len(one) - max(lag, 0)],
        )
        known = np.isfinite(first + second)
        if known.sum() > 10 and np.ptp(first[known]) > 0 and np.ptp(second[known]) > 0:
            best = np.fmax(best, np.corrcoef(first[known], second[known])[0, 1])
    return float(best)
