//! A list in a temporary file, which is written once and then read any number of times.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, Write};
use std::marker::PhantomData;

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::error::Cause;

pub(super) struct Spool<T> {
    /// Each item is its length in four bytes, and then itself.
    file: BufWriter<File>,
    count: usize,
    item: PhantomData<T>,
}

impl<T: Serialize + DeserializeOwned> Spool<T> {
    pub(super) fn new() -> Result<Self, Cause> {
        Ok(Self {
            file: BufWriter::new(tempfile::tempfile().map_err(Cause::Spool)?),
            count: 0,
            item: PhantomData,
        })
    }

    pub(super) fn push(&mut self, item: &T) -> Result<(), Cause> {
        let mut write = || {
            let bytes = postcard::to_stdvec(item).map_err(io::Error::other)?;
            self.file.write_all(&(bytes.len() as u32).to_le_bytes())?;
            self.file.write_all(&bytes)
        };
        write().map_err(Cause::Spool)?;
        self.count += 1;
        Ok(())
    }

    pub(super) fn items(&mut self) -> Result<impl Iterator<Item = Result<T, Cause>>, Cause> {
        self.file.rewind().map_err(Cause::Spool)?;
        let (mut file, mut bytes) = (BufReader::new(self.file.get_ref()), Vec::new());
        let mut read = move || {
            let mut length = [0; 4];
            file.read_exact(&mut length)?;
            bytes.resize(u32::from_le_bytes(length) as usize, 0);
            file.read_exact(&mut bytes)?;
            postcard::from_bytes(&bytes).map_err(io::Error::other)
        };
        Ok((0..self.count).map(move |_| read().map_err(Cause::Spool)))
    }
}
