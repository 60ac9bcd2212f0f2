//! Delimited text into a [`Grid`], by the `csv` crate wherever quotes matter.

use std::io::Cursor;

use memchr::{memchr, memrchr};

use super::comments::remove_comments;
use super::{Grid, Kind};
use crate::{Control, Error, Result};

const BYTES_PER_CHECK: usize = 1 << 20;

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
    let mut reader = reader_of(text, separator);
    let mut grid = Grid::default();
    let mut memory = control.reserve(0)?;
    let mut record = csv::StringRecord::new();
    let mut marked = Vec::new();
    let (mut start, mut line, mut checked) = (0, first_line, 0);
    while start < text.len() {
        let rest = &text[start..];
        let mut raw = &rest[..memchr(b'\n', rest.as_bytes()).unwrap_or(rest.len())];
        let is_marked = raw.trim_start_matches(' ').starts_with('#');
        let plain = delimiter.filter(|_| !is_marked && !raw.starts_with('`'));
        let plain = plain.filter(|_| !raw.starts_with("\"# "));
        let mut lines = 1;
        if let Some((head, tail)) = plain.and_then(|byte| plain_parts(raw, byte)) {
            let cells = head.into_iter().flat_map(|head| head.split(char::from(separator)));
            let cells = cells.map(|cell| cell.trim_matches('"'));
            grid.push_with_rest(line, cells, tail.map(|tail| (tail, separator)))?;
            grid.drop_if_blank();
        } else if !raw.is_empty() {
            let length = read_record(&mut reader, start, &mut record)?;
            let whole = rest[..length].trim_end_matches('\n');
            let is_open = length == rest.len() && ends_in_quotes(whole, separator);
            // A quote in a comment opens no cell.
            let is_comment = (is_marked && (is_open || whole.len() > raw.len()))
                || (record.len() == 1 && ["#", "```"].iter().any(|m| record[0].starts_with(m)));
            if !is_comment {
                if is_open || record.iter().any(|cell| holds_rows(cell, separator)) {
                    let message = format!("row {line} opens a quote that it does not close");
                    return Err(Error::Invalid(message));
                }
                // A spreadsheet quotes a comment that holds the delimiter, and pads its row.
                let is_padded =
                    record[0].starts_with("# ") && record.iter().skip(1).all(str::is_empty);
                marked.extend((is_marked || is_padded).then_some(grid.height()));
                let cells = record.iter().filter(|cell| delimiter.is_some() || !cell.is_empty());
                grid.push(line, cells.map(unquoted))?;
                grid.drop_if_blank();
                lines += whole[raw.len()..].matches('\n').count();
                raw = whole;
            }
        }
        (start, line) = (start + raw.len() + 1, line + lines);
        if start > checked + BYTES_PER_CHECK {
            memory.resize(grid.bytes())?;
            control.check()?;
            checked = start;
        }
    }
    remove_comments(&mut grid, &marked);
    Ok(grid)
}

/// A line up to its last quote and the rest of it, if its quotes only enclose whole plain cells.
fn plain_parts(line: &str, separator: u8) -> Option<(Option<&str>, Option<&str>)> {
    let Some(last) = memrchr(b'"', line.as_bytes()) else { return Some((None, Some(line))) };
    let (head, tail) = line.split_at(last + 1);
    let is_plain = |cell: &str| {
        let inner = cell.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
        !inner.unwrap_or(cell).contains('"')
    };
    let tail = if tail.is_empty() { None } else { Some(tail.strip_prefix(char::from(separator))?) };
    head.split(char::from(separator)).all(is_plain).then_some((Some(head), tail))
}

/// Reads the record at this byte, and returns its length.
fn read_record(
    reader: &mut csv::Reader<Cursor<&str>>,
    start: usize,
    record: &mut csv::StringRecord,
) -> Result<usize> {
    let mut position = csv::Position::new();
    position.set_byte(start as u64);
    let read = reader.seek(position).and_then(|()| reader.read_record(record));
    read.map_err(|error| Error::Invalid(error.to_string()))?;
    Ok(reader.position().byte() as usize - start)
}

fn reader_of(text: &str, separator: u8) -> csv::Reader<Cursor<&str>> {
    let mut builder = csv::ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(separator).buffer_capacity(1024);
    builder.from_reader(Cursor::new(text))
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
