//! Delimited text into a [`Grid`], by the `csv` crate.

use super::{Grid, Kind};
use crate::{Control, Error, Result};

const BYTES_PER_CHECK: u64 = 1 << 20;

/// Splits `text`, whose lines end in `\n` and are numbered from `first_line`.
///
/// Without a `delimiter`, any run of spaces and tabs is one. Blank rows and comments are left out.
pub fn split(
    text: &str,
    delimiter: Option<u8>,
    first_line: usize,
    control: &Control,
) -> Result<Grid> {
    let spaced = delimiter.is_none().then(|| text.replace('\t', " "));
    let text = spaced.as_deref().unwrap_or(text);
    let separator = delimiter.unwrap_or(b' ');
    let mut reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(separator)
        .from_reader(text.as_bytes());
    let mut grid = Grid::default();
    let mut memory = control.reserve(0)?;
    let mut record = csv::StringRecord::new();
    let mut checked = 0;
    loop {
        let start = reader.position().clone();
        if !reader.read_record(&mut record).map_err(|error| Error::Invalid(error.to_string()))? {
            return Ok(grid);
        }
        let skipped = text.bytes().skip(start.byte() as usize).take_while(|&b| b == b'\n').count();
        let line = first_line + start.line() as usize - 1 + skipped;
        if record.as_slice().contains('\n') && record.iter().any(|c| holds_rows(c, separator)) {
            return Err(Error::Invalid(format!("row {line} opens a quote that it does not close")));
        }
        let is_comment = record.len() == 1 && ["#", "```"].iter().any(|m| record[0].starts_with(m));
        if !is_comment {
            let cells = record.iter().filter(|cell| delimiter.is_some() || !cell.is_empty());
            grid.push(line, cells.map(unquoted))?;
            grid.drop_if_blank();
        }
        if start.byte() > checked + BYTES_PER_CHECK {
            checked = start.byte();
            memory.resize(grid.bytes())?;
            control.check()?;
        }
    }
}

/// Whether a quoted cell has swallowed rows of numbers, as happens after a stray quote.
fn holds_rows(cell: &str, separator: u8) -> bool {
    let is_row = |line: &str| {
        let cells = || line.split(char::from(separator)).map(str::trim).filter(|c| !c.is_empty());
        let values = cells().filter(|cell| Kind::of(cell) != Kind::Text).count();
        values >= 2 && 2 * values >= cells().count()
    };
    cell.contains('\n') && cell.lines().any(is_row)
}

/// The reader takes a quote for text if a space stands between it and the delimiter.
fn unquoted(cell: &str) -> &str {
    let inner = cell.strip_prefix(" \"").and_then(|rest| rest.trim_end().strip_suffix('"'));
    inner.unwrap_or(cell)
}
