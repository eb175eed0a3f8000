//! Bytes as text in a file: a zlib stream, whose checksum shows damage, in Base64.

use crate::formats::limits;
use crate::optim::{Memory, Stop};
use base64::{Engine, prelude::BASE64_STANDARD};
use flate2::Compression;
use flate2::bufread::{ZlibDecoder, ZlibEncoder};
use serde::{Deserialize, Serialize};
use std::io::{self, Read};

/// Higher levels take much longer, and save little.
const LEVEL: u32 = 4;

/// How many bytes there are, and their text. The count lets a reader refuse too many before it unpacks any.
#[derive(Serialize, Deserialize)]
pub(super) struct Deflated(u32, String);

impl Deflated {
    pub fn new(bytes: &[u8]) -> io::Result<Self> {
        let mut stream = Vec::new();
        if !bytes.is_empty() {
            ZlibEncoder::new(bytes, Compression::new(LEVEL)).read_to_end(&mut stream)?;
        }
        Ok(Self(bytes.len().try_into().map_err(io::Error::other)?, BASE64_STANDARD.encode(stream)))
    }

    /// `None` if it is damaged.
    pub fn bytes(&self) -> Option<Vec<u8>> {
        let stream = BASE64_STANDARD.decode(&self.1).ok()?;
        let mut bytes = Vec::new();
        if !stream.is_empty() {
            ZlibDecoder::new(&stream[..]).take(u64::from(self.0) + 1).read_to_end(&mut bytes).ok()?;
        }
        (bytes.len() == self.0 as usize).then_some(bytes)
    }
}

/// Refuses to unpack more than the limit, or than there is memory for.
pub(super) fn require_room<'a>(parts: impl Iterator<Item = &'a Deflated>) -> Result<(), String> {
    let bytes: u64 = parts.map(|part| u64::from(part.0)).sum();
    if bytes > limits::UNPACKED_BYTES {
        return Err(limits::too_many("bytes packed in a plan", limits::UNPACKED_BYTES as usize));
    }
    // Once as they are unpacked, and once as they are kept.
    require_memory(2.0 * bytes as f64)
}

pub(super) fn require_memory(bytes: f64) -> Result<(), String> {
    Stop::default().require_memory(Memory::bytes(bytes)).map_err(|shortage| format!("its saved plan {shortage}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bytes_come_back_unless_their_text_or_their_count_is_altered() {
        let bytes = Vec::from_iter((0..5000_u32).map(|it| (it * it % 251) as u8));
        let Deflated(count, text) = Deflated::new(&bytes).unwrap();
        assert_eq!(Deflated(count, text.clone()).bytes(), Some(bytes));
        assert_eq!(Deflated::new(&[]).unwrap().bytes(), Some(Vec::new()));
        for count in [0, count - 1, count + 1] {
            assert_eq!(Deflated(count, text.clone()).bytes(), None);
        }
        let mut altered = text.clone();
        altered.replace_range(100..101, if &text[100..101] == "A" { "B" } else { "A" });
        for text in [altered, text[..100].into(), "é".into(), String::new()] {
            assert_eq!(Deflated(count, text).bytes(), None);
        }
    }

    #[test]
    fn too_many_bytes_are_refused_unopened() {
        let vast = Deflated(u32::MAX, String::new());
        assert!(require_room([&vast].into_iter()).unwrap_err().contains("the most that Relnet reads"));
    }
}
