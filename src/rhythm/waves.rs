//! The shapes of a rhythm, as functions of the cycles that have passed since the peak.

use std::f64::consts::TAU;
use std::sync::LazyLock;

/// A wave's corners lie on the borders of this many cells, and it is a parabola in each.
const CELLS: usize = 200;

pub struct Shape {
    /// The name of the wave, and of the wave upside down.
    pub names: [&'static str; 2],
    /// Below 1 for the less common shapes, so that they cost a cosine little of its power.
    pub weight: f64,
    /// The cycles from the peak to the trough.
    pub trough: f64,
    outline: fn(f64) -> f64,
}

pub const COSINE: usize = 0;
pub const SHAPES: [Shape; 5] = [
    Shape { names: ["cosine"; 2], weight: 1.0, trough: 0.5, outline: |x| (TAU * x).cos() },
    Shape {
        names: ["fast rise", "fast fall"],
        weight: 0.985,
        trough: 0.8,
        outline: |x| (1.0 - x / 0.8).max((x - 0.8) / 0.2),
    },
    Shape {
        names: ["spike", "dip"],
        weight: 1.0,
        trough: 0.5,
        outline: |x| (2.5 * (TAU * x).cos()).exp(),
    },
    Shape {
        names: ["decay", "recovery"],
        weight: 0.97,
        trough: 0.92,
        outline: |x| (1.0 - 0.65 * x / 0.3).max(0.35 * (0.92 - x) / 0.62).max((x - 0.92) / 0.08),
    },
    Shape {
        names: ["square"; 2],
        weight: 0.99,
        trough: 0.5,
        outline: |x| (3.0 * (TAU * x).cos()).tanh(),
    },
];

/// A shape with mean 0 and a range of 2.
pub struct Wave([[f64; 3]; CELLS]);

pub static WAVES: LazyLock<[Wave; SHAPES.len()]> =
    LazyLock::new(|| SHAPES.each_ref().map(Wave::new));

impl Wave {
    fn new(shape: &Shape) -> Self {
        let half_range = ((shape.outline)(0.0) - (shape.outline)(shape.trough)) / 2.0;
        let mut cells = std::array::from_fn(|cell| {
            let [start, middle, end] = [0.0, 0.5, 1.0]
                .map(|x| (shape.outline)((cell as f64 + x) / CELLS as f64) / half_range);
            [start, 4.0 * middle - 3.0 * start - end, 2.0 * (start + end) - 4.0 * middle]
        });
        let mean = cells.iter().map(|[a, b, c]| a + b / 2.0 + c / 3.0).sum::<f64>() / CELLS as f64;
        for cell in &mut cells {
            cell[0] -= mean;
        }
        Self(cells)
    }

    /// The height and the slope after so many cycles.
    #[inline(always)]
    pub fn at(&self, cycles: f64) -> (f64, f64) {
        let place = (cycles - cycles.floor()) * CELLS as f64;
        let cell = (place as u32).min(CELLS as u32 - 1);
        let ([a, b, c], x) = (self.0[cell as usize], place - f64::from(cell));
        (a + x * (b + x * c), (b + 2.0 * x * c) * CELLS as f64)
    }
}

/// The names of the shapes, each followed by its name upside down.
pub fn names() -> Vec<&'static str> {
    SHAPES.iter().flat_map(|shape| shape.names).collect()
}

/// The height of the wave with this index in [`names`], so many cycles after its own peak.
pub fn height(index: usize, cycles: f64) -> f64 {
    let wave = &WAVES[index / 2];
    if index.is_multiple_of(2) {
        wave.at(cycles).0
    } else {
        -wave.at(cycles + SHAPES[index / 2].trough).0
    }
}
