//! CDR, in which ROS 2 serialises messages.
//!
//! Four bytes name the byte order and the version. After them each number is aligned to its size. A
//! string or a sequence is its length and then its items, and a string ends with a NUL.

/// Why a message cannot be decoded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum DecodeError {
    #[error("it is not in plain CDR")]
    Encoding,
    #[error("it ends too early")]
    Short,
    #[error("it is larger than any real message of its type")]
    Large,
    #[error("it cannot be decompressed")]
    Compression,
    #[error("its pose is not finite, or its quaternion not of length 1")]
    Pose,
}

/// No frame has a longer name.
const MAX_STRING_BYTES: usize = 256;

pub(super) struct Decoder<'a> {
    /// What follows the first four bytes.
    body: &'a [u8],
    position: usize,
    is_little_endian: bool,
    /// The widest alignment, which version 2 lowers to 4.
    alignment: usize,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(data: &'a [u8]) -> Result<Self, DecodeError> {
        let (head, body) = data.split_first_chunk::<4>().ok_or(DecodeError::Short)?;
        let alignment = match head {
            [0, 0 | 1, ..] => 8,
            [0, 6 | 7, ..] => 4,
            _ => return Err(DecodeError::Encoding),
        };
        Ok(Self {
            body,
            position: 0,
            is_little_endian: head[1] % 2 == 1,
            alignment,
        })
    }

    fn take(&mut self, count: usize) -> Result<&'a [u8], DecodeError> {
        let bytes = self.body.get(self.position..self.position + count);
        self.position += count;
        bytes.ok_or(DecodeError::Short)
    }

    /// The next number's bytes, least significant first.
    fn number<const N: usize>(&mut self) -> Result<[u8; N], DecodeError> {
        self.position = self.position.next_multiple_of(N.min(self.alignment));
        let mut bytes = [0; N];
        bytes.copy_from_slice(self.take(N)?);
        if !self.is_little_endian {
            bytes.reverse();
        }
        Ok(bytes)
    }

    pub(super) fn u32(&mut self) -> Result<u32, DecodeError> {
        self.number().map(u32::from_le_bytes)
    }

    pub(super) fn f32(&mut self) -> Result<f32, DecodeError> {
        self.number().map(f32::from_le_bytes)
    }

    pub(super) fn f64s<const N: usize>(&mut self) -> Result<[f64; N], DecodeError> {
        let mut numbers = [0.0; N];
        for number in &mut numbers {
            *number = f64::from_le_bytes(self.number()?);
        }
        Ok(numbers)
    }

    /// The length of a string or a sequence, which may be `most` at the most.
    pub(super) fn length(&mut self, most: usize) -> Result<usize, DecodeError> {
        let length = self.u32()? as usize;
        (length <= most).then_some(length).ok_or(DecodeError::Large)
    }

    pub(super) fn string(&mut self) -> Result<String, DecodeError> {
        let length = self.length(MAX_STRING_BYTES)?;
        let text = String::from_utf8_lossy(self.take(length)?);
        Ok(text.trim_end_matches('\0').to_owned())
    }
}

/// Writes little-endian CDR of version 1.
pub(super) struct Encoder(pub(super) Vec<u8>);

impl Encoder {
    pub(super) fn new() -> Self {
        Self(vec![0, 1, 0, 0])
    }

    /// Appends a number, given as its little-endian bytes.
    pub(super) fn number<const N: usize>(&mut self, bytes: [u8; N]) {
        self.0.resize(4 + (self.0.len() - 4).next_multiple_of(N), 0);
        self.0.extend(bytes);
    }

    pub(super) fn length(&mut self, length: usize) {
        self.number((length as u32).to_le_bytes());
    }

    pub(super) fn string(&mut self, text: &str) {
        self.length(text.len() + 1);
        self.0.extend(text.bytes().chain([0]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_byte_orders_and_both_versions_are_read() {
        let (little, big) = (1.5_f64.to_le_bytes(), 1.5_f64.to_be_bytes());
        for data in [
            [&[0, 1, 0, 0, 7, 0, 0, 0, 9, 9, 9, 9][..], &little].concat(),
            [&[0, 0, 0, 0, 0, 0, 0, 7, 9, 9, 9, 9][..], &big].concat(),
            [&[0, 7, 0, 0, 7, 0, 0, 0][..], &little].concat(),
        ] {
            let mut decoder = Decoder::new(&data).unwrap();
            assert_eq!((decoder.u32(), decoder.f64s()), (Ok(7), Ok([1.5])));
            assert_eq!(decoder.u32(), Err(DecodeError::Short));
        }
    }
}
