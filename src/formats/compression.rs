//! Compressed input, which is told by its first bytes and unpacked as it is read.

use std::io::{self, BufRead, BufReader, Error, ErrorKind, Read};

/// The most bytes that an archive may unpack to. A small file could otherwise fill memory or disk.
const MAX_UNPACKED_BYTES: u64 = 4 << 30;
/// The most memory that the header of an xz or LZMA file may ask for. `xz -9` needs 65 MiB.
const MAX_DICTIONARY_KIB: u32 = 2 << 20;
/// LZMA has no magic number, so it takes its whole header to tell.
const HEADER_BYTES: u64 = 13;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Compression {
    Gzip,
    Bzip2,
    Xz,
    Lzma,
}

impl Compression {
    /// How the file that begins with `start` is compressed, if it is.
    pub fn of(start: &[u8]) -> Option<Self> {
        match start {
            [0x1F, 0x8B, ..] => Some(Self::Gzip),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Self::Bzip2),
            [0xFD, b'7', b'z', ..] => Some(Self::Xz),
            // The usual settings of LZMA. No text starts with a bracket that closes.
            [b']', 0, 0, ..] => Some(Self::Lzma),
            _ => is_lzma_header(start).then_some(Self::Lzma),
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
            Self::Lzma => "LZMA",
        }
    }

    /// Says which archive an error of the decoder is about. Those of the system stay as they are.
    fn explain(self, error: Error) -> Error {
        let name = self.name();
        let cause = match error.kind() {
            _ if error.raw_os_error().is_some() => return error,
            ErrorKind::UnexpectedEof => format!("the {name} data is cut short"),
            ErrorKind::OutOfMemory => format!("the {name} data needs too large a dictionary"),
            _ => format!("the {name} data is damaged or cut short ({error})"),
        };
        Error::new(ErrorKind::InvalidData, cause)
    }
}

/// Whether `start` has legal settings, a round size of dictionary, and a plausible length or none.
fn is_lzma_header(start: &[u8]) -> bool {
    let Some((&[settings, a, b, c, d], rest)) = start.split_first_chunk() else { return false };
    let dictionary = u32::from_le_bytes([a, b, c, d]);
    let length = rest.first_chunk().copied().map(u64::from_le_bytes);
    settings < 225
        && dictionary >= 1 << 12
        && matches!(dictionary >> dictionary.trailing_zeros(), 1 | 3)
        && length.is_some_and(|length| length == u64::MAX || length < 1 << 38)
}

/// The bytes of a source, unpacked if they are compressed.
pub(crate) struct Unpacked<'a> {
    reader: Box<dyn Read + 'a>,
    pub compression: Option<Compression>,
    /// How many more bytes an archive may give.
    allowance: u64,
}

impl<'a> Unpacked<'a> {
    pub fn new(mut source: impl Read + 'a) -> io::Result<Self> {
        let mut start = Vec::new();
        source.by_ref().take(HEADER_BYTES).read_to_end(&mut start)?;
        let compression = Compression::of(&start);
        // A terminal would wait for a second end of input.
        let rest = if start.len() as u64 == HEADER_BYTES { u64::MAX } else { 0 };
        let source: Box<dyn Read + 'a> = Box::new(io::Cursor::new(start).chain(source.take(rest)));
        let reader: Box<dyn Read + 'a> = match compression {
            None => source,
            Some(Compression::Gzip) => {
                use flate2::bufread::GzDecoder;
                Box::new(Streams::new(source, GzDecoder::new, GzDecoder::into_inner))
            }
            Some(Compression::Bzip2) => {
                use bzip2::bufread::BzDecoder;
                Box::new(Streams::new(source, BzDecoder::new, BzDecoder::into_inner))
            }
            Some(Compression::Xz) => Box::new(lzma_rust2::XzReader::new_mem_limit(
                BufReader::new(source),
                true,
                MAX_DICTIONARY_KIB,
            )),
            Some(lzma @ Compression::Lzma) => Box::new(
                lzma_rust2::LzmaReader::new_mem_limit(source, MAX_DICTIONARY_KIB, None)
                    .map_err(|error| lzma.explain(error))?,
            ),
        };
        Ok(Self { reader, compression, allowance: MAX_UNPACKED_BYTES })
    }
}

impl Read for Unpacked<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Some(compression) = self.compression else { return self.reader.read(buffer) };
        let count = self.reader.read(buffer).map_err(|error| compression.explain(error))?;
        self.allowance = self.allowance.checked_sub(count as u64).ok_or_else(|| {
            let (name, limit) = (compression.name(), MAX_UNPACKED_BYTES >> 30);
            Error::other(format!(
                "the {name} data unpacks to more than the limit of {limit} GiB; \
                 if that is meant, decompress it first"
            ))
        })?;
        Ok(count)
    }
}

