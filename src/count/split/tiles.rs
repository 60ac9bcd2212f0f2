//! The order in which threads take the groups of a circuit.
//!
//! A *tile* is a set of hubs, as a bit mask, and has a group for each of some *steps*. A group needs
//! only earlier steps of its own tile and of that tile's subsets. Tiles are opened in order and a few
//! at a time, so that what a group reads was mostly made a moment ago and can soon be freed.

use std::sync::{Condvar, Mutex};
use std::time::Duration;

use crate::{Control, Result};

const OPEN_TILES_EACH: usize = 3;
/// A thread with nothing to do looks at the limits this often.
const PATIENCE: Duration = Duration::from_millis(20);

#[derive(Clone, Copy)]
struct OpenTile {
    tile: usize,
    /// The first that is not finished.
    step: usize,
    is_taken: bool,
}

#[derive(Default)]
struct Board {
    open: Vec<OpenTile>,
    opened: usize,
    idle_threads: usize,
    has_failed: bool,
}

impl Board {
    /// A group that is ready, in the `last` tile of this thread if possible.
    fn take(&mut self, last: usize) -> Option<OpenTile> {
        let is_ready = |&place: &usize| {
            let OpenTile { tile, step, is_taken } = self.open[place];
            !is_taken && self.open[..place].iter().all(|o| o.tile & !tile != 0 || o.step >= step)
        };
        let own = self.open.iter().position(|open| open.tile == last);
        let place = own.into_iter().chain(0..self.open.len()).find(is_ready)?;
        self.open[place].is_taken = true;
        Some(self.open[place])
    }

    fn finish(&mut self, tile: usize, steps: usize) {
        let place = self.open.iter().position(|open| open.tile == tile).expect("it was taken");
        self.open[place] = OpenTile { tile, step: self.open[place].step + 1, is_taken: false };
        if self.open[place].step == steps {
            self.open.remove(place);
        }
    }
}

/// Runs `task` on `tile * steps + step` for every group, each after those that it needs.
pub fn sweep<S>(
    (tiles, steps): (usize, usize),
    control: &Control,
    workspace: impl Fn() -> Result<S> + Sync,
    task: impl Fn(&mut S, usize) -> Result<()> + Sync,
) -> Result<()> {
    const UNPOISONED: &str = "nothing panics under this lock";
    let threads = if tiles == 1 { 1 } else { control.threads().min(tiles / 2) };
    let (board, changed) = (Mutex::new(Board::default()), Condvar::new());
    let work = || {
        let (mut workspace, mut last) = (workspace()?, 0);
        let mut guard = board.lock().expect(UNPOISONED);
        loop {
            while guard.opened < tiles && guard.open.len() < OPEN_TILES_EACH * threads {
                let tile = guard.opened;
                guard.open.push(OpenTile { tile, step: 0, is_taken: false });
                guard.opened += 1;
            }
            if guard.open.is_empty() || guard.has_failed {
                return Ok(());
            }
            let Some(OpenTile { tile, step, .. }) = guard.take(last) else {
                guard.idle_threads += 1;
                drop(changed.wait_timeout(guard, PATIENCE).expect(UNPOISONED));
                control.check()?;
                guard = board.lock().expect(UNPOISONED);
                guard.idle_threads -= 1;
                continue;
            };
            drop(guard);
            task(&mut workspace, tile * steps + step)?;
            (guard, last) = (board.lock().expect(UNPOISONED), tile);
            guard.finish(tile, steps);
            if guard.idle_threads > 0 {
                changed.notify_all();
            }
        }
    };
    let fail = |_: &_| {
        board.lock().expect(UNPOISONED).has_failed = true;
        changed.notify_all();
    };
    control.map(threads, |_| work().inspect_err(fail)).map(drop)
}
