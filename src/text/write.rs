//! Delimited text that a spreadsheet opens without running any of it.

use std::borrow::Cow;
use std::fmt::Write;
use std::ops::Range;

use num_bigint::BigUint;

use crate::{Control, Error, Result};

/// The first characters that make a formula of a cell, with their full-width forms.
const FORMULA_MARKS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

const ROWS_PER_TASK: usize = 1024;
const USUAL_CELL_BYTES: usize = 20;

/// Cells of text, quoted as they will be written and laid end to end.
pub struct Texts {
    delimiter: u8,
    letters: String,
    spans: Vec<Range<usize>>,
}

impl Texts {
    pub fn new(delimiter: u8, capacity: usize) -> Self {
        Self { delimiter, letters: String::new(), spans: Vec::with_capacity(capacity) }
    }

    pub fn push(&mut self, text: &str) {
        let start = self.letters.len();
        let is_formula =
            text.starts_with(['\t', '\r']) || text.trim_start().starts_with(FORMULA_MARKS);
        let mark = if is_formula { "'" } else { "" };
        if text.bytes().any(|byte| byte == self.delimiter || matches!(byte, b'"' | b'\n' | b'\r')) {
            self.letters.extend(["\"", mark, &text.replace('"', "\"\""), "\""]);
        } else {
            self.letters.extend([mark, text]);
        }
        self.spans.push(start..self.letters.len());
    }

    /// Adds a cell with the text of an earlier one.
    pub fn repeat(&mut self, row: usize) {
        self.spans.push(self.spans[row].clone());
    }

    fn take(&self, rows: &[usize]) -> Self {
        let mut spans: Vec<_> = rows.iter().map(|&row| self.spans[row].clone()).collect();
        let mut letters = String::with_capacity(spans.iter().map(Range::len).sum());
        for span in &mut spans {
            let start = letters.len();
            letters.push_str(&self.letters[span.clone()]);
            *span = start..letters.len();
        }
        Self { delimiter: self.delimiter, letters, spans }
    }
}

pub enum Column<'a> {
    Text(Texts),
    Number(Cow<'a, [f64]>),
    Count(Vec<Option<BigUint>>),
}

impl Column<'_> {
    fn len(&self) -> usize {
        match self {
            Self::Text(cells) => cells.spans.len(),
            Self::Number(cells) => cells.len(),
            Self::Count(cells) => cells.len(),
        }
    }

    fn take(&self, rows: &[usize]) -> Self {
        match self {
            Self::Text(cells) => Self::Text(cells.take(rows)),
            Self::Number(cells) => Self::Number(rows.iter().map(|&row| cells[row]).collect()),
            Self::Count(cells) => Self::Count(rows.iter().map(|&row| cells[row].clone()).collect()),
        }
    }

    fn format(&self, row: usize, out: &mut String) -> std::fmt::Result {
        match self {
            Self::Text(cells) => out.write_str(&cells.letters[cells.spans[row].clone()]),
            Self::Number(cells) => write_number(cells[row], out),
            Self::Count(cells) => match &cells[row] {
                Some(count) => match u128::try_from(count) {
                    Ok(count) => out.write_str(itoa::Buffer::new().format(count)),
                    Err(_) => write!(out, "{count}"),
                },
                None => out.write_str("NaN"),
            },
        }
    }
}

/// The shortest digits that read back exactly. A whole number has no point and no exponent.
fn write_number(number: f64, out: &mut String) -> std::fmt::Result {
    let size = number.abs();
    if size < 1e15 && (number as i64 as f64).total_cmp(&(number + 0.0)).is_eq() {
        out.write_str(itoa::Buffer::new().format(number as i64))
    } else if size >= 1e15 && number.fract() == 0.0 {
        write!(out, "{number}")
    } else if (1e-5..1e-4).contains(&size) {
        // Exponents start below 1e-4, as in Python, and zmij would start them a decade later.
        write!(out, "{number:e}")
    } else {
        out.write_str(zmij::Buffer::new().format(number))
    }
}

/// These rows of `columns`, a line each, in pieces of many lines. `delimiter` is ASCII.
pub fn delimited_lines(
    columns: &[Column],
    rows: &[usize],
    delimiter: u8,
    control: &Control,
) -> Result<Vec<String>> {
    let height = columns.iter().map(Column::len).min().unwrap_or(0);
    if let Some(row) = rows.iter().find(|&&row| row >= height) {
        return Err(Error::Invalid(format!("a table of {height} rows has no row {row}")));
    }
    control.map_items(rows.chunks(ROWS_PER_TASK), |rows| {
        // Sorted rows lie far apart. Fetching a column at a time lets the cache misses overlap.
        let columns: Vec<_> = columns.iter().map(|column| column.take(rows)).collect();
        let mut lines = String::with_capacity(USUAL_CELL_BYTES * rows.len() * columns.len());
        for row in 0..rows.len() {
            for column in &columns {
                let written = column.format(row, &mut lines);
                written.map_err(|error| Error::Invalid(error.to_string()))?;
                lines.push(delimiter.into());
            }
            lines.pop();
            lines.push('\n');
        }
        Ok(lines)
    })
}
