#![no_main]

use ratiolab_fuzz::{file_of, read_and_write};
use ratiolab_instances::{Duplicates, Format, ReadOptions};

// The first byte picks the options. With its top bits set, the rest is a file of capacities.

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some((&flags, bytes)) = bytes.split_first() else { return };
    let mut options = ReadOptions::default();
    if flags >= 0xf8 {
        options.capacities = Some(file_of(bytes));
        return read_and_write("a.txt", b"a 1 0.5\nb 2 0.5\n", &options);
    }
    let pick = |shift: u8| usize::from(flags >> shift & 3);
    options.format = [None, Some(Format::Edges), Some(Format::Csv), Some(Format::Matrix)][pick(0)];
    options.header = [None, None, Some(true), Some(false)][pick(2)];
    options.row_labels = [None, None, Some(true), Some(false)][pick(4)];
    options.p = (pick(6) == 1).then(|| "1/3".parse().unwrap());
    options.scale = (pick(6) == 2).then(|| 7u8.into());
    options.duplicates = (pick(6) == 3).then_some(Duplicates::Max);
    read_and_write("a", bytes, &options);
});
