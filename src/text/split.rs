//! Delimited text into a [`Grid`], by the `csv` crate.

use std::io::Cursor;

use super::comments::remove_comments;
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
    let invalid = |error: csv::Error| Error::Invalid(error.to_string());
    let mut reader = reader_of(text, separator);
    let mut grid = Grid::default();
    let mut memory = control.reserve(0)?;
    let mut record = csv::StringRecord::new();
    let mut marked = Vec::new();
    let mut checked = 0;
    loop {
        let mut start = reader.position().clone();
        if !reader.read_record(&mut record).map_err(invalid)? {
            break;
        }
        let span = &text[start.byte() as usize..reader.position().byte() as usize];
        let raw = span.trim_start_matches('\n');
        let skipped = span.len() - raw.len();
        let line = first_line + start.line() as usize - 1 + skipped;
        let is_marked = raw.trim_start_matches(' ').starts_with('#');
        if is_marked && let Some(end) = raw.trim_end_matches('\n').find('\n') {
            // A quote in a comment opens no cell.
            let (byte, line) = (start.byte() as usize + skipped + end, start.line() as usize);
            start.set_byte(byte as u64).set_line((line + skipped) as u64);
            reader.seek(start).map_err(invalid)?;
            continue;
        }
        let is_last = reader.position().byte() as usize == text.len();
        if (record.as_slice().contains('\n') && record.iter().any(|c| holds_rows(c, separator)))
            || (is_last && !is_marked && ends_in_quotes(raw, separator))
        {
            return Err(Error::Invalid(format!("row {line} opens a quote that it does not close")));
        }
        let is_comment = record.len() == 1 && ["#", "```"].iter().any(|m| record[0].starts_with(m));
        if !is_comment {
            marked.extend(is_marked.then_some(grid.height()));
            let cells = record.iter().filter(|cell| delimiter.is_some() || !cell.is_empty());
            grid.push(line, cells.map(unquoted))?;
            grid.drop_if_blank();
        }
        if start.byte() > checked + BYTES_PER_CHECK {
            memory.resize(grid.bytes())?;
            control.check()?;
            checked = start.byte();
        }
    }
    remove_comments(&mut grid, &marked);
    Ok(grid)
}

fn reader_of(text: &str, separator: u8) -> csv::Reader<Cursor<&str>> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).from_reader(Cursor::new(text))
}

/// Whether the text of one record ends inside quotes, so that another line would join it.
fn ends_in_quotes(record: &str, separator: u8) -> bool {
    record.contains('"') && reader_of(&format!("{record}\nx"), separator).records().count() < 2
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
