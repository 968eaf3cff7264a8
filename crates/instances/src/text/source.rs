//! Bytes to lines: encodings and line ends, streamed so that memory follows the data kept.

use std::collections::VecDeque;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::ReadError;
use crate::text::error::Fault;
use crate::text::stream::{MIB, Meter, Stream, open, peek, read_whole, unreadable};

const MAX_LINE: u64 = 16 * MIB;
/// The most text in a config or a certificate.
const MAX_DOCUMENT: u64 = 16 * MIB;
/// How much of a file's start is examined to tell its layout: lines of data, and bytes.
const HEAD_LINES: usize = 200;
const HEAD_BYTES: usize = 4 << 20;

/// A small text file, such as a config, in any of the encodings that instances may have.
pub fn read_text(path: &Path) -> Result<String, ReadError> {
    let text = || Source::new(Stream::new(open(path)?)?, None)?.whole(MAX_DOCUMENT);
    text().map_err(|fault| fault.in_file(&path.display().to_string()))
}

/// The encoding of a name, as browsers, Python or Windows spell it.
pub(crate) fn encoding_named(name: &str) -> Result<&'static Encoding, String> {
    let name = name.trim().to_lowercase();
    let label = match name.replace('_', "-").as_str() {
        "cp932" => "shift_jis",
        "cp936" => "gbk",
        "cp949" => "euc-kr",
        "cp950" => "big5",
        "latin-1" => "latin1",
        "mac-roman" | "macroman" => "macintosh",
        "utf-8-sig" => "utf-8",
        _ => &name,
    };
    let known = |label: &str| Encoding::for_label_no_replacement(label.as_bytes());
    known(label).or_else(|| known(&label.replace('_', "-"))).ok_or_else(|| {
        format!("unknown encoding `{name}`: use a name such as utf-8, gbk, shift_jis, big5, euc-kr or windows-1251")
    })
}

pub(crate) const NAME_THE_ENCODING: &str =
    "name its encoding, as in --encoding gbk, --encoding shift_jis or --encoding windows-1251";

#[inline(always)]
pub(crate) fn is_comment(line: &str) -> bool {
    !line.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric)
        && line.trim_start().starts_with(['#', '%'])
}

/// DOS tools end a file with Ctrl-Z.
#[inline]
fn is_blank(line: &[u8]) -> bool {
    line.first().is_none_or(|&first| first <= b' ') && matches!(line.trim_ascii(), b"" | b"\x1a")
}

pub(crate) struct Source<'a> {
    reader: BufReader<Box<dyn Read + 'a>>,
    /// Lines read ahead by [`Source::head`].
    head: Vec<(u64, String)>,
    lines_read: u64,
    /// How many lines are skipped at the start, and how many that are not blank at the end.
    pub skips: (u64, usize),
    /// The lines that may turn out to be the last.
    held: VecDeque<(u64, String)>,
    after_carriage_return: bool,
    /// Whether any data has had a multi-byte UTF-8 character, and a byte that is not UTF-8.
    has_utf8: bool,
    has_legacy: bool,
    /// The first character that is not white space.
    pub first_byte: Option<u8>,
    pub encoding: &'static str,
    /// Whether the user named the encoding.
    is_stated: bool,
    pub meter: Meter,
}

impl<'a> Source<'a> {
    /// A byte-order mark counts for more than a `stated` encoding.
    pub fn new(stream: Stream<'a>, stated: Option<&'static Encoding>) -> Result<Self, Fault> {
        let Stream { mut reader, start, meter, .. } = stream;
        let marked = Encoding::for_bom(&start).map(|(encoding, _)| encoding);
        let encoding = marked.or(stated).or(match start[..] {
            [1..=255, 0, 1..=255, 0, ..] => Some(UTF_16LE),
            [0, 1..=255, 0, 1..=255, ..] => Some(UTF_16BE),
            _ => None,
        });
        if encoding.is_some() {
            let mut decoder = DecodeReaderBytesBuilder::new();
            decoder
                .encoding(encoding.filter(|&encoding| encoding != UTF_8))
                .utf8_passthru(true)
                .strip_bom(true);
            reader = Box::new(decoder.build(reader));
        }
        Ok(Self {
            first_byte: peek(&mut reader)?.trim_ascii_start().first().copied(),
            reader: BufReader::with_capacity(1 << 16, reader),
            head: Vec::new(),
            lines_read: 0,
            skips: (0, 0),
            held: VecDeque::new(),
            after_carriage_return: false,
            has_utf8: false,
            has_legacy: false,
            encoding: encoding.unwrap_or(UTF_8).name(),
            is_stated: stated.is_some(),
            meter,
        })
    }

    /// Whether the encoding of some label is only a guess.
    pub fn has_guessed(&self) -> bool {
        self.has_legacy
    }

    /// Refuses text that is not in the encoding which the user named.
    fn check_stated(&self, bytes: &[u8]) -> Result<(), String> {
        match self.is_stated && !str::from_utf8(bytes).is_ok_and(|text| !text.contains('\u{fffd}'))
        {
            true => Err(format!("this is not valid {}; {NAME_THE_ENCODING}", self.encoding)),
            false => Ok(()),
        }
    }

