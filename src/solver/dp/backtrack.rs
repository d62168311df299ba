//! The subsets behind a table's columns, found for many neighbouring columns in one descent.
//!
//! Taking a row moves all columns by the same weight, so one word of the row above says whether any
//! of them is still within reach. Sums are exact throughout: the table only cuts branches off.

use super::half::{Half, Lens};
use crate::kernel::position::Position;
use crate::kernel::sum::Sum;

/// The most columns of one descent. A rounded table needs one more bit of the word.
pub const MOST_COLUMNS: i64 = 63;
/// On long lists most rows lead nowhere, and a batch must still end in time.
const MOST_TRIED_PER_NODE: usize = 32;
/// The parent of the subset that uses no row.
const NO_LINK: u32 = u32::MAX;

/// The weights that a descent looks for.
#[derive(Clone, Copy)]
pub struct Target {
    pub lightest: i128,
    pub heaviest: i128,
    /// The columns that matter, from that of `lightest` on.
    pub columns: u64,
    pub coarseness: u32,
}

/// A subset as its lightest row and the subset without that row. Subsets share their heavy rows.
#[derive(Clone, Copy)]
struct Link {
    row: u32,
    parent: u32,
}

#[derive(Clone, Copy)]
pub struct Subset<S> {
    pub weight: S,
    pub lens: Lens,
    link: u32,
}

/// A subset on the present path. Its children each take one of the first `rows` rows.
#[derive(Clone, Copy)]
struct Frame<S> {
    /// The weight that it may still gain.
    room: S,
    lens: Lens,
    rows: u32,
    link: u32,
}

/// A descent that can pause, and its latest batch of subsets.
pub struct Backtrack<S> {
    pub subsets: Vec<Subset<S>>,
    links: Vec<Link>,
    path: Vec<Frame<S>>,
}

impl<S> Default for Backtrack<S> {
    fn default() -> Self {
        Self { subsets: Vec::new(), links: Vec::new(), path: Vec::new() }
    }
}

impl<S: Sum> Backtrack<S> {
    /// The most that a node of the descent costs, in vectors that have just grown.
    pub const BYTES_PER_NODE: usize = 2 * (size_of::<Subset<S>>() + size_of::<Link>());

    pub fn with_capacity(nodes: usize) -> Self {
        Self {
            subsets: Vec::with_capacity(nodes),
            links: Vec::with_capacity(nodes),
            path: Vec::with_capacity(nodes),
        }
    }

    /// The nodes visited for the present batch.
    pub fn nodes(&self) -> usize {
        self.links.len()
    }

    pub fn is_finished(&self) -> bool {
        self.path.is_empty()
    }

    /// Forgets the descent and its batch.
    pub fn clear(&mut self) {
        self.path.clear();
        self.subsets.clear();
        self.links.clear();
    }

    /// Begins a descent, whose subsets will join the present batch.
    pub fn start(&mut self, half: &Half<S>, target: &Target) {
        let rows = half.rows.len() as u32;
        let room = S::narrow(target.heaviest);
        self.path.push(Frame { room, lens: half.start, rows, link: NO_LINK });
        if target.lightest == 0 {
            self.subsets.push(Subset { weight: S::ZERO, lens: half.start, link: NO_LINK });
        }
    }

    /// Forgets the batch, but for the links of the path that the descent goes on from.
    pub fn next_batch(&mut self) {
        self.subsets.clear();
        let mut parent = NO_LINK;
        for (frame, link) in self.path.iter_mut().skip(1).zip(0..) {
            self.links[link as usize] = Link { parent, ..self.links[frame.link as usize] };
            frame.link = link;
            parent = link;
        }
        self.links.truncate(self.path.len().saturating_sub(1));
    }

    /// Goes on until the descent ends or the batch has `most_nodes`. Heavy rows are tried first,
    /// which favours short subsets. Returns how many rows it has tried, which is bounded too.
    #[inline(always)]
    pub fn descend(&mut self, half: &Half<S>, target: &Target, most_nodes: usize) -> usize {
        let Target { coarseness, columns, .. } = *target;
        let table = half.table.rows();
        let heaviest = S::narrow(target.heaviest);
        let width = S::narrow(target.heaviest - target.lightest);
        let to_first_column =
            S::narrow(target.heaviest - (target.lightest >> coarseness << coarseness));
        // What is left of a column, once a weight is taken from it, lies across two.
        let wanted = if coarseness == 0 { columns } else { columns | columns << 1 };
        let lightest_row = half.rows.first().map_or(S::MAX, |row| row.weight);

        let Some(mut frame) = self.path.pop() else { return 0 };
        let mut tried = 0;
        while self.links.len() < most_nodes && tried < MOST_TRIED_PER_NODE * most_nodes {
            tried += 1;
            let last_row = half.rows.get((frame.rows as usize).wrapping_sub(1));
            let Some(row) = last_row.filter(|row| row.total >= frame.room - width) else {
                let Some(parent) = self.path.pop() else { return tried };
                frame = parent;
                continue;
            };
            let room = frame.room - row.weight;
            if room < S::ZERO {
                let rows = &half.rows[..frame.rows as usize];
                frame.rows = rows.partition_point(|row| row.weight <= frame.room) as u32;
                continue;
            }
            let index = frame.rows - 1;
            frame.rows = row.class_start;
            let column = ((room - to_first_column) >> coarseness).into() as i64;
            if table.bits(index as usize, column) & wanted == 0 {
                continue;
            }
            let link = self.links.len() as u32;
            let lens = frame.lens + row.change;
            self.links.push(Link { row: index, parent: frame.link });
            if room <= width {
                self.subsets.push(Subset { weight: heaviest - room, lens, link });
            }
            if room >= lightest_row {
                self.path.push(frame);
                frame = Frame { room, lens, rows: index, link };
            }
        }
        self.path.push(frame);
        tried
    }

    /// The classes of the rows that `subset`, of the present batch, uses.
    pub fn positions<'a>(
        &'a self,
        half: &'a Half<S>,
        subset: &Subset<S>,
    ) -> impl Iterator<Item = Position> + use<'a, S> {
        let link_at = |link: u32| self.links.get(link as usize);
        let chain = std::iter::successors(link_at(subset.link), move |link| link_at(link.parent));
        chain.map(|link| half.rows[link.row as usize].position)
    }
}
