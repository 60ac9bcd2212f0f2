//! nauty's digraph6: `&`, the number of vertices, and the adjacency matrix row by row, with six
//! bits to a character and 63 added to each.

use crate::{Error, Result};

const OFFSET: u8 = 63;
/// In place of a number of vertices, this announces a longer one.
const LONGER: u8 = 126;

pub struct Digraph<'a> {
    pub vertices: usize,
    matrix: &'a [u8],
}

impl<'a> Digraph<'a> {
    pub fn new(line: &'a [u8]) -> Result<Self> {
        let invalid = |message: &str| Err(Error::Invalid(message.into()));
        let Some(code) = line.strip_prefix(b"&") else {
            return invalid("a line of digraph6 starts with &");
        };
        if code.iter().any(|byte| !(OFFSET..=LONGER).contains(byte)) {
            return invalid("digraph6 has only the characters from ? to ~ after its &");
        }
        let (marks, digits) = match code {
            [LONGER, LONGER, ..] => (2, 6),
            [LONGER, ..] => (1, 3),
            _ => (0, 1),
        };
        let Some((size, matrix)) = code[marks..].split_at_checked(digits) else {
            return invalid("the line of digraph6 ends before its number of vertices");
        };
        let n = size.iter().fold(0, |n, byte| n << 6 | u128::from(byte - OFFSET));
        let (needed, found) = ((n * n).div_ceil(6), matrix.len());
        if needed != found as u128 {
            return invalid(&format!(
                "digraph6 takes {needed} characters for the arcs of {n} vertices, not {found}"
            ));
        }
        let padding = (6 * needed - n * n) as u32;
        if matrix.last().is_some_and(|byte| (byte - OFFSET).trailing_zeros() < padding) {
            return invalid("the line of digraph6 has arcs beyond its last vertex");
        }
        Ok(Self { vertices: n as usize, matrix })
    }

    /// The number of arcs, with the loops.
    pub fn arc_count(&self) -> usize {
        self.matrix.iter().map(|byte| (byte - OFFSET).count_ones() as usize).sum()
    }

    /// The arcs that are no loops.
    pub fn arcs(&self) -> Vec<(usize, usize)> {
        let mut arcs = Vec::with_capacity(self.arc_count());
        for (index, byte) in self.matrix.iter().enumerate() {
            let mut bits = byte - OFFSET;
            while bits != 0 {
                let cell = 6 * index + 5 - bits.trailing_zeros() as usize;
                let (row, column) = (cell / self.vertices, cell % self.vertices);
                arcs.extend((row != column).then_some((row, column)));
                bits &= bits - 1;
            }
        }
        arcs
    }
}