    /// All the text, for a source from which no line has been read.
    pub fn whole(&mut self, limit: u64) -> Result<String, Fault> {
        let bytes = read_whole(&mut self.reader, limit)?;
        self.check_stated(&bytes).map_err(Fault::whole)?;
        self.has_legacy = str::from_utf8(&bytes).is_err();
        let text =
            String::from_utf8(bytes).unwrap_or_else(|error| self.decode_legacy(error.as_bytes()));
        Ok(if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text })
    }

    /// A file is UTF-8 or Windows-1252. In a mixture, one label could be read as two.
    fn decode_line(&mut self, bytes: Vec<u8>) -> Result<String, Fault> {
        if !bytes.is_ascii()
            && !bytes.trim_ascii_start().starts_with(b"#")
            && !bytes.trim_ascii_start().starts_with(b"%")
        {
            self.check_stated(&bytes).map_err(|cause| Fault::at(self.lines_read, cause))?;
            for chunk in bytes.utf8_chunks() {
                self.has_utf8 |= !chunk.valid().is_ascii();
                self.has_legacy |= !chunk.invalid().is_empty();
            }
            if self.has_utf8 && self.has_legacy {
                return Err(Fault::at(
                    self.lines_read,
                    format!(
                        "this is not UTF-8, or mixes it with another encoding, so its labels cannot be trusted; {NAME_THE_ENCODING}"
                    ),
                ));
            }
        }
        Ok(String::from_utf8(bytes).unwrap_or_else(|error| self.decode_legacy(error.as_bytes())))
    }

    fn decode_legacy(&mut self, bytes: &[u8]) -> String {
        self.encoding = WINDOWS_1252.name();
        WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned()
    }

    /// The first lines that are not blank, with their numbers. They are not consumed.
    pub fn head(&mut self) -> Result<&[(u64, String)], Fault> {
        let (mut data_lines, mut bytes) = (0, 0);
        if self.lines_read == 0 {
            while data_lines < HEAD_LINES
                && (bytes < HEAD_BYTES || data_lines == 1)
                && let Some((number, line)) = self.next_line()?
            {
                bytes += line.len() + 32;
                data_lines += usize::from(!is_comment(&line));
                self.head.push((number, line));
            }
        }
        Ok(&self.head)
    }

    /// Hands over every line that is not blank, with its number.
    pub fn each_line(
        &mut self,
        mut visit: impl FnMut(u64, &str) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        for (number, line) in std::mem::take(&mut self.head) {
            visit(number, &line)?;
        }
        while let Some((number, line)) = self.next_line()? {
            visit(number, &line)?;
            if self.skips.1 == 0 {
                self.buffered_lines(&mut visit)?;
            }
        }
        Ok(())
    }

    /// The next line that is neither blank nor skipped, with its number.
    fn next_line(&mut self) -> Result<Option<(u64, String)>, Fault> {
        while self.held.len() <= self.skips.1 {
            let Some(line) = self.read_line()? else { return Ok(None) };
            self.held.push_back((self.lines_read, line));
        }
        Ok(self.held.pop_front())
    }

    /// Hands over the whole lines at the front of the buffer while they are ASCII text, which needs
    /// no decoding and no copy.
    fn buffered_lines(
        &mut self,
        visit: &mut impl FnMut(u64, &str) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let buffer = self.reader.buffer();
        let ascii =
            if buffer.is_ascii() { buffer } else { &buffer[..Encoding::ascii_valid_up_to(buffer)] };
        let (text, mut start) = (str::from_utf8(ascii).expect("ASCII is UTF-8"), 0);
        let ends = memchr::memchr3_iter(b'\n', b'\r', 0, ascii);
        for end in ends.take_while(|&end| ascii[end] != 0) {
            let line = &text[std::mem::replace(&mut start, end + 1)..end];
            let after_return =
                std::mem::replace(&mut self.after_carriage_return, ascii[end] == b'\r');
            if after_return && line.is_empty() && ascii[end] == b'\n' {
                continue;
            }
            self.lines_read += 1;
            if !is_blank(line.as_bytes()) {
                visit(self.lines_read, line)?;
            }
        }
        self.reader.consume(start);
        Ok(())
    }

    /// Reads the next line that is not blank. Lines end in LF, CRLF or CR.
    fn read_line(&mut self) -> Result<Option<String>, Fault> {
        let mut bytes = Vec::new();
        loop {
            let buffer = self.reader.fill_buf().map_err(unreadable)?;
            if std::mem::take(&mut self.after_carriage_return) && buffer.first() == Some(&b'\n') {
                self.reader.consume(1);
                continue;
            }
            let end = memchr::memchr3(b'\n', b'\r', 0, buffer);
            let (length, ending) = (end.unwrap_or(buffer.len()), end.map(|end| buffer[end]));
            let at_end = buffer.is_empty();
            bytes.extend_from_slice(&buffer[..length]);
            self.reader.consume(length + usize::from(ending.is_some()));
            if ending == Some(0) {
                return Err(Fault::at(self.lines_read + 1, "this is not text: it has a NUL byte"));
            }
            if bytes.len() as u64 > MAX_LINE {
                return Err(Fault::at(
                    self.lines_read + 1,
                    format!("the line is past the limit of {} MiB", MAX_LINE / MIB),
                ));
            }
            if ending.is_none() && !at_end {
                continue;
            }
            self.after_carriage_return = ending == Some(b'\r');
            self.lines_read += 1;
            if !is_blank(&bytes) && self.lines_read > self.skips.0 {
                return self.decode_line(bytes).map(Some);
            }
            if at_end {
                return Ok(None);
            }
            bytes.clear();
        }
    }
}
