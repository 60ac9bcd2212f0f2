//! What the text of one cell stands for.

use std::borrow::Cow;

/// Spellings of a missing value in R, pandas, SAS, SQL, spreadsheets and qPCR software.
#[rustfmt::skip]
const MISSING: &[&str] = &[
    "na", "nan", "n/a", "null", "none", "nil", "missing", "nd", "n.d.", "n.a.", "<na>", "nat",
    "-nan", "+nan", "na_real_", "\\n", ".", "..", "...", "-", "--", "---", "–", "—", "?",
    "#n/a", "#na", "#n/a n/a", "#nv", "#div/0!", "#num!", "#null!", "#value!",
    "1.#ind", "-1.#ind", "1.#qnan", "-1.#qnan", "undetermined", "no ct", "no cq",
];

/// The kinds of cell. Those from `Whole` on are numbers in at least one [`Notation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Blank,
    Missing,
    Text,
    /// A number without a mark, such as `12` or `inf`.
    Whole,
    /// A number only if the decimal mark is a point, such as `1.5`.
    Point,
    /// A number only if the decimal mark is a comma, such as `1,5`.
    Comma,
    /// `1.234`, whose point may also separate thousands.
    PointOrThousands,
    /// `1,234`, whose comma may also separate thousands.
    CommaOrThousands,
}

impl Kind {
    pub const COUNT: usize = 8;

    #[inline]
    pub fn of(cell: &str) -> Self {
        match Decimal::of(cell) {
            Some(Decimal { mark: 0, .. }) => Self::Whole,
            Some(Decimal { mark: b'.', may_be_grouped: false, .. }) => Self::Point,
            Some(Decimal { mark: b'.', .. }) => Self::PointOrThousands,
            Some(Decimal { may_be_grouped: false, .. }) => Self::Comma,
            Some(_) => Self::CommaOrThousands,
            None => Self::of_unusual(cell),
        }
    }

    fn of_unusual(cell: &str) -> Self {
        match cell.bytes().next() {
            None => return Self::Blank,
            // Only "inf" is a number and begins with a letter.
            Some(b) if b.is_ascii_alphabetic() && b | 32 != b'i' => return Self::of_text(cell),
            Some(_) => {}
        }
        let reads = |decimal| Notation { decimal, grouped: true }.number(cell).is_some();
        let (decimal, sure, unsure) = match cell.bytes().rfind(|&b| b == b'.' || b == b',') {
            None if reads(b'.') => return Self::Whole,
            None => return Self::of_text(cell),
            Some(b'.') => (b'.', Self::Point, Self::PointOrThousands),
            Some(_) => (b',', Self::Comma, Self::CommaOrThousands),
        };
        if reads(decimal) {
            if is_grouped(cell.trim_start_matches(['+', '-', '−']), decimal) {
                unsure
            } else {
                sure
            }
        } else if reads(other_mark(decimal)) {
            if decimal == b'.' { Self::Comma } else { Self::Point }
        } else {
            Self::of_text(cell)
        }
    }

    pub fn is_number(self) -> bool {
        !matches!(self, Self::Blank | Self::Missing | Self::Text)
    }

    fn of_text(cell: &str) -> Self {
        if is_missing(cell) { Self::Missing } else { Self::Text }
    }
}

/// How numbers are written.
#[derive(Clone, Copy)]
pub struct Notation {
    /// A point or a comma.
    pub decimal: u8,
    /// Whether the other of the two may separate thousands.
    pub grouped: bool,
}

impl Notation {
    /// The value of a cell: NaN if it is missing, and `None` if it is malformed.
    #[inline]
    pub fn value(self, cell: &str) -> Option<f64> {
        let plain = Decimal::of(cell).filter(|plain| [0, self.decimal].contains(&plain.mark));
        if let Some(value) = plain.and_then(Decimal::value) {
            return Some(value);
        }
        self.number(cell).or_else(|| is_missing(cell).then_some(f64::NAN))
    }

