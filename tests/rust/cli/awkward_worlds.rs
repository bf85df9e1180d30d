//! The small files of kinds that users really have, in `../shared/worlds/awkward`.

use std::process::Command;

use serde_json::Value;

use crate::common::shared;

#[test]
fn each_file_is_mapped_exactly_or_refused_by_name() {
    let Some(folder) = shared::shared_world("awkward") else {
        return;
    };
    let table = std::fs::read_to_string(folder.join("EXPECTED.tsv")).unwrap();
    assert!(table.lines().count() > 20);
    for line in table.lines().skip(1) {
        let row: Vec<&str> = line.split('\t').collect();
        // All places of `ring_ladder.json` look alike, which takes more than the default moves.
        let run = Command::new(env!("CARGO_BIN_EXE_binocular"))
            .args([
                "explore",
                row[0],
                "--json",
                "--require-match",
                "--max-moves=100000",
            ])
            .args(row[1].split_whitespace())
            .current_dir(&folder)
            .output()
            .unwrap();
        let messages = String::from_utf8_lossy(&run.stderr).replace(row[0], "");
        if row[4].is_empty() {
            assert!(run.status.success(), "{line}: {messages}");
            let report: Value = serde_json::from_slice(&run.stdout).unwrap();
            let counts = ["vertices", "edges"].map(|key| report[key].to_string());
            assert_eq!(counts, row[2..4], "{line}");
        } else {
            assert_eq!(run.status.code(), Some(2), "{line}");
            assert!(messages.contains(row[4]), "{line}: {messages}");
        }
    }
}