/// Consecutive streams, as parallel compressors write them, and then any number of zero bytes.
struct Streams<R, D> {
    decoder: Option<D>,
    open: fn(BufReader<R>) -> D,
    close: fn(D) -> BufReader<R>,
}

impl<R: Read, D> Streams<R, D> {
    fn new(source: R, open: fn(BufReader<R>) -> D, close: fn(D) -> BufReader<R>) -> Self {
        Self { decoder: Some(open(BufReader::new(source))), open, close }
    }
}

impl<R: Read, D: Read> Read for Streams<R, D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder {
            let count = decoder.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let Some(mut rest) = self.decoder.take().map(self.close) else { break };
            if rest.fill_buf()?.first().is_some_and(|&byte| byte != 0) {
                self.decoder = Some((self.open)(rest));
            } else if rest.bytes().find(|byte| !matches!(byte, Ok(0))).transpose()?.is_some() {
                return Err(Error::other("data follows its padding"));
            }
        }
        Ok(0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PLAIN: &[u8] = include_bytes!("../../tests/command_line/compressed/formula.cnf");
    const ARCHIVES: [&[u8]; 4] = [
        include_bytes!("../../tests/command_line/compressed/formula.cnf.gz"),
        include_bytes!("../../tests/command_line/compressed/formula.cnf.bz2"),
        include_bytes!("../../tests/command_line/compressed/formula.cnf.xz"),
        include_bytes!("../../tests/command_line/compressed/formula.cnf.lzma"),
    ];

    fn unpack(bytes: &[u8], allowance: usize) -> Result<Vec<u8>, String> {
        let mut all = Vec::new();
        Unpacked::new(bytes)
            .and_then(|new| Unpacked { allowance: allowance as u64, ..new }.read_to_end(&mut all))
            .map_err(|error| error.to_string())?;
        Ok(all)
    }

    #[test]
    fn the_limit_is_on_the_bytes_that_an_archive_unpacks_to() {
        for archive in ARCHIVES {
            assert_eq!(unpack(archive, PLAIN.len()).unwrap(), PLAIN);
            assert!(unpack(archive, PLAIN.len() - 1).unwrap_err().contains("limit of 4 GiB"));
        }
        assert_eq!(unpack(PLAIN, 0).unwrap(), PLAIN);
    }

    #[test]
    fn an_archive_that_is_cut_anywhere_is_refused() {
        for archive in ARCHIVES {
            for end in 4..archive.len() {
                let cause = unpack(&archive[..end], 1 << 20).unwrap_err();
                assert!(cause.contains("cut short"), "{end} bytes: {cause}");
            }
        }
    }

    #[test]
    fn damage_never_changes_what_an_archive_with_a_checksum_gives() {
        for archive in ARCHIVES {
            let has_checksum = Compression::of(archive) != Some(Compression::Lzma);
            for at in 4..archive.len() {
                let mut damaged = archive.to_vec();
                damaged[at] ^= 1 << (at % 8);
                if let Ok(bytes) = unpack(&damaged, 1 << 20) {
                    assert!(bytes == PLAIN || !has_checksum, "byte {at}");
                }
            }
        }
    }

    #[test]
    fn streams_may_follow_each_other() {
        for archive in &ARCHIVES[..3] {
            assert_eq!(unpack(&archive.repeat(2), 1 << 20).unwrap(), PLAIN.repeat(2));
        }
    }

    #[test]
    fn trailing_zeros_are_padding_unless_data_follows() {
        for archive in &ARCHIVES[..2] {
            for count in [1, 512, 20_000] {
                let padded = [archive.repeat(2), vec![0; count]].concat();
                assert_eq!(unpack(&padded, 1 << 20).unwrap(), PLAIN.repeat(2));
                assert!(
                    unpack(&[&padded, *archive].concat(), 1 << 20).unwrap_err().contains("damaged")
                );
            }
        }
    }

    #[test]
    fn lzma_with_other_settings_is_told_from_wide_text() {
        let header = [[0x5A, 0, 0, 0xC0, 0].as_slice(), &[0xFF; 8]].concat();
        assert_eq!(Compression::of(&header), Some(Compression::Lzma));
        for encode in [u32::to_le_bytes, u32::to_be_bytes] {
            for text in ["p cnf 1 1", " p cnf 1 1", "0 0 0 0"] {
                let bytes: Vec<u8> = text.chars().map(u32::from).flat_map(encode).collect();
                assert_eq!(Compression::of(&bytes), None);
            }
        }
    }
}
