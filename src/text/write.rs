//! Tab-separated text that a spreadsheet opens without running any of it.

use std::fmt::Write;

use num_bigint::BigUint;

use crate::{Control, Error, Result};

/// The first characters that make a formula of a cell, with their full-width forms.
const FORMULA_MARKS: [char; 8] = ['=', '+', '-', '@', '＝', '＋', '－', '＠'];

const ROWS_PER_TASK: usize = 2048;

pub enum Column {
    Text(Vec<String>),
    Float(Vec<f64>),
    Count(Vec<Option<BigUint>>),
}

impl Column {
    fn len(&self) -> usize {
        match self {
            Self::Text(cells) => cells.len(),
            Self::Float(cells) => cells.len(),
            Self::Count(cells) => cells.len(),
        }
    }

    fn format(&self, row: usize, out: &mut String) -> std::fmt::Result {
        match self {
            Self::Text(cells) => {
                let text = &cells[row];
                let is_formula =
                    text.starts_with(['\t', '\r']) || text.trim_start().starts_with(FORMULA_MARKS);
                write!(out, "{}{text}", if is_formula { "'" } else { "" })
            }
            // Both forms are the shortest that read back exactly; only the second has exponents.
            Self::Float(cells) if cells[row].fract() == 0.0 => write!(out, "{}", cells[row] + 0.0),
            Self::Float(cells) => write!(out, "{:?}", cells[row]),
            Self::Count(cells) => match &cells[row] {
                Some(count) => write!(out, "{count}"),
                None => out.write_str("NaN"),
            },
        }
    }
}

/// The rows of `columns`, as far as the shortest goes, a line each.
pub fn write_tsv(columns: &[Column], control: &Control) -> Result<String> {
    let height = columns.iter().map(Column::len).min().unwrap_or(0);
    let parts = control.map_items((0..height).step_by(ROWS_PER_TASK), |start| {
        let lines = || -> std::result::Result<String, Box<dyn std::error::Error>> {
            let mut writer = csv::WriterBuilder::new().delimiter(b'\t').from_writer(Vec::new());
            let mut cell = String::new();
            for row in start..height.min(start + ROWS_PER_TASK) {
                for column in columns {
                    cell.clear();
                    column.format(row, &mut cell)?;
                    writer.write_field(&cell)?;
                }
                writer.write_record(None::<&[u8]>)?;
            }
            Ok(String::from_utf8(writer.into_inner()?)?)
        };
        lines().map_err(|error| Error::Invalid(error.to_string()))
    })?;
    Ok(parts.concat())
}
