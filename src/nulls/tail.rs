//! An estimated upper tail, as a step function with errors.

/// An interval of this many standard errors holds the truth 99 times in 100.
const COVERAGE: f64 = 2.576;

/// An estimate of the chance that the statistic is at least `value`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Step {
    pub value: f64,
    /// The natural logarithm of the estimate.
    pub log: f64,
    /// Its relative standard error.
    pub error: f64,
}

impl Step {
    /// The logarithms of the ends of a 99% interval.
    pub fn interval(&self) -> (f64, f64) {
        (self.log - COVERAGE * self.error, (self.log + COVERAGE * self.error).min(0.0))
    }
}

/// At least one step, by rising value.
#[derive(Clone, Debug, PartialEq)]
pub struct Tail {
    pub steps: Vec<Step>,
}

impl Tail {
    /// A step with a larger error than this is not worth keeping at the end of a tail.
    pub const USEFUL_ERROR: f64 = 0.3;

    /// Drops the highest steps, as far as they rest on too few draws.
    pub fn new(mut steps: Vec<Step>) -> Self {
        let best = steps.iter().map(|step| step.error).fold(f64::INFINITY, f64::min);
        let last = steps.iter().rposition(|step| step.error <= best.max(Self::USEFUL_ERROR));
        steps.truncate(last.expect("a tail has a step") + 1);
        Self { steps }
    }

    /// The first step at `value` or above it. Past the [`last`](Self::last) one there is none.
    pub fn at(&self, value: f64) -> Option<Step> {
        self.steps.get(self.steps.partition_point(|step| step.value < value)).copied()
    }

    /// The highest step, which bounds the tail beyond it.
    pub fn last(&self) -> Step {
        self.steps[self.steps.len() - 1]
    }
}
