//! Reads an MCAP file from front to back. That needs no index, which a file lacks after a crash.

use std::fmt::Display;
use std::io::Read;
use std::time::Duration;

use mcap::records::{Record, op};
use mcap::sans_io::linear_reader::{LinearReadEvent, LinearReader, LinearReaderOptions};
use rustc_hash::FxHashMap;

use super::Sink;
use super::messages::{Kind, RawMessage};
use crate::recording::error::Cause;
use crate::recording::file::Input;

/// One record is in memory at a time. A raw image of 8K has 100 MB.
const MAX_RECORD_BYTES: usize = 128 << 20;
/// Reading in pieces keeps a false length from reserving more than the file holds.
const PIECE_BYTES: usize = 1 << 20;
/// ROS allows no longer name for a topic.
const MAX_TOPIC_BYTES: usize = 256;

pub(super) fn read(mut input: Input, sink: Sink) -> Result<(), Cause> {
    let options = LinearReaderOptions::default()
        .with_record_length_limit(MAX_RECORD_BYTES)
        .with_validate_chunk_crcs(true);
    let mut reader = LinearReader::new_with_options(options);
    let (mut kinds, mut topics) = (FxHashMap::default(), FxHashMap::default());
    let damaged = |error: &dyn Display| {
        let position = input.position.get();
        Cause::Damaged(format!(
            "it is cut off or damaged before byte {position}: {error}"
        ))
    };
    while let Some(event) = reader.next_event() {
        let record = match event.map_err(|error| damaged(&error))? {
            LinearReadEvent::ReadRequest(count) => {
                let read = input.content.read(reader.insert(count.min(PIECE_BYTES)));
                reader.notify_read(read.map_err(|error| damaged(&error))?);
                continue;
            }
            LinearReadEvent::Record {
                opcode: opcode @ (op::SCHEMA | op::CHANNEL | op::MESSAGE),
                data,
            } => mcap::parse_record(opcode, data).map_err(|error| damaged(&error))?,
            LinearReadEvent::Record { .. } => continue,
        };
        match record {
            Record::Schema { header, .. } if header.encoding == "ros1msg" => {
                return Err(Cause::Ros1Bag);
            }
            Record::Schema { header, .. } => {
                kinds.extend(Kind::named(&header.name).map(|kind| (header.id, kind)));
            }
            Record::Channel(channel) if channel.topic.len() <= MAX_TOPIC_BYTES => {
                let kind = kinds.get(&channel.schema_id);
                topics.extend(kind.map(|&kind| (channel.id, (channel.topic, kind))));
            }
            Record::Message { header, data } => {
                if let Some((topic, kind)) = topics.get(&header.channel_id) {
                    let message = RawMessage {
                        topic,
                        kind: *kind,
                        logged: Duration::from_nanos(header.log_time),
                        data: &data,
                    };
                    sink(message, input.position.get())?;
                }
            }
            _ => {}
        }
    }
    Ok(())
}
