//! A column as the simplex method sees it: its bounds at one node, and its value or reduced cost.

/// Above the number of rows, and a power of two, so that a masked index needs no check.
pub const ROW_SLOTS: usize = 512;
pub const NO_ROW: u16 = ROW_SLOTS as u16 - 1;
pub const MOST_ONES: usize = 4;
/// The column of a variable that only fills a row of a fresh basis, and must end at 0.
pub const ARTIFICIAL: u32 = u32::MAX;

/// For a column of a few ones: their rows, padded with `NO_ROW`. It saves pricing a look-up.
pub type Ones = [u16; MOST_ONES];

#[derive(Clone, Copy)]
pub struct Variable {
    pub column: u32,
    pub low: i32,
    pub high: i32,
    /// Outside the basis: 1 at the lower bound, -1 at the upper.
    pub direction: f32,
    /// The value in the basis, the reduced cost outside it.
    pub number: f64,
    pub ones: Ones,
}

impl Variable {
    pub fn new(column: u32, low: i32, high: i32, number: f64) -> Self {
        Self { column, low, high, direction: 1.0, number, ones: [NO_ROW; MOST_ONES] }
    }

    pub fn is_artificial(&self) -> bool {
        self.column == ARTIFICIAL
    }

    /// Its value outside the basis.
    pub fn bound_value(&self) -> i32 {
        if self.direction > 0.0 { self.low } else { self.high }
    }

    pub fn narrow(&mut self, low: i32, high: i32) {
        self.low = self.low.max(low);
        self.high = self.high.min(high);
    }
}
