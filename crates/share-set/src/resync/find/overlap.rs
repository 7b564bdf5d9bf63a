//! One file, read by several workers at once.
//!
//! A worker takes its batch at the file's gate, and checks it while the next worker takes the next.
//! That is a bet on the file being intact. When it is lost, every worker that is ahead hands its
//! bytes back, and the file is read by one at a time until it is in step again. The outcome is
//! that of reading on one thread.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard};
use std::{io, mem, thread};

use wiped::Wiped;

use crate::format::record::Inbox;
use crate::io::workers::{Watched, lock};
use crate::recover::candidates::{ReadNotes, RecordSource};
use crate::resync::find::cursor::Cursor;

pub(crate) struct Overlap<'a> {
    cursor: Mutex<Cursor<'a>>,
    order: Watched<Order>,
}

#[derive(Default)]
struct Order {
    /// The earliest chunk that is not settled.
    turn: u64,
    /// Whether batches are read one at a time.
    careful: bool,
    /// How many workers have a batch that is neither settled nor handed back.
    betting: usize,
    handed_back: BTreeMap<u64, Wiped>,
    /// Whether the caller's reader has panicked, so that nobody is to wait.
    abandoned: bool,
}

/// Ends a chunk's turn when dropped.
struct Settling<'o, 'a>(&'o Overlap<'a>);

impl Drop for Settling<'_, '_> {
    fn drop(&mut self) {
        let mut order = self.0.order.lock();
        order.turn += 1;
        order.abandoned |= thread::panicking();
        self.0.order.notify();
    }
}

impl<'a> Overlap<'a> {
    pub(crate) fn new(cursor: Cursor<'a>) -> Self {
        let careful = !cursor.is_in_step();
        Self {
            cursor: Mutex::new(cursor),
            order: Watched::new(Order {
                careful,
                ..Order::default()
            }),
        }
    }

    /// Reads and checks a batch, unless the file has been abandoned.
    fn read(&self, batch: &mut Inbox<'_>, admit_next: &dyn Fn()) -> Option<ReadNotes> {
        let chunk = batch.chunk();
        let settling = Settling(self);
        let mut order = self.order.lock();
        let bets = !order.careful;
        if bets {
            order.betting += 1;
            drop(order);
            let read = lock(&self.cursor).fetch(batch);
            admit_next();
            let intact = !read || batch.check_intact();
            order = self.wait_until(|order| order.careful || order.turn == chunk)?;
            order.betting -= 1;
            if intact && !order.careful {
                drop(order);
                return Some(ReadNotes {
                    read,
                    ..ReadNotes::default()
                });
            }
            order.careful = true;
            if read {
                order
                    .handed_back
                    .insert(chunk, Wiped::copy_of(batch.fetched()));
            }
            self.order.notify();
        }
        drop(order);

        let mut order = self.wait_until(|order| order.turn == chunk && order.betting == 0)?;
        let handed_back = mem::take(&mut order.handed_back);
        drop(order);
        let mut cursor = lock(&self.cursor);
        handed_back
            .into_values()
            .rev()
            .for_each(|bytes| cursor.unread(&bytes));
        let reading = cursor.read(batch);
        // Only a worker that still holds the gate knows that none is behind it.
        if !bets {
            self.order.lock().careful = !cursor.is_in_step();
            drop((cursor, settling));
            admit_next();
        }
        Some(reading)
    }

    fn wait_until(&self, ready: impl Fn(&Order) -> bool) -> Option<MutexGuard<'_, Order>> {
        let order = self
            .order
            .wait_until(|order| order.abandoned || ready(order));
        (!order.abandoned).then_some(order)
    }
}

impl RecordSource for Overlap<'_> {
    fn offer_keys(&mut self, inbox: &mut Inbox<'_>) -> ReadNotes {
        let mut cursor = lock(&self.cursor);
        let reading = cursor.read_keys(inbox);
        self.order.lock().careful = !cursor.is_in_step();
        reading
    }

    fn offer_chunk(&self, inbox: &mut Inbox<'_>, admit_next: &dyn Fn()) -> ReadNotes {
        self.read(inbox, admit_next).unwrap_or_default()
    }

    fn next_place(&self) -> u64 {
        lock(&self.cursor).expected
    }

    fn is_extended(&self) -> bool {
        lock(&self.cursor).is_extended()
    }

    fn take_error(&self) -> Option<io::Error> {
        lock(&self.cursor).stream.take_error()
    }
}
