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
    /// Each cell is followed by one byte, so that a line of a file can be copied as it is.
    text: String,
    ends: Vec<u32>,
    rows: Vec<Row>,
    /// The lines of the comments that could have been taken for rows.
    pub comments: Vec<u32>,
}

impl Grid {
    /// Appends the row that starts on this line of its file.
    pub fn push<'a>(&mut self, line: usize, cells: impl Iterator<Item = &'a str>) -> Result<()> {
        self.push_with_rest(line, cells, None)
    }

    /// Appends a row of `cells`, and of those in a text that this ASCII byte separates.
    pub fn push_with_rest<'a>(
        &mut self,
        line: usize,
        cells: impl Iterator<Item = &'a str>,
        rest: Option<(&str, u8)>,
    ) -> Result<()> {
        let first = self.ends.len();
        for cell in cells.take(MAX_COLUMNS + 1) {
            self.text.push_str(cell);
            self.end_cell();
        }
        if let Some((text, separator)) = rest {
            // A piece at a time, so that a row which is far too long is not stored.
            for (k, piece) in text.as_bytes().chunks(MAX_COLUMNS).enumerate() {
                if self.ends.len() - first <= MAX_COLUMNS {
                    let start = self.text.len() + k * MAX_COLUMNS;
                    each_place(piece, separator, |place| self.ends.push((start + place) as u32));
                }
            }
            self.text.push_str(text);
            self.end_cell();
        }
        let width = self.ends.len() - first;
        if width > MAX_COLUMNS {
            let message = format!("row {line} is past the limit of {MAX_COLUMNS} columns");
            return Err(Error::TooLarge(message));
        }
        if self.text.len().max(line) > u32::MAX as usize {
            return Err(Error::TooLarge("the table holds more than 4 GiB of text".into()));
        }
        while self.ends.len() > first && self.cell_at(self.ends.len() - 1).is_empty() {
            self.ends.pop();
        }
        self.text.truncate(self.start_of(self.ends.len()));
        let cells = first as u32..self.ends.len() as u32;
        self.rows.push(Row { cells, width: width as u32, line: line as u32 });
        Ok(())
    }

    fn end_cell(&mut self) {
        self.ends.push(self.text.len() as u32);
        self.text.push('\n');
    }

    fn start_of(&self, place: usize) -> usize {
        place.checked_sub(1).map_or(0, |previous| self.ends[previous] as usize + 1)
    }

    #[inline]
    fn cell_at(&self, place: usize) -> &str {
        let cell = &self.text[self.start_of(place)..self.ends[place] as usize];
        match cell.as_bytes() {
            [first, .., last] if first.is_ascii_graphic() && last.is_ascii_graphic() => cell,
            _ => cell.trim(),
        }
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

    /// The text of a cell without the space around it, which is empty outside the grid.
    #[inline]
    pub fn cell(&self, row: usize, column: usize) -> &str {
        let place = self.rows.get(row).and_then(|row| row.cells.clone().nth(column));
        place.map_or("", |place| self.cell_at(place as usize))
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
            let rows_per_check = (CELLS_PER_TASK / width.max(1) + 1).next_power_of_two();
            for row in start..rows.end.min(start + step) {
                if row & (rows_per_check - 1) == 0 {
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

/// Calls `found` with each place of `byte`, looking at eight at a time. Cells are too short for
/// `memchr` to pay.
fn each_place(bytes: &[u8], byte: u8, mut found: impl FnMut(usize)) {
    const LOW_BITS: u64 = u64::from_ne_bytes([0x7f; 8]);
    let (words, rest) = bytes.as_chunks::<8>();
    for (k, word) in words.iter().enumerate() {
        let differences = u64::from_le_bytes(*word) ^ u64::from_ne_bytes([byte; 8]);
        let mut matches = !(((differences & LOW_BITS) + LOW_BITS) | differences | LOW_BITS);
        while matches != 0 {
            found(8 * k + matches.trailing_zeros() as usize / 8);
            matches &= matches - 1;
        }
    }
    (0..rest.len()).filter(|&k| rest[k] == byte).for_each(|k| found(8 * words.len() + k));
}
