//! Tells comments from the other rows that start with `#`: headers such as `#gene,ZT0,ZT4`, and
//! data whose identifier is `#N/A` or `#12`.

use super::{Grid, Kind};

/// How many plain rows decide the table's width.
const ROWS_COMPARED: usize = 2000;

/// Removes those of the `marked` rows, which are in order, that do not fit the table.
pub fn remove_comments(grid: &mut Grid, marked: &[usize]) {
    if marked.is_empty() {
        return;
    }
    let plain = || (0..grid.height()).filter(|row| marked.binary_search(row).is_err());
    let by_width = |row: usize| (grid.width(row), row);
    let mut last: Vec<_> = plain().rev().take(ROWS_COMPARED).map(by_width).collect();
    last.sort_unstable();
    let usual = last.chunk_by(|a, b| a.0 == b.0).max_by_key(|rows| rows.len() * rows[0].0);
    let Some(&(width, model)) = usual.and_then(<[_]>::last) else { return };
    let kind = |row, column| Kind::of(grid.cell(row, column));
    let numeric: Vec<_> = (1..width).filter(|&column| kind(model, column).is_number()).collect();
    let is_data = |row| {
        let words = numeric.iter().filter(|&&column| kind(row, column) == Kind::Text).count();
        (width..=width + 1).contains(&grid.width(row))
            && 2 * words < numeric.len().max(1)
            && (1..=width).any(|column| !matches!(kind(row, column), Kind::Text | Kind::Blank))
    };
    let first = plain().find(|&row| grid.width(row) == width).unwrap_or(0);
    let has_data_first = is_data(first);
    let is_header = |row: usize| {
        // Above a header of words, only a row as tight as `#genotype` describes the columns.
        let is_needed = has_data_first || !grid.cell(row, 0).contains(' ');
        let filled = || (0..=width).filter(|&column| !grid.cell(row, column).is_empty()).count();
        row < first && is_needed && grid.width(row) <= width + 1 && filled() + 1 >= width.max(3)
    };
    // Where most rows have the mark, it belongs to their identifiers.
    let is_rare = 2 * marked.len() < grid.height();
    let is_struck = |row| {
        let label = grid.cell(row, 0);
        let is_shifted = label == "#" && grid.width(row) > width;
        is_rare && (is_shifted || starts_a_remark(label))
    };
    let fits = |row| is_data(row) && (row > first || has_data_first) && !is_struck(row);
    let comments: Vec<_> = marked.iter().copied().filter(|&r| !fits(r) && !is_header(r)).collect();
    grid.comments = comments.iter().filter(|&&row| row > first).map(|&r| grid.line(r)).collect();
    grid.remove_rows(&comments);
}

/// Whether a space and a word follow the mark.
fn starts_a_remark(cell: &str) -> bool {
    let text = cell.trim_start_matches('#').strip_prefix(' ');
    text.is_some_and(|text| text.chars().filter(|c| c.is_alphanumeric()).count() > 1)
}
