//! The least-squares wave of a row. It describes the rhythm, and has no part in the p-value.
//!
//! The best cosine and the best other template are each refined by Gauss-Newton steps in phase and
//! frequency. The cosine is kept unless the other fits clearly better.

use std::f64::consts::TAU;

use super::design::{Design, Template};
use super::projection::Block;
use super::waves::{COSINE, SHAPES, WAVES};

/// Another shape must gain this much over the cosine, in twice the log likelihood.
const CLEARLY_BETTER: f64 = 5.0;
/// Its template must also reach this share of the ranks' best product, so that it follows the
/// rhythm and not one outlier.
const RANK_SHARE: f32 = 0.75;
const MAX_STEPS: usize = 8;
/// A step must promise to explain this share of what is left.
const WORTHWHILE_GAIN: f64 = 2e-3;

/// The curve `mesor + amplitude * height(shape, (time - phase) / period)`.
#[derive(Clone, Copy, Debug)]
pub struct Fit {
    /// An index in [`super::waves::names`].
    pub shape: usize,
    pub period: f64,
    pub phase: f64,
    pub amplitude: f64,
    pub mesor: f64,
}

/// A wave at the place `cycles` of its cycle at the middle time, with its regression.
#[derive(Clone, Copy)]
struct Curve {
    shape: usize,
    frequency: f64,
    cycles: f64,
    slope: f64,
    mean_height: f64,
    /// The sum of squares that it explains.
    explained: f64,
}

/// Fits `values`, which sum to 0. `of_values` and `of_ranks` are the products with the templates,
/// and `largest` is the largest of the second.
#[inline(always)]
pub fn fit(
    design: &Design,
    values: &[f64],
    of_values: &mut [Block],
    of_ranks: &[Block],
    largest: f32,
) -> Fit {
    let count = design.templates.len();
    let cosines = design.templates.partition_point(|template| template.shape == COSINE);
    // Each product becomes a correlation, or 0 if its template is ruled out.
    let strengths = &mut of_values.as_flattened_mut()[..count];
    for (strength, unweight) in strengths.iter_mut().zip(design.unweights.as_flattened()) {
        *strength *= unweight;
    }
    let (of_cosines, of_others) = strengths.split_at_mut(cosines);
    for (strength, &of_rank) in of_others.iter_mut().zip(&of_ranks.as_flattened()[cosines..]) {
        let agreement = if *strength < 0.0 { -of_rank } else { of_rank };
        *strength = if agreement >= RANK_SHARE * largest { *strength } else { 0.0 };
    }
    let ((cosine, of_cosine), (other, of_other)) = (best(of_cosines), best(of_others));

    let mut curve = refined(design, &design.templates[cosine], values);
    if design.groups.len() > 3 && of_other > of_cosine {
        let other = refined(design, &design.templates[cosines + other], values);
        let total: f64 = values.iter().map(|value| value * value).sum();
        let spare =
            values.len() as f64 - if design.periods.0 < design.periods.1 { 5.0 } else { 4.0 };
        let allowed = (total - curve.explained) * (-CLEARLY_BETTER / spare.max(0.0)).exp();
        if spare > 0.0 && total - other.explained + 1e-9 * total < allowed {
            curve = other;
        }
    }
    let (kind, inverted) = (&SHAPES[curve.shape], curve.slope < 0.0);
    let period = curve.frequency.recip().clamp(design.periods.0, design.periods.1);
    let peak = middle(design) + (if inverted { kind.trough } else { 0.0 } - curve.cycles) * period;
    let phase = peak.rem_euclid(period);
    Fit {
        shape: 2 * curve.shape + usize::from(inverted && kind.names[0] != kind.names[1]),
        period,
        phase: if phase > period * (1.0 - 1e-7) { 0.0 } else { phase },
        amplitude: curve.slope.abs(),
        mesor: -curve.slope * curve.mean_height,
    }
}

/// The first index of the largest absolute value, and that value.
#[inline(always)]
fn best(strengths: &[f32]) -> (usize, f32) {
    let bits = |strength: &f32| strength.abs().to_bits();
    let (mut top, mut first) = (0, u32::MAX);
    for strength in strengths {
        top = top.max(bits(strength));
    }
    for (index, strength) in strengths.iter().enumerate() {
        first = first.min(if bits(strength) == top { index as u32 } else { u32::MAX });
    }
    (if top == 0 { 0 } else { first as usize }, f32::from_bits(top))
}

