//! The public file of a short set without what it stores twice: the bytes that go on paper.
//!
//! Check bytes and the second body of the key record are left out, which spares whoever types the
//! file a third of it. On paper the lines' checksums and the other sheets do their work.

use crate::format::check_bytes;
use crate::format::header::{self, COMMON_LEN, Header, HeaderState, PLAIN_LEN};
use crate::format::info::SetInfo;
use crate::format::names::Piece;
use crate::format::shape::PLAIN_FRAME;
use crate::format::track::{Place, Track};
use crate::io::stream::Stream;

/// A file's header and records, packed in the order in which they are added.
pub(crate) struct Packer {
    bytes: Vec<u8>,
    frame: usize,
}

impl Packer {
    /// Starts with a header that has no check bytes, and both copies of the key record.
    pub(crate) fn new(set: &SetInfo, header: &[u8], keys: &[u8]) -> Self {
        let mut packer = Self {
            bytes: header.to_vec(),
            frame: set.shape().frame,
        };
        let (first, second) = keys.split_at(keys.len() / 2);
        packer.add(first);
        packer.add(&second[..packer.frame]);
        packer
    }

    pub(crate) fn add(&mut self, record: &[u8]) {
        self.bytes.extend(&record[..PLAIN_FRAME]);
        self.bytes.extend(&record[self.frame..]);
    }

    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }
}

/// The public file and its set, if every signature holds and nothing but zeros follows.
pub(crate) fn unpack(mut packed: &[u8]) -> Option<(SetInfo, Vec<u8>)> {
    let mut file = packed.split_off(..PLAIN_LEN)?.to_vec();
    file.resize(header::len(&file[..COMMON_LEN]), 0);
    check_bytes::protect(&mut file, PLAIN_LEN);
    let HeaderState::Intact(header) = Header::peek(&mut Stream::new(&file[..]), 0, &[]) else {
        return None;
    };
    let set = SetInfo::decode(header.common())
        .filter(|set| set.is_short() && header.piece() == Piece::Public)?;

    let mut add = |track: &Track, frame: &[u8], body: &[u8], place: Place| {
        let mut record = restored(track, frame);
        record.extend(body);
        track.is_intact(&record, place).then(|| file.extend(record))
    };
    let place = |column, chunk, length| Place {
        column,
        chunk,
        length,
    };

    let keys = Track::of_keys(&set, Piece::Public);
    let length = keys.shape.chunk;
    let (first, body) = (
        packed.split_off(..PLAIN_FRAME)?,
        packed.split_off(..length)?,
    );
    add(&keys, first, body, place(0, 0, length))?;
    add(
        &keys,
        packed.split_off(..PLAIN_FRAME)?,
        body,
        place(1, 0, length),
    )?;

    let track = Track::of(&set, Piece::Public);
    for chunk in 0.. {
        let frame = packed.split_off(..PLAIN_FRAME)?;
        let length = track.shape.stated_length(&restored(&track, frame))?;
        let body = packed.split_off(..track.shape.body_len(length))?;
        add(&track, frame, body, place(0, chunk, length))?;
        if track.shape.is_last(length) {
            break;
        }
    }
    packed.iter().all(|&byte| byte == 0).then_some((set, file))
}

/// A frame with its check bytes.
fn restored(track: &Track, frame: &[u8]) -> Vec<u8> {
    let mut frame = frame.to_vec();
    frame.resize(track.shape.frame, 0);
    check_bytes::protect(&mut frame, PLAIN_FRAME);
    frame
}
