#![no_main]

use ratiolab_core::request::Request;
use ratiolab_fuzz::{file_of, read_and_write};
use ratiolab_instances::ReadOptions;

const OPTIONS: [(&str, &str); 12] = [
    ("columns", "arrival=2,node=1,p=3"),
    ("columns", "arrival=a,node=b,capacity=4,weight=c"),
    ("delimiter", "::"),
    ("delimiter", ";,"),
    ("delimiter", "space"),
    ("encoding", "gbk"),
    ("transpose", "yes"),
    ("undirected", "yes"),
    ("header", "yes"),
    ("p", "0.5"),
    ("scale", "5"),
    ("duplicates", "max"),
];

// Each bit of the first two bytes gives one option. With the top one set, the rest is a sequence.

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&flags, bytes)) = bytes.split_first_chunk::<2>() else { return };
    let flags = u16::from_le_bytes(flags);
    let chosen = OPTIONS.iter().enumerate().filter(|(bit, _)| flags >> bit & 1 == 1);
    let Ok(mut options) = ReadOptions::from_pairs(chosen.map(|(_, &pair)| pair)) else { return };
    if flags >> 15 == 1 {
        options.sequence = Some(file_of(bytes));
        return read_and_write("a.txt", b"a 1 0.5\nb 2 0.5\n", &options);
    }
    read_and_write("a", bytes, &options);
});
