//! A tail from weighted draws, which come in clusters. Only the draws that matter to it are kept.

use crate::nulls::tilted::DRAWS;
use crate::nulls::{Step, Tail};

#[derive(Clone, Copy)]
struct Draw {
    statistic: f32,
    cluster: u32,
    log_weight: f64,
}

impl Draw {
    fn weight(&self, scale: f64) -> f64 {
        // All draws of a uniform sample are spared the exponential.
        if self.log_weight >= scale { 1.0 } else { (self.log_weight - scale).exp() }
    }
}

pub struct Sample {
    /// Where the tail is to start.
    low: f32,
    /// Where it does start: until a draw reaches `low`, the best draw bounds the tail from below.
    start: f32,
    clusters: usize,
    draws: Vec<Draw>,
}

impl Sample {
    pub fn new(low: f64) -> Self {
        Self { low: low as f32, start: 0.0, clusters: 0, draws: Vec::new() }
    }

    #[inline(always)]
    pub fn wants(&self, statistic: f32) -> bool {
        statistic >= self.start
    }

    #[inline(always)]
    pub fn add(&mut self, statistic: f32, log_weight: f64) {
        if self.start < statistic.min(self.low) {
            self.start = statistic.min(self.low);
            self.draws.clear();
        }
        self.draws.push(Draw { statistic, cluster: self.clusters as u32, log_weight });
    }

    pub fn close_cluster(&mut self) {
        self.clusters += 1;
    }

    pub fn clusters(&self) -> usize {
        self.clusters
    }

    /// The largest log weight.
    fn scale(&self) -> f64 {
        let logs = self.draws.iter().map(|draw| draw.log_weight);
        logs.fold(f64::NEG_INFINITY, |a, b| if a > b { a } else { b })
    }

    /// The logarithm of the chance of reaching `value`, and its relative standard error.
    ///
    /// Clusters are placed systematically, so the error comes from the differences of neighbours.
    pub fn estimate(&self, value: f64) -> (f64, f64) {
        let (scale, mut totals) = (self.scale(), vec![0.0; self.clusters]);
        for draw in &self.draws {
            let reaches = u8::from(f64::from(draw.statistic) >= value);
            totals[draw.cluster as usize] += f64::from(reaches) * draw.weight(scale);
        }
        let sum: f64 = totals.iter().sum();
        if sum <= 0.0 {
            return (f64::NEG_INFINITY, f64::INFINITY);
        }
        let next = totals.iter().cycle().skip(1);
        let squares: f64 = totals.iter().zip(next).map(|(a, b)| ((a - b) / sum).powi(2)).sum();
        (scale + (sum / (self.clusters * DRAWS) as f64).ln(), (squares / 2.0).sqrt())
    }

    /// The steps up to `high`, and one beyond.
    pub fn into_tail(mut self, high: f64) -> Tail {
        let (count, scale) = ((self.clusters * DRAWS) as f64, self.scale());
        let ends = [f64::from(self.start), high].map(|value| self.estimate(value).1);
        let statistics = self.draws.iter().map(|draw| draw.statistic);
        let beyond = statistics.filter(|&s| f64::from(s) >= high).fold(f32::INFINITY, f32::min);
        for draw in &mut self.draws {
            draw.statistic = draw.statistic.min(beyond);
        }
        self.draws.sort_unstable_by_key(|draw| std::cmp::Reverse(draw.statistic.to_bits()));
        let (mut steps, mut sum, mut squares) = (Vec::new(), 0.0, 0.0);
        for equal in self.draws.chunk_by(|a, b| a.statistic <= b.statistic) {
            for weight in equal.iter().map(|draw| draw.weight(scale)) {
                (sum, squares) = (sum + weight, squares + weight * weight);
            }
            if sum * sum > 0.0 {
                let error = (squares / (sum * sum) - 1.0 / count).max(count.powi(-2)).sqrt();
                let log = (scale + (sum / count).ln()).min(0.0);
                steps.push(Step { value: f64::from(equal[0].statistic), log, error });
            }
        }
        // Those errors take the draws for independent. The clusters show by how much that is wrong.
        let excess =
            |step: &Step, error: f64| if error.is_finite() { error / step.error } else { 1.0 };
        let excess =
            excess(&steps[0], ends[1]).max(excess(&steps[steps.len() - 1], ends[0])).max(1.0);
        Tail::new(
            steps
                .into_iter()
                .rev()
                .map(|step| Step { error: step.error * excess, ..step })
                .collect(),
        )
    }
}