    fn number(self, cell: &str) -> Option<f64> {
        let parse = |text: &str| text.parse().ok().filter(|value: &f64| !value.is_nan());
        if self.decimal == b'.'
            && let Some(value) = parse(cell)
        {
            return Some(value);
        }
        let mut text = Cow::from(cell);
        if cell.contains('−') {
            text = cell.replace('−', "-").into();
        }
        let separator = other_mark(self.decimal);
        if text.as_bytes().contains(&separator) {
            let (whole, rest) = text.split_once(char::from(self.decimal)).unwrap_or((&text, ""));
            let digits = whole.trim_start_matches(['+', '-']);
            if !self.grouped || !is_grouped(digits, separator) || rest.contains(['.', ',']) {
                return None;
            }
            text = text.replace(char::from(separator), "").into();
        }
        if text.contains(',') { parse(&text.replace(',', ".")) } else { parse(&text) }
    }
}

/// The usual cell: digits with at most one mark, and perhaps a minus.
#[derive(Clone, Copy)]
struct Decimal {
    is_negative: bool,
    /// The digits as one number, which wraps if there are more than 19.
    digits: u64,
    length: usize,
    /// A point, a comma or 0.
    mark: u8,
    decimals: usize,
    may_be_grouped: bool,
}

impl Decimal {
    #[inline]
    fn of(cell: &str) -> Option<Self> {
        let bytes = cell.as_bytes();
        let is_negative = bytes.first() == Some(&b'-');
        let bytes = &bytes[usize::from(is_negative)..];
        let (mut digits, mut mark, mut place) = (0_u64, 0, bytes.len());
        for (k, &byte) in bytes.iter().enumerate() {
            if byte.is_ascii_digit() {
                digits = digits.wrapping_mul(10).wrapping_add(u64::from(byte - b'0'));
            } else if mark == 0 && (byte == b'.' || byte == b',') {
                (mark, place) = (byte, k);
            } else {
                return None;
            }
        }
        let (length, decimals) = (bytes.len(), bytes.len().saturating_sub(place + 1));
        let may_be_grouped = decimals == 3 && place < 4 && bytes[0] != b'0';
        (place > 0).then_some(Self { is_negative, digits, length, mark, decimals, may_be_grouped })
    }

    /// The value, if the digits and the power of ten are exact floats: one division rounds rightly.
    #[inline]
    fn value(self) -> Option<f64> {
        const POWERS: [f64; 16] =
            [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];
        let size =
            (self.length < POWERS.len()).then(|| self.digits as f64 / POWERS[self.decimals])?;
        Some(if self.is_negative { -size } else { size })
    }
}

fn other_mark(mark: u8) -> u8 {
    if mark == b'.' { b',' } else { b'.' }
}

/// Whether `digits` is a whole number in groups of three, such as `12,345,678`.
fn is_grouped(digits: &str, separator: u8) -> bool {
    let fits = |(place, byte): (usize, u8)| {
        if place % 4 == 3 { byte == separator } else { byte.is_ascii_digit() }
    };
    !digits.len().is_multiple_of(4)
        && !digits.starts_with('0')
        && digits.bytes().rev().enumerate().all(fits)
}

fn is_missing(cell: &str) -> bool {
    cell.is_empty() || MISSING.iter().any(|spelling| spelling.eq_ignore_ascii_case(cell))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_have_their_kinds() {
        let examples = [
            (Kind::Missing, &["NA", "NaN", "#N/A", "."][..]),
            (Kind::Text, &["1-Mar", "1.2.3", "1,2,3", "0x1f", "1_000", "1.5,", "12,34.5"]),
            (Kind::Whole, &["007", "-3", "−3", "1e5", "Inf"]),
            (Kind::Point, &["1.5", "0.123", "1234.567", "1,234.5", "1,234,567", "1.5e-3"]),
            (Kind::Comma, &["1,5", "-0,123", "1.234,5", "1.234.567"]),
            (Kind::PointOrThousands, &["1.234", "-123.456"]),
            (Kind::CommaOrThousands, &["12,345"]),
        ];
        for (kind, cells) in examples {
            for cell in cells {
                assert_eq!(Kind::of(cell), kind, "{cell}");
            }
        }
    }

    #[test]
    fn thousands_are_read_only_on_request() {
        let read = |decimal, grouped, cell| Notation { decimal, grouped }.value(cell);
        assert_eq!(read(b'.', true, "-1,234.5"), Some(-1234.5));
        assert_eq!(read(b',', true, "1.234"), Some(1234.0));
        assert_eq!(read(b',', false, "1,234"), Some(1.234));
        assert_eq!(read(b'.', false, "1,234"), None);
        assert_eq!(read(b',', false, "1.234"), None);
    }
}
