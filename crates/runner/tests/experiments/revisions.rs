//! What a release may have got wrong is computed again, and nothing else.

use super::*;

/// Makes every record in the store one that release 15e7e2a wrote.
fn backdate(desk: &Desk) {
    for entry in std::fs::read_dir(desk.path("out/store/results")).unwrap() {
        let path = entry.unwrap().path();
        let older = |line: &str| {
            let mut record: serde_json::Value =
                serde_json::from_str(line.split_once(' ').unwrap().1).unwrap();
            record["revision"] = 2.into();
            let json = record.to_string();
            format!("{} {json}\n", &blake3::hash(json.as_bytes()).to_hex()[..16])
        };
        let log = std::fs::read_to_string(&path).unwrap();
        std::fs::write(
            path,
            log.lines().filter(|line| !line.is_empty()).map(older).collect::<String>(),
        )
        .unwrap();
    }
}

#[test]
fn an_earlier_guarantee_of_0_is_proved_again_and_any_other_is_kept() {
    let desk = Desk::with("[[prove]]\nname = 'a'\n[[prove]]\nname = 'b'\nalgorithms = ['p']");
    assert_eq!(desk.run().computed, 2);
    backdate(&desk);
    let report = desk.run();
    assert_eq!((report.reused, report.refreshed), (2, 1));
    assert_eq!(desk.run().refreshed, 0);
}
