//! Reads rosbag2's sqlite3 files, which have a table of topics and a table of messages.

use std::io::{Read, Write};
use std::path::Path;
use std::time::Duration;

use rusqlite::{Connection, OpenFlags};
use rustc_hash::FxHashMap;
use tempfile::NamedTempFile;

use super::Sink;
use super::messages::{Kind, MAX_MESSAGE_BYTES, RawMessage};
use crate::recording::error::Cause;
use crate::recording::file::{Input, size_of};

impl From<rusqlite::Error> for Cause {
    fn from(error: rusqlite::Error) -> Self {
        Self::Damaged(format!("it is cut off or damaged: {error}"))
    }
}

pub(super) fn read(path: &Path, input: Input, sink: Sink) -> Result<(), Cause> {
    let size = size_of(path);
    if !input.is_compressed {
        return read_messages(&open(path)?, size, sink);
    }
    let mut copy = NamedTempFile::new().map_err(Cause::Spool)?;
    let unpacked = unpack(input.content, &mut copy);
    if !matches!(unpacked, Err(Cause::Spool(_))) {
        read_messages(&open(copy.path())?, size, sink)?;
    }
    unpacked
}

/// SQLite reads only files, so a compressed one is unpacked as far as it goes.
fn unpack(mut content: impl Read, copy: &mut impl Write) -> Result<(), Cause> {
    let mut piece = vec![0; 1 << 16];
    loop {
        match content.read(&mut piece) {
            Ok(0) => return Ok(()),
            Ok(count) => copy.write_all(&piece[..count]).map_err(Cause::Spool)?,
            Err(error) => return Err(Cause::Damaged(format!("it is cut off: {error}"))),
        }
    }
}

fn open(path: &Path) -> Result<Connection, Cause> {
    let path = std::path::absolute(path)?;
    let mut log = path.clone().into_os_string();
    log.push("-wal");
    // After a crash the last messages are in the write-ahead log. Without one, `immutable` keeps
    // SQLite from making files in the user's folder, which may be read-only.
    let mode = match size_of(Path::new(&log)) {
        0 => "immutable=1",
        _ => "mode=ro",
    };
    let bytes = path.as_os_str().as_encoded_bytes().iter();
    let escaped: String = bytes.map(|byte| format!("%{byte:02x}")).collect();
    let flags = OpenFlags::SQLITE_OPEN_READ_ONLY | OpenFlags::SQLITE_OPEN_URI;
    let connection = Connection::open_with_flags(format!("file:{escaped}?{mode}"), flags)?;
    // This lets SQLite read a file that is shorter than its header says.
    connection.pragma_update(None, "writable_schema", true)?;
    Ok(connection)
}

fn read_messages(connection: &Connection, size: u64, sink: Sink) -> Result<(), Cause> {
    // A view of the same name could compute for ever.
    let tables = "SELECT count(*) FROM sqlite_master \
                  WHERE type = 'table' AND name IN ('topics', 'messages')";
    if connection.query_row(tables, [], |row| row.get::<_, i64>(0))? != 2 {
        return Err(Cause::Damaged(Cause::NotABag.to_string()));
    }
    let mut topics: FxHashMap<i64, (String, Kind)> = FxHashMap::default();
    let mut statement = connection.prepare("SELECT id, name, type FROM topics")?;
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        if let Some(kind) = Kind::named(&row.get::<_, String>(2)?) {
            topics.insert(row.get(0)?, (row.get(1)?, kind));
        }
    }
    // The last row is the first to be lost, and serves only to show progress.
    let last = connection.query_row("SELECT max(id) FROM messages", [], |row| row.get(0));
    let last: f64 = last.unwrap_or(f64::INFINITY);
    let ids: Vec<String> = topics.keys().map(i64::to_string).collect();
    // In the order of the rows nothing is sorted, and the data of other topics is never loaded.
    let mut statement = connection.prepare(&format!(
        "SELECT id, topic_id, timestamp, iif(length(data) <= {MAX_MESSAGE_BYTES}, data, x'') \
         FROM messages NOT INDEXED WHERE topic_id IN ({})",
        ids.join(",")
    ))?;
    let mut rows = statement.query([])?;
    while let Some(row) = rows.next()? {
        if let Some((topic, kind)) = topics.get(&row.get(1)?) {
            let message = RawMessage {
                topic,
                kind: *kind,
                logged: Duration::from_nanos(row.get::<_, i64>(2)?.max(0) as u64),
                data: row.get_ref(3)?.as_blob().unwrap_or_default(),
            };
            let share = (row.get::<_, f64>(0)? / last).clamp(0.0, 1.0);
            sink(message, (share * size as f64) as u64)?;
        }
    }
    Ok(())
}
