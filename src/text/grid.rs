//! Rows of text cells, of any lengths, in one buffer.

use std::ops::Range;

use hashbrown::HashMap;

use super::{Kind, Notation};
use crate::{Control, Error, Result};

pub const MAX_COLUMNS: usize = 200_000;

const CELLS_PER_TASK: usize = 1 << 15;

/// A cell that is neither a number nor a missing value.
#[derive(Debug, PartialEq, Eq)]
pub struct Malformed {
    pub row: usize,
    pub column: usize,
}

struct Row {
    /// The row's place in `Grid::ends`, without its trailing blank cells.
    cells: Range<u32>,
    width: u32,
    line: u32,
}

#[derive(Default)]
pub struct Grid {
    text: String,
    ends: Vec<u32>,
    rows: Vec<Row>,
    /// The lines of the comments that could have been taken for rows.
    pub comments: Vec<u32>,
}

impl Grid {
    /// Appends the row that starts on this line of its file. Cells lose the space around them.
    pub fn push<'a>(&mut self, line: usize, cells: impl Iterator<Item = &'a str>) -> Result<()> {
        let first = self.ends.len();
        let mut filled = first;
        for cell in cells {
            let cell = cell.trim();
            self.text.push_str(cell);
            self.ends.push(self.text.len() as u32);
            if !cell.is_empty() {
                filled = self.ends.len();
            }
            if self.ends.len() - first > MAX_COLUMNS {
                let message = format!("row {line} is past the limit of {MAX_COLUMNS} columns");
                return Err(Error::TooLarge(message));
            }
        }
        if self.text.len().max(filled).max(line) > u32::MAX as usize {
            return Err(Error::TooLarge("the table holds more than 4 GiB of text".into()));
        }
        let width = (self.ends.len() - first) as u32;
        self.ends.truncate(filled);
        self.rows.push(Row { cells: first as u32..filled as u32, width, line: line as u32 });
        Ok(())
    }

    /// Removes the last row if all its cells are blank.
    pub fn drop_if_blank(&mut self) {
        self.rows.pop_if(|row| row.cells.is_empty());
    }

    /// Removes these rows, which are in order.
    pub fn remove_rows(&mut self, rows: &[usize]) {
        let mut place = 0..;
        self.rows.retain(|_| place.next().is_some_and(|row| rows.binary_search(&row).is_err()));
    }

    /// The bytes that the grid occupies.
    pub fn bytes(&self) -> usize {
        self.text.len() + size_of_val(&self.ends[..]) + size_of_val(&self.rows[..])
    }

    pub fn height(&self) -> usize {
        self.rows.len()
    }

    /// The line of the file on which a row starts.
    pub fn line(&self, row: usize) -> u32 {
        self.rows[row].line
    }

    /// The number of cells in a row.
    pub fn width(&self, row: usize) -> usize {
        self.rows[row].width as usize
    }

    /// For each row: its line, its number of cells, and that number without trailing blanks.
    pub fn shapes(&self) -> impl Iterator<Item = [u32; 3]> {
        self.rows.iter().map(|row| [row.line, row.width, row.cells.len() as u32])
    }

    /// The text of a cell, which is empty outside the grid.
    pub fn cell(&self, row: usize, column: usize) -> &str {
        let place = self.rows.get(row).and_then(|row| row.cells.clone().nth(column));
        place.map_or("", |place| {
            let place = place as usize;
            let start = place.checked_sub(1).map_or(0, |previous| self.ends[previous]);
            &self.text[start as usize..self.ends[place] as usize]
        })
    }

    /// The distinct cells of a column in order of appearance, and which of them each row has.
    pub fn levels(
        &self,
        rows: Range<usize>,
        column: usize,
        control: &Control,
    ) -> Result<(Vec<u32>, Vec<&str>)> {
        let mut memory = control.reserve(0)?;
        let mut codes = memory.filled(0, rows.len())?;
        let (mut labels, mut known) = (Vec::new(), HashMap::new());
        let mut previous = None;
        for (row, code) in rows.zip(&mut codes) {
            if row % CELLS_PER_TASK == 0 {
                control.check()?;
            }
            let cell = self.cell(row, column);
            *code = match previous {
                Some((label, code)) if label == cell => code,
                _ => *known.entry(cell).or_insert_with(|| {
                    labels.push(cell);
                    labels.len() as u32 - 1
                }),
            };
            previous = Some((cell, *code));
        }
        Ok((codes, labels))
    }

    /// How many cells of each [`Kind`] the first `width` columns have in these rows.
    pub fn tally(
        &self,
        rows: Range<usize>,
        width: usize,
        control: &Control,
    ) -> Result<Vec<[usize; Kind::COUNT]>> {
        let step = rows.len().div_ceil(control.threads()).max(CELLS_PER_TASK / width.max(1) + 1);
        let parts = control.map_items(rows.clone().step_by(step), |start| {
            let mut counts = vec![[0; Kind::COUNT]; width];
            for row in start..rows.end.min(start + step) {
                if row % (CELLS_PER_TASK / width.max(1) + 1) == 0 {
                    control.check()?;
                }
                for (column, counts) in counts.iter_mut().enumerate() {
                    counts[Kind::of(self.cell(row, column)) as usize] += 1;
                }
            }
            Ok(counts)
        })?;
        let total = |column: usize| {
            std::array::from_fn(|kind| parts.iter().map(|part| part[column][kind]).sum())
        };
        Ok((0..width).map(total).collect())
    }

    /// The values of these columns, row by row, or else the first malformed cell.
    pub fn values(
        &self,
        rows: Range<usize>,
        columns: &[usize],
        notation: Notation,
        control: &Control,
    ) -> Result<std::result::Result<Vec<f64>, Malformed>> {
        let width = columns.len().max(1);
        let mut memory = control.reserve(0)?;
        let mut values = memory.filled(0.0, rows.len().saturating_mul(columns.len()))?;
        let step = CELLS_PER_TASK.div_ceil(width);
        let faults = control.map_items(values.chunks_mut(step * width).enumerate(), |task| {
            let (index, chunk) = task;
            for (row, values) in (rows.start + index * step..).zip(chunk.chunks_mut(width)) {
                for (&column, value) in columns.iter().zip(values) {
                    match notation.value(self.cell(row, column)) {
                        Some(number) => *value = number,
                        None => return Ok(Some(Malformed { row, column })),
                    }
                }
            }
            Ok(None)
        })?;
        Ok(faults.into_iter().flatten().next().map_or(Ok(values), Err))
    }
}
