//! Readers that rewrite what another reader gives, a bounded piece at a time.

use std::io::{self, Read};

use wiped::Wiped;

use crate::io::stream::Stream;

/// The most bytes that a filter may leave for its next step.
pub(crate) const LAG: usize = 256;
/// How much more room than input a step is given. A filter that can make more stops when it is full.
pub(crate) const SLACK: usize = 40;

/// What each kind of buffer may take, over all the files of a call.
const ALL_WINDOWS: usize = 2 << 20;

/// What one step of a filter did.
pub(crate) struct Step {
    pub(crate) taken: usize,
    pub(crate) made: usize,
}

/// A rewriting of bytes whose result does not depend on how they are cut into steps.
pub(crate) trait Filter {
    /// Rewrites the start of `input`, and takes some of it unless that is no more than [`LAG`]
    /// bytes and not the `last`. What it leaves comes again, in front of any new bytes.
    fn step(&mut self, input: &[u8], last: bool, output: &mut [u8]) -> Step;

    /// Rewrites all of `input`.
    fn apply(mut self, mut input: &[u8]) -> Wiped
    where
        Self: Sized,
    {
        let (mut output, mut made) = (Wiped::zeroed(input.len() + SLACK), 0);
        while !input.is_empty() {
            if output.len() < made + input.len() + SLACK {
                output.push(&vec![0; 2 * input.len() + SLACK]);
            }
            let step = self.step(input, true, &mut output[made..]);
            (input, made) = (&input[step.taken..], made + step.made);
        }
        output.truncate(made);
        output
    }

    /// Rewrites `source`, one of so many `files`, while it is read. An error comes after all the
    /// bytes before it.
    fn over<'a>(self, mut source: Stream<'a>, files: usize) -> Stream<'a>
    where
        Self: Sized + Send + 'a,
    {
        source.wrap(|source| Filtered {
            filter: self,
            source,
            widest: (ALL_WINDOWS / files).clamp(4 * LAG, 64 << 10),
            ended: false,
            input: Window::default(),
            output: Window::default(),
        });
        source
    }
}

/// A buffer, and the part of it that is still to be used.
#[derive(Default)]
struct Window {
    bytes: Wiped,
    start: usize,
    end: usize,
}

impl Window {
    fn rest(&self) -> &[u8] {
        &self.bytes[self.start..self.end]
    }

    /// Moves the rest to the front of at least `size` bytes.
    fn make_room(&mut self, size: usize) {
        let len = self.end - self.start;
        if self.bytes.len() < size {
            let mut larger = Wiped::zeroed(size);
            larger[..len].copy_from_slice(self.rest());
            self.bytes = larger;
        } else {
            self.bytes.copy_within(self.start..self.end, 0);
        }
        (self.start, self.end) = (0, len);
    }
}

struct Filtered<'a, F> {
    filter: F,
    source: Stream<'a>,
    widest: usize,
    ended: bool,
    input: Window,
    output: Window,
}

impl<F: Filter> Filtered<'_, F> {
    /// Takes a step, and says whether there was one to take.
    fn advance(&mut self, wanted: usize) -> bool {
        let input = &mut self.input;
        if !self.ended && input.rest().len() <= LAG {
            input.make_room((wanted / 2).next_power_of_two().clamp(4 * LAG, self.widest));
            input.end += self.source.fill(&mut input.bytes[input.end..]);
            self.ended = input.end < input.bytes.len();
        }
        if input.rest().is_empty() {
            return false;
        }
        self.output.make_room(input.bytes.len() + SLACK);
        let step = self
            .filter
            .step(input.rest(), self.ended, &mut self.output.bytes);
        input.start += step.taken;
        self.output.end = step.made;
        true
    }
}

impl<F: Filter> Read for Filtered<'_, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.output.rest().is_empty() {
            if !self.advance(buffer.len()) {
                return self.source.take_error().map_or(Ok(0), Err);
            }
        }
        let len = self.output.rest().read(buffer)?;
        self.output.start += len;
        Ok(len)
    }
}