fn middle(design: &Design) -> f64 {
    f64::midpoint(design.times[0], design.times[design.len() - 1])
}

#[inline(always)]
fn refined(design: &Design, template: &Template, values: &[f64]) -> Curve {
    let Template { shape, frequency, peak, .. } = *template;
    let cycles = (middle(design) - design.times[0]) * frequency - peak;
    let mut trial =
        Curve { shape, frequency, cycles, slope: 0.0, mean_height: 0.0, explained: 0.0 };
    let mut best = trial;
    for step in 0..MAX_STEPS {
        let (cycles, frequency, gain) = regress(design, &mut trial, values);
        if step > 0 && trial.explained <= best.explained {
            break;
        }
        best = trial;
        // The first step ends at the exact optimum for a cosine of one period.
        if !cycles.is_finite() || gain <= if step == 0 { 0.0 } else { WORTHWHILE_GAIN } {
            break;
        }
        (trial.cycles, trial.frequency) = (cycles, frequency);
    }
    best
}

/// Fills in the regression of `curve`. Returns its next place and frequency, and the share of the
/// residual sum of squares that the step to them promises to explain.
#[inline(always)]
fn regress(design: &Design, curve: &mut Curve, values: &[f64]) -> (f64, f64, f64) {
    const PARTS: usize = 4;
    let (wave, middle, n) = (&WAVES[curve.shape], middle(design), values.len() as f64);
    let half_span = middle - design.times[0];
    // The sums of products of the height, its derivatives by phase and frequency, and the value.
    let (mut sums, mut gram) = ([0.0; PARTS], [[0.0; PARTS]; PARTS]);
    let per_span = half_span.recip();
    for (time, &value) in design.times.iter().zip(values) {
        let (height, slope) = wave.at(curve.cycles + (time - middle) * curve.frequency);
        let parts = [height, slope, slope * (time - middle) * per_span, value];
        for i in 0..PARTS {
            sums[i] += parts[i];
            for j in 0..PARTS {
                gram[i][j] += parts[i] * parts[j];
            }
        }
    }
    for i in 0..PARTS {
        for j in 0..PARTS {
            gram[i][j] -= sums[i] * sums[j] / n;
        }
    }
    let variance = gram[0][0].max(1e-12);
    (curve.slope, curve.mean_height) = (gram[0][3] / variance, sums[0] / n);
    curve.explained = curve.slope * gram[0][3];

    // Elimination. A derivative that the samples can hardly see is left out.
    let pivot = |sum: f64| if sum > 0.02 * n { sum.recip() } else { 0.0 };
    let rest = |i: usize, j: usize| gram[i][j] - gram[0][i] * gram[0][j] / variance;
    let per_phase = pivot(rest(1, 1));
    let (coupling, pull) = (rest(1, 2) * per_phase, rest(1, 3) * per_phase);
    let (stiffness, force) =
        (rest(2, 2) - coupling * rest(1, 2), rest(2, 3) - coupling * rest(1, 3));
    let wanted = force * pivot(stiffness) / curve.slope;
    let frequency =
        curve.frequency + if wanted.is_nan() { 0.0 } else { wanted.clamp(-0.1, 0.1) * per_span };
    let frequency = frequency.clamp(design.periods.1.recip(), design.periods.0.recip());
    let by_frequency = (frequency - curve.frequency) * half_span * curve.slope;
    let by_phase = pull - coupling * by_frequency;
    let slope = (gram[0][3] - gram[0][1] * by_phase - gram[0][2] * by_frequency) / variance;
    let gain = pull * rest(1, 3) + by_frequency * (2.0 * force - by_frequency * stiffness);
    let residual = (gram[3][3] - curve.explained).max(1e-11 * gram[3][3]);
    // The arc tangent makes the step exact for a cosine.
    let cycles = curve.cycles + (TAU * by_phase / slope).atan() / TAU;
    (cycles, frequency, gain / residual)
}
