//! Delimited text that a spreadsheet opens without running any of it.

use std::fmt::Write;

use num_bigint::BigUint;

use crate::{Control, Error, Result};

/// The first characters that make a formula of a cell, with their full-width forms.
const FORMULA_MARKS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

const ROWS_PER_TASK: usize = 2048;

/// Strings laid end to end, which spares an allocation for each.
#[derive(Default)]
pub struct Texts {
    letters: String,
    ends: Vec<usize>,
}

impl Texts {
    pub fn push(&mut self, text: &str) {
        self.letters.push_str(text);
        self.ends.push(self.letters.len());
    }

    fn get(&self, index: usize) -> &str {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.letters[start..self.ends[index]]
    }
}

pub enum Column {
    Text(Texts),
    Number(Vec<f64>),
    Count(Vec<Option<BigUint>>),
}

impl Column {
    fn len(&self) -> usize {
        match self {
            Self::Text(cells) => cells.ends.len(),
            Self::Number(cells) => cells.len(),
            Self::Count(cells) => cells.len(),
        }
    }

    fn format(&self, row: usize, delimiter: u8, out: &mut String) -> std::fmt::Result {
        match self {
            Self::Text(cells) => write_text(cells.get(row), delimiter, out),
            Self::Number(cells) => write_number(cells[row], out),
            Self::Count(cells) => match &cells[row] {
                Some(count) => write!(out, "{count}"),
                None => out.write_str("NaN"),
            },
        }
    }
}

fn write_text(text: &str, delimiter: u8, out: &mut String) -> std::fmt::Result {
    let is_formula = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(FORMULA_MARKS);
    let mark = if is_formula { "'" } else { "" };
    if text.bytes().any(|byte| byte == delimiter || matches!(byte, b'"' | b'\n' | b'\r')) {
        write!(out, "\"{mark}{}\"", text.replace('"', "\"\""))
    } else {
        out.write_str(mark)?;
        out.write_str(text)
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
        // Exponents start below 1e-4, as in Python, and ryu would start them a decade later.
        write!(out, "{number:e}")
    } else {
        out.write_str(ryu::Buffer::new().format(number))
    }
}

/// The rows of `columns`, as far as the shortest goes, a line each. `delimiter` is ASCII.
pub fn delimited_lines(columns: &[Column], delimiter: u8, control: &Control) -> Result<String> {
    let height = columns.iter().map(Column::len).min().unwrap_or(0);
    let parts = control.map_items((0..height).step_by(ROWS_PER_TASK), |start| {
        let mut lines = String::new();
        for row in start..height.min(start + ROWS_PER_TASK) {
            for column in columns {
                let written = column.format(row, delimiter, &mut lines);
                written.map_err(|error| Error::Invalid(error.to_string()))?;
                lines.push(delimiter.into());
            }
            lines.pop();
            lines.push('\n');
        }
        Ok(lines)
    })?;
    Ok(parts.concat())
}
